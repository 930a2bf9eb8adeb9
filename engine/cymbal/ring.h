/* Forces at 16 points around a circle on a plate, for about the price of one.
 *
 * Seen at 16 equally spaced points, every mode with n nodal diameters looks like one of the 16
 * terms of a Fourier series: that is its class. So each class is summed on its own, and one small
 * orthogonal transform turns the sums into points and the points' forces back into classes.
 *
 * A ring's shapes have unit length in each class and are orthogonal to those of the other ring and
 * of the striker. Within one step a push of 1 then moves its own point by 1 and no other, so each
 * implicit law below is solved point by point, and its energy balance is exact.
 *
 * Any thread, one at a time. */
#ifndef TK_CYMBAL_RING_H
#define TK_CYMBAL_RING_H

#include "engine/kernels/modes.h"

enum { TK_RING_POINTS = TK_MODE_CLASSES };

struct tk_ring_transform {
    _Alignas(64) float to_points[TK_MODE_CLASSES * TK_RING_POINTS];
    float to_classes[TK_RING_POINTS * TK_MODE_CLASSES];
    tk_modes_mix_fn *mix;
};

void tk_ring_transform_init(struct tk_ring_transform *transform, enum tk_isa isa);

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

/* Gives each class of a ring unit length. Returns the length that they had, on average: a point
 * at x has moved by x times that, and a force f pushes it by f step^2 times that. */
double tk_ring_normalise(const struct tk_modes *modes, int ring);

/* All zeros is at rest. */
struct tk_ring {
    float now[TK_RING_POINTS], before[TK_RING_POINTS];
};

/* Each law turns `points` from where they would go into the push that they get. */

/* Between two steps a point stores cubic E P + quartic P^2, where P is the product of its slopes at
 * those steps and E the mean of its strains. */
struct tk_stretch_law {
    float cubic, quartic;
};

void tk_ring_stretch(struct tk_ring *restrict slope, struct tk_ring *restrict strain,
                     struct tk_stretch_law law, float *restrict slopes, float *restrict strains);

/* The same without the cubic term. */
void tk_ring_stretch_flat(struct tk_ring *restrict slope, struct tk_stretch_law law,
                          float *restrict slopes);

/* A point past its gap meets a spring. The gaps are brought towards `wanted`, but never so as to
 * press on a point, so that closing them adds no energy. A point with a preload, whose gap must be
 * 0, is also held from parting, by up to that push. */
struct tk_rim_contacts {
    float gaps[TK_RING_POINTS], wanted[TK_RING_POINTS], preload[TK_RING_POINTS];
    float stiffness;
};

void tk_ring_clash(struct tk_ring *restrict ring, struct tk_rim_contacts *restrict rims,
                   float *restrict points);

#endif
