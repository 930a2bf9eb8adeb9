/* How a plate's modes make up the rings of engine/kernels/ring.h. Any thread, one at a time. */
#ifndef TK_CYMBAL_RING_H
#define TK_CYMBAL_RING_H

#include "engine/kernels/ring.h"

void tk_ring_transform_init(struct tk_ring_transform *transform);

/* One of the two modes that have `diameters` nodal diameters, as the ring sees it. */
struct tk_ring_member {
    int class;
    double phase;  /* the mode varies as cos(diameters * angle - phase) */
    double weight; /* which at the points is this times its class's column of the transform */
};

/* `twin` is 0 or 1; it is 0 where there are no diameters. */
struct tk_ring_member tk_ring_member(int diameters, int twin);

/* Makes `shape` orthogonal to one of the body's rings, class by class. */
void tk_ring_avoid(const struct tk_modes *modes, int ring, float *shape);

/* While all rows are paired: gives each class of a ring unit length. Returns the length that they
 * had, on average: a point at x has moved by x times that, and a force f pushes it by f step^2
 * times that. */
double tk_ring_normalise(const struct tk_modes *modes, int ring);

/* While all rows are paired: leaves those from `rows` on out of the second ring, which stays
 * orthogonal to the first and of unit length. Returns the share of its length that was kept. The
 * first ring does not change, and so neither does what a stroke gives each mode. */
double tk_ring_shorten(const struct tk_modes *modes, int rows);

#endif
