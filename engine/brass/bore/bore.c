#include "engine/brass/bore/bore.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/grow.h"

enum { CONES_PER_CURVE = 128 };

static const double hair_m = 1e-9; /* what rounding may add to a length */

bool tk_bore_add_point(struct tk_bore *bore, double position_m, double radius_m,
                       struct tk_place place, struct tk_error *error)
{
    if (!(radius_m >= TK_MIN_BORE_RADIUS_M && radius_m <= TK_MAX_BORE_RADIUS_M))
        return tk_fail(error, place, "a radius of %g mm is impossible; it may be from %g to %g mm",
                       radius_m * 1e3, TK_MIN_BORE_RADIUS_M * 1e3, TK_MAX_BORE_RADIUS_M * 1e3);
    if (!(fabs(position_m) <= 1e3))
        return tk_fail(error, place, "position %g m is too far along; is the unit right?",
                       position_m);
    if (bore->point_count > 0) {
        if (position_m < tk_bore_end(bore) - hair_m)
            return tk_fail(error, place,
                           "the position goes back from %g to %g mm; points run from the lips to "
                           "the bell",
                           tk_bore_end(bore) * 1e3, position_m * 1e3);
        if (position_m - tk_bore_start(bore) > TK_MAX_BORE_LENGTH_M)
            return tk_fail(error, place, "the bore is longer than %g m; is the unit right?",
                           TK_MAX_BORE_LENGTH_M);
        if (position_m < tk_bore_end(bore) + hair_m)
            position_m = tk_bore_end(bore);
    }
    if (bore->point_count == TK_MAX_BORE_POINTS)
        return tk_fail(error, place, "the bore has more than %d points", TK_MAX_BORE_POINTS);
    struct tk_bore_point *points = tk_grow(bore->points, bore->point_count, sizeof *points);
    if (!points)
        return tk_fail_memory(error);
    bore->points = points;
    points[bore->point_count++] =
        (struct tk_bore_point){.position_m = position_m, .radius_m = radius_m};
    return true;
}

static double shape_share(const struct tk_bore_section *section, double u)
{
    switch (section->shape) {
    case TK_SHAPE_RAMP:
        return (1 - cos(M_PI * u)) / 2;
    case TK_SHAPE_BULGE:
        return (1 - cos(2 * M_PI * u)) / 2;
    case TK_SHAPE_FLARE:
        return pow(u, section->power);
    default:
        return u;
    }
}

bool tk_bore_add_section(struct tk_bore *bore, struct tk_bore_section section,
                         struct tk_place place, struct tk_error *error)
{
    if (!(section.length_m > 0))
        return tk_fail(error, place, "a section's length must be above 0, not %g mm",
                       section.length_m * 1e3);
    if (section.shape == TK_SHAPE_FLARE && !(section.power > 0 && section.power <= 100))
        return tk_fail(error, place, "a flare's power must be above 0 and at most 100, not %g",
                       section.power);
    double start_m = bore->point_count > 0 ? tk_bore_end(bore) : 0;
    double widening_m = section.second_radius_m - section.first_radius_m;
    int cones = section.shape == TK_SHAPE_CONE ? 1 : CONES_PER_CURVE;
    for (int i = 0; i <= cones; i++) {
        double u = (double)i / cones;
        double radius_m = section.first_radius_m + widening_m * shape_share(&section, u);
        if (!tk_bore_add_point(bore, start_m + u * section.length_m, radius_m, place, error))
            return false;
    }
    return true;
}

bool tk_bore_check(const struct tk_bore *bore, struct tk_place place, struct tk_error *error)
{
    if (bore->point_count < 2)
        return tk_fail(error, place, "a bore needs at least two points, and this has %d",
                       bore->point_count);
    if (tk_bore_length(bore) < TK_MIN_BORE_LENGTH_M - hair_m)
        return tk_fail(error, place, "the bore is %g mm long; it needs at least %g mm",
                       tk_bore_length(bore) * 1e3, TK_MIN_BORE_LENGTH_M * 1e3);
    return true;
}

static bool check_added(const struct tk_bore *bore, double added_m, const char *what,
                        struct tk_place place, struct tk_error *error)
{
    if (!(added_m > 0))
        return tk_fail(error, place, "%s must add some tube, not %g mm", what, added_m * 1e3);
    if (tk_bore_longest(bore) + added_m > TK_MAX_BORE_LENGTH_M)
        return tk_fail(error, place, "%s makes the bore longer than %g m", what,
                       TK_MAX_BORE_LENGTH_M);
    return true;
}

