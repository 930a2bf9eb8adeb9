/* Viscous and thermal losses at a tube's wall: Zwikker and Kosten's, and a passive network fitted
 * to them (Harrison-Harsley, section 2.4). Any thread. */
#ifndef TK_BRASS_BORE_WALL_H
#define TK_BRASS_BORE_WALL_H

#include <complex.h>

#include "engine/brass/bore/air.h"
#include "engine/kernels/duct.h"

enum tk_wall_loss {
    TK_VISCOUS,
    TK_THERMAL,

    /* Networks only. A wave's speed and decay depend on the product of the two factors alone, so
     * the flow's network can bear both, and the pressure then needs none. That leaves the tube's
     * characteristic impedance out by the share that was moved, a fraction of a percent. To keep
     * that small, the pressure retains a constant leak and storage: tk_wall_steady_terms. */
    TK_BOTH_LOSSES,
};

/* What the wall multiplies a tube's inertance (viscous) or compliance (thermal) by: (2.91). */
double complex tk_wall_factor(const struct tk_air *air, enum tk_wall_loss loss, double radius_m,
                              double hz);

enum { TK_WALL_FIT_POINTS = 16, TK_WALL_RADII = 49 };

/* s tk_wall_factor = s (1 + storage) + leak + network F(s), nearly. None is negative, which makes
 * the cell passive. */
struct tk_wall_terms {
    double storage;
    double leak_per_s;
    double network;
};

/* Along a bore each loss keeps nearly one shape, close to sqrt(s), and only its size changes. So
 * one Foster network, F(s) = sum of gain s / (s + pole), serves every cell. It is fitted where the
 * bilinear transform puts each frequency, which takes the warping out. */
struct tk_wall_network {
    struct tk_air air;
    enum tk_wall_loss loss;
    double poles_per_s[TK_DUCT_BRANCHES];
    double gains[TK_DUCT_BRANCHES];
    double hz[TK_WALL_FIT_POINTS];
    double warped_per_s[TK_WALL_FIT_POINTS];
    double complex values[TK_WALL_FIT_POINTS]; /* of F there */
    struct tk_wall_terms terms[TK_WALL_RADII]; /* from the least radius up, four to an octave */
};

/* For a bore whose usual radius and lowest resonance are about these. */
struct tk_wall_network tk_wall_network_fit(const struct tk_air *air, enum tk_wall_loss loss,
                                           double radius_m, double lowest_hz, double rate_hz);

/* Between the nearest two of the radii that were fitted. */
struct tk_wall_terms tk_wall_fit(const struct tk_wall_network *network, double radius_m);

/* What a network of TK_BOTH_LOSSES leaves to a cell's pressure, and what its flow then gets. The
 * latter's storage may be negative. */
struct tk_wall_terms tk_wall_steady_terms(const struct tk_wall_network *network, double radius_m);
struct tk_wall_terms tk_wall_moved_terms(const struct tk_wall_network *network, double radius_m,
                                         struct tk_wall_terms steady);

#endif
