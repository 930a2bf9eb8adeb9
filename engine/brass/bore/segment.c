#include "engine/brass/bore/segment.h"

#include <math.h>

struct tk_segment tk_segment_cone(double length_m, double first_radius_m, double last_radius_m)
{
    double a = first_radius_m;
    double b = last_radius_m;
    double inverse_area = length_m / (M_PI * a * b);
    return (struct tk_segment){
        .length_m = length_m,
        .inverse_area_per_m = inverse_area,
        .volume_m3 = M_PI * length_m * (a * a + a * b + b * b) / 3,
        .moment_m2 = length_m * length_m * (a + 2 * b) / (6 * a),
        .viscous_per_m2 = inverse_area * (a + b) / (2 * a * b),
        .thermal_m2 = M_PI * length_m * (a + b) / 2,
    };
}

static void append(struct tk_segment *segment, struct tk_segment next)
{
    segment->moment_m2 += next.moment_m2 + segment->inverse_area_per_m * next.volume_m3;
    segment->length_m += next.length_m;
    segment->inverse_area_per_m += next.inverse_area_per_m;
    segment->volume_m3 += next.volume_m3;
    segment->viscous_per_m2 += next.viscous_per_m2;
    segment->thermal_m2 += next.thermal_m2;
}

static void append_profile(struct tk_segment *segment, const struct tk_bore *bore, double from_m,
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
        append(segment,
               tk_segment_cone(end_m - start_m, radius_m, radius_m + slope * (end_m - start_m)));
    }
}

struct tk_segment tk_segment_of(const struct tk_extended_bore *profile, double from_m, double to_m)
{
    struct tk_segment segment = {0};
    if (profile->added_m <= 0) {
        append_profile(&segment, profile->bore, from_m, to_m);
        return segment;
    }
    append_profile(&segment, profile->bore, from_m, fmin(to_m, profile->at_m));
    double inside_m = fmin(to_m, profile->at_m + profile->added_m) - fmax(from_m, profile->at_m);
    if (inside_m > 0)
        append(&segment, tk_segment_cone(inside_m, profile->radius_m, profile->radius_m));
    append_profile(&segment, profile->bore, fmax(from_m - profile->added_m, profile->at_m),
                   to_m - profile->added_m);
    return segment;
}