static bool check_inside(const struct tk_bore *bore, double from_m, double to_m, const char *what,
                         struct tk_place place, struct tk_error *error)
{
    if (!(from_m > tk_bore_start(bore) && to_m < tk_bore_end(bore)))
        return tk_fail(error, place, "%s at %g mm is outside the bore, which runs from %g to %g mm",
                       what, from_m * 1e3, tk_bore_start(bore) * 1e3, tk_bore_end(bore) * 1e3);
    for (int i = 0; i < bore->valve_count; i++) {
        double start_m = bore->valves[i].position_m;
        double end_m = start_m + bore->valves[i].length_m;
        if (from_m < end_m - hair_m && to_m > start_m + hair_m)
            return tk_fail(error, place, "%s at %g mm overlaps valve %d, from %g to %g mm", what,
                           from_m * 1e3, i + 1, start_m * 1e3, end_m * 1e3);
    }
    return true;
}

bool tk_bore_add_valve(struct tk_bore *bore, struct tk_valve valve, struct tk_place place,
                       struct tk_error *error)
{
    if (bore->valve_count == TK_MAX_VALVES)
        return tk_fail(error, place, "there are more than %d valves", TK_MAX_VALVES);
    if (!(valve.length_m >= 1e-3))
        return tk_fail(error, place, "a valve's default tube must be at least 1 mm long, not %g mm",
                       valve.length_m * 1e3);
    if (!check_inside(bore, valve.position_m, valve.position_m + valve.length_m, "the valve", place,
                      error) ||
        !check_added(bore, valve.added_m, "the valve", place, error))
        return false;
    bore->valves[bore->valve_count++] = valve;
    return true;
}

bool tk_bore_set_slide(struct tk_bore *bore, struct tk_slide slide, struct tk_place place,
                       struct tk_error *error)
{
    bore->slide.travel_m = 0;
    if (!check_inside(bore, slide.position_m, slide.position_m, "the slide", place, error) ||
        !check_added(bore, slide.travel_m, "the slide", place, error))
        return false;
    bore->slide = slide;
    return true;
}

bool tk_bore_set_temperature(struct tk_bore *bore, double celsius, struct tk_place place,
                             struct tk_error *error)
{
    if (!(celsius >= TK_MIN_CELSIUS && celsius <= TK_MAX_CELSIUS))
        return tk_fail(error, place, "the temperature must be from %g to %g degrees C, not %g",
                       TK_MIN_CELSIUS, TK_MAX_CELSIUS, celsius);
    bore->celsius = celsius;
    return true;
}

bool tk_bore_fix_slide(struct tk_bore *fixed, const struct tk_bore *bore, double out_m,
                       struct tk_error *error)
{
    const double at_m = bore->slide.position_m, radius_m = tk_bore_radius(bore, at_m);
    const int before = tk_bore_cone_at(bore, at_m) + 1;
    *fixed = *bore;
    fixed->points = NULL;
    fixed->point_count = 0;
    fixed->slide.travel_m = 0;
    for (struct tk_valve *valve = fixed->valves; valve < fixed->valves + bore->valve_count; valve++)
        valve->position_m += valve->position_m + valve->length_m / 2 > at_m ? out_m : 0;
    for (int i = 0; i < bore->point_count + 2; i++) {
        struct tk_bore_point point = {.position_m = at_m, .radius_m = radius_m};
        if (i < before || i >= before + 2)
            point = bore->points[i < before ? i : i - 2];
        if (!tk_bore_add_point(fixed, point.position_m + (i > before ? out_m : 0), point.radius_m,
                               TK_NOWHERE, error))
            return false;
    }
    return true;
}

void tk_bore_free(struct tk_bore *bore)
{
    free(bore->points);
    *bore = TK_BORE_EMPTY;
}

double tk_bore_longest(const struct tk_bore *bore)
{
    double length_m = tk_bore_length(bore) + bore->slide.travel_m;
    for (int i = 0; i < bore->valve_count; i++)
        length_m += bore->valves[i].added_m;
    return length_m;
}

int tk_bore_cone_at(const struct tk_bore *bore, double position_m)
{
    int low = 0;
    int high = bore->point_count - 1;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        if (bore->points[middle].position_m <= position_m)
            low = middle;
        else
            high = middle;
    }
    return low;
}

double tk_bore_radius(const struct tk_bore *bore, double position_m)
{
    const struct tk_bore_point *from = &bore->points[tk_bore_cone_at(bore, position_m)];
    const struct tk_bore_point *to = from + 1;
    if (position_m >= to->position_m)
        return to->radius_m;
    double u = fmax(0, (position_m - from->position_m) / (to->position_m - from->position_m));
    return from->radius_m + u * (to->radius_m - from->radius_m);
}
