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
#ifndef TK_KERNELS_RING_H
#define TK_KERNELS_RING_H

#include "engine/kernels/modes.h"

enum { TK_RING_POINTS = TK_MODE_CLASSES };

/* The vector kernels count on the order of the classes. A quarter turn leaves the first four as
 * they are and negates the next four, and a half turn negates the other eight. */
struct tk_ring_transform {
    _Alignas(64) float to_points[TK_MODE_CLASSES][TK_RING_POINTS];
    float to_classes[TK_RING_POINTS][TK_MODE_CLASSES]; /* its transpose */
};

/* All zeros is at rest. */
struct tk_ring {
    _Alignas(64) float now[TK_RING_POINTS];
    float before[TK_RING_POINTS];
};

/* Each law turns classes from where they would go into the push that they get. */

/* Between two steps a point stores cubic E P + quartic P^2, where P is the product of its slopes at
 * those steps and E the mean of its strains. */
struct tk_stretch_law {
    float cubic, quartic;
};

/* The first of `rings` and of `classes` is the slope, and the second the strain. The flat law has
 * no cubic term, and leaves the second alone. */
typedef void tk_ring_stretch_fn(const struct tk_ring_transform *transform,
                                struct tk_stretch_law law, struct tk_ring rings[TK_MODE_RINGS],
                                float classes[TK_MODE_RINGS][TK_MODE_CLASSES]);
TK_KERNEL_DECLARE(tk_ring_stretch_fn, tk_ring_stretch);
TK_KERNEL_DECLARE(tk_ring_stretch_fn, tk_ring_stretch_flat);

/* A point past its gap meets a spring. The gaps are brought towards `wanted`, but never so as to
 * press on a point, so that closing them adds no energy. A point with a preload, whose gap must be
 * 0, is also held from parting, by up to that push. */
struct tk_rim_contacts {
    struct tk_ring ring; /* how far the rims have closed: the sum of each one's share */
    float gaps[TK_RING_POINTS], wanted[TK_RING_POINTS], preload[TK_RING_POINTS];
    float shares[2];
    float stiffness;
};

/* Returns the push on class 0, before it is shared. */
typedef float tk_ring_clash_fn(const struct tk_ring_transform *transform,
                               struct tk_rim_contacts *rims, float top[TK_MODE_CLASSES],
                               float bottom[TK_MODE_CLASSES]);
TK_KERNEL_DECLARE(tk_ring_clash_fn, tk_ring_clash);

#endif
