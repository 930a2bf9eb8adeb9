#include "engine/brass/bore/span.h"

#include <math.h>

struct tk_span tk_span_cone(double length_m, double first_radius_m, double last_radius_m)
{
    double a = first_radius_m;
    double b = last_radius_m;
    double narrowness = length_m / (M_PI * a * b);
    return (struct tk_span){
        .length_m = length_m,
        .narrowness_per_m = narrowness,
        .volume_m3 = M_PI * length_m * (a * a + a * b + b * b) / 3,
        .moment_m2 = length_m * length_m * (a + 2 * b) / (6 * a),
        .viscous_per_m2 = narrowness * (a + b) / (2 * a * b),
        .thermal_m2 = M_PI * length_m * (a + b) / 2,
    };
}

static void append(struct tk_span *span, struct tk_span next)
{
    span->moment_m2 += next.moment_m2 + span->narrowness_per_m * next.volume_m3;
    span->length_m += next.length_m;
    span->narrowness_per_m += next.narrowness_per_m;
    span->volume_m3 += next.volume_m3;
    span->viscous_per_m2 += next.viscous_per_m2;
    span->thermal_m2 += next.thermal_m2;
}

static void append_profile(struct tk_span *span, const struct tk_bore *bore, double from_m,
                           double to_m)
{
    const struct tk_bore_point *last = &bore->points[bore->point_count - 1];
    const struct tk_bore_point *point = &bore->points[tk_bore_cone_at(bore, from_m)];
    for (; point < last && point->position_m < to_m; point++) {
        double start_m = from_m > point->position_m ? from_m : point->position_m;
        double end_m = to_m < point[1].position_m ? to_m : point[1].position_m;
        if (end_m <= start_m)
            continue;
        double slope =
            (point[1].radius_m - point->radius_m) / (point[1].position_m - point->position_m);
        double radius_m = point->radius_m + slope * (start_m - point->position_m);
        append(span, tk_span_cone(end_m - start_m, radius_m, radius_m + slope * (end_m - start_m)));
    }
}

struct tk_span tk_span_of(const struct tk_path *path, double from_m, double to_m)
{
    struct tk_span span = {0};
    if (path->added_m <= 0) {
        append_profile(&span, path->bore, from_m, to_m);
        return span;
    }
    append_profile(&span, path->bore, from_m, fmin(to_m, path->at_m));
    double inside_m = fmin(to_m, path->at_m + path->added_m) - fmax(from_m, path->at_m);
    if (inside_m > 0)
        append(&span, tk_span_cone(inside_m, path->radius_m, path->radius_m));
    append_profile(&span, path->bore, fmax(from_m - path->added_m, path->at_m),
                   to_m - path->added_m);
    return span;
}
