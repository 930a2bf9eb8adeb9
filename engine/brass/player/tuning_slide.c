#include "engine/brass/player/tuning_slide.h"

#include <math.h>

#define KEPT_M 1e-3 /* of the profile at the slide, which gives its added tube a radius */

/* From a position to the nearest valve or end of the bore; negative inside a valve. */
static double clearance(const struct tk_bore *bore, double position_m)
{
    double least_m = fmin(position_m - tk_bore_start(bore), tk_bore_end(bore) - position_m);
    for (int i = 0; i < bore->valve_count; i++) {
        const struct tk_valve *valve = &bore->valves[i];
        least_m = fmin(least_m, fmax(valve->position_m - position_m,
                                     position_m - valve->position_m - valve->length_m));
    }
    return least_m;
}

/* The logarithm of the widest radius over the narrowest. */
static double taper(const struct tk_bore *bore, double middle_m, double length_m)
{
    double least_m = INFINITY, most_m = 0;
    for (int i = -4; i <= 4; i++) {
        double radius_m = tk_bore_radius(bore, middle_m + length_m * i / 8);
        least_m = fmin(least_m, radius_m);
        most_m = fmax(most_m, radius_m);
    }
    return log(most_m / least_m);
}

/* About two semitones long, where the tube is even and clear of valves, and rather early. */
static struct tk_slide invent_slide(const struct tk_bore *bore)
{
    double length_m = tk_bore_length(bore), least = INFINITY;
    double wanted_m = fmin(0.12 * length_m, (TK_MAX_BORE_LENGTH_M - tk_bore_longest(bore)) / 2);
    struct tk_slide best = {0};
    for (int percent = 12; percent <= 70; percent++) {
        double position_m = tk_bore_start(bore) + length_m * percent / 100;
        double travel_m = fmin(wanted_m, clearance(bore, position_m));
        if (travel_m < 0.01 * length_m)
            continue;
        double cost = taper(bore, position_m, travel_m) - travel_m / wanted_m + 0.002 * percent;
        if (cost < least) {
            least = cost;
            best = (struct tk_slide){.position_m = position_m, .travel_m = travel_m};
        }
    }
    return best;
}

/* The part of `written` between two positions, moved towards the lips by `shift_m`. */
static bool copy_profile(struct tk_bore *fitted, const struct tk_bore *written, double from_m,
                         double to_m, double shift_m, struct tk_place place, struct tk_error *error)
{
    bool copied = true;
    if (fitted->point_count > 0) {
        double reached_m = tk_bore_end(fitted);
        copied =
            tk_bore_add_point(fitted, reached_m, tk_bore_radius(written, from_m), place, error);
    }
    for (int i = 0; copied && i < written->point_count; i++) {
        struct tk_bore_point point = written->points[i];
        if (point.position_m > from_m + 1e-9 && point.position_m < to_m - 1e-9)
            copied =
                tk_bore_add_point(fitted, point.position_m - shift_m, point.radius_m, place, error);
    }
    return copied &&
           (isinf(to_m) ||
            tk_bore_add_point(fitted, to_m - shift_m, tk_bore_radius(written, to_m), place, error));
}

/* Leaves out half of `cut_m` on each side of the slide. */
static bool copy_shortened(struct tk_bore *fitted, const struct tk_bore *written, double middle_m,
                           double cut_m, struct tk_place place, struct tk_error *error)
{
    if (cut_m == 0)
        return copy_profile(fitted, written, -INFINITY, INFINITY, 0, place, error);
    double before_m = middle_m - KEPT_M / 2, after_m = middle_m + KEPT_M / 2;
    return copy_profile(fitted, written, -INFINITY, before_m - cut_m / 2, 0, place, error) &&
           copy_profile(fitted, written, before_m, after_m, cut_m / 2, place, error) &&
           copy_profile(fitted, written, after_m + cut_m / 2, INFINITY, cut_m, place, error);
}

bool tk_tuning_slide_fit(struct tk_bore *fitted, double *home_m, const struct tk_bore *written,
                         const struct tk_player_settings *settings, struct tk_place place,
                         struct tk_error *error)
{
    struct tk_slide slide = written->slide.travel_m > 0 ? written->slide : invent_slide(written);
    if (slide.travel_m > 0)
        slide.travel_m += settings->pull_out_m;
    double cut_m = fmin(settings->push_in_m, 1.8 * clearance(written, slide.position_m));
    cut_m = fmin(cut_m, tk_bore_length(written) - 2 * TK_MIN_BORE_LENGTH_M);
    while (cut_m > KEPT_M && taper(written, slide.position_m, cut_m) > 0.2)
        cut_m *= 0.8;
    if (cut_m <= 10 * KEPT_M || slide.travel_m == 0 ||
        written->point_count > TK_MAX_BORE_POINTS - 4)
        cut_m = 0;

    *fitted = TK_BORE_EMPTY;
    fitted->celsius = written->celsius;
    bool made = copy_shortened(fitted, written, slide.position_m, cut_m, place, error) &&
                tk_bore_check(fitted, place, error);
    for (int i = 0; made && i < written->valve_count; i++) {
        struct tk_valve valve = written->valves[i];
        valve.position_m -= valve.position_m > slide.position_m ? cut_m : 0;
        made = tk_bore_add_valve(fitted, valve, place, error);
    }
    slide = (struct tk_slide){.position_m = slide.position_m - cut_m / 2,
                              .travel_m = slide.travel_m + cut_m};
    made = made && (slide.travel_m == 0 || tk_bore_set_slide(fitted, slide, place, error));
    if (!made)
        tk_bore_free(fitted);
    *home_m = cut_m;
    return made;
}
