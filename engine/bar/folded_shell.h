/* A box of four thin plates that narrows from an open mouth to a closed crown: a cowbell, or the
 * walls round the slot of a wood block. Not for the audio thread.
 *
 * A fold can turn but hardly shift, since that would stretch the plate beside it. So a slice across
 * the box is a closed beam on four supports. Each mode f(y) of that slice, times a function w(x) of
 * the length, turns the plate's energy into that of a tapered beam (the method of Kantorovich):
 *
 *     D [s w_xx^2 + 2 <f_y^2> w_x^2 / s + k^4 w^2 / s^3],
 *
 * where s(x) is the size of the slice over that of the mouth, k is the wavenumber of f there, and
 * <f^2> = 1. Coupling between different f, and Poisson's effect at the free edge, are left out. */
#ifndef TK_BAR_FOLDED_SHELL_H
#define TK_BAR_FOLDED_SHELL_H

#include "engine/bar/beam.h"

enum { TK_MOST_SLICE_MODES = 40 };

struct tk_folded_shell {
    double length_m;
    double width_m, depth_m; /* of the mouth: its two faces, and its two sides */
    double taper;            /* the share by which the crown is smaller */
    double kappa_m2_per_s;   /* sqrt(D / rho h) of the wall */
};

struct tk_slice_mode {
    double wavenumber;    /* in 1/m, at the mouth */
    double slope_square;  /* the mean of f_y^2, in 1/m^2 */
    double mean;          /* of f, outwards */
    double struck, heard; /* f at two places on one face */
};

/* Fills in the lowest, by rising wavenumber. */
void tk_slice_modes(const struct tk_folded_shell *shell,
                    struct tk_slice_mode modes[TK_MOST_SLICE_MODES]);

/* The beam that one of them makes, held at its ends as `bar` is. */
struct tk_beam tk_folded_shell_beam(const struct tk_folded_shell *shell,
                                    const struct tk_slice_mode *slice, const struct tk_beam *bar);

/* Of the outside. */
double tk_folded_shell_area_m2(const struct tk_folded_shell *shell);

/* The radiation efficiency of a mode, without that of the volume which it sweeps. Any thread. */
double tk_folded_shell_efficiency(const struct tk_folded_shell *shell, double hz);

/* The lowest resonance of the air inside. */
struct tk_air_resonance {
    double hz, quality;
};
struct tk_air_resonance tk_folded_shell_air(const struct tk_folded_shell *shell);

#endif
