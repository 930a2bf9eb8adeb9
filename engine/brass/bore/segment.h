/* The integrals along a short segment of bore that give its lumped elements. Any thread. */
#ifndef TK_BRASS_BORE_SEGMENT_H
#define TK_BRASS_BORE_SEGMENT_H

#include "engine/brass/bore/bore.h"

/* S is the area and r the radius. */
struct tk_segment {
    double length_m;
    double inverse_area_per_m; /* of 1 / S: the inertance over the density */
    double volume_m3;          /* of S */
    double moment_m2;          /* of S times the integral of 1 / S so far */
    double viscous_per_m2;     /* of 1 / (S r) */
    double thermal_m2;         /* of S / r */
};

/* A bore with a cylinder put into it, which moves later positions along. */
struct tk_extended_bore {
    const struct tk_bore *bore;
    double at_m, added_m, radius_m; /* of the cylinder */
};

struct tk_segment tk_segment_cone(double length_m, double first_radius_m, double last_radius_m);
struct tk_segment tk_segment_of(const struct tk_extended_bore *profile, double from_m, double to_m);

/* The part of the volume that, lumped at the far end with the rest at the near end, gives the
 * span's transfer matrix to second order in frequency. A cylinder's is a half. */
static inline double tk_segment_far_share(const struct tk_segment *segment)
{
    return segment->moment_m2 / (segment->inverse_area_per_m * segment->volume_m3);
}

/* The radii of cylinders that lose as much at their walls. */
static inline double tk_segment_viscous_radius(const struct tk_segment *segment)
{
    return segment->inverse_area_per_m / segment->viscous_per_m2;
}

static inline double tk_segment_thermal_radius(const struct tk_segment *segment)
{
    return segment->volume_m3 / segment->thermal_m2;
}

#endif
