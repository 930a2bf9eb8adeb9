/* The outline of a head, and the modes of an ideal membrane clamped along it. Positions are in
 * metres from the centre. Any thread. */
#ifndef TK_MEMBRANE_OUTLINE_H
#define TK_MEMBRANE_OUTLINE_H

#include <stdbool.h>

struct tk_outline {
    bool round;
    double half_width_m, half_height_m; /* equal if it is round */
};

struct tk_spot {
    double x_m, y_m;
};

double tk_outline_area(const struct tk_outline *outline);

/* The distance to the rim; negative outside. */
double tk_outline_clearance(const struct tk_outline *outline, struct tk_spot spot);

/* How many times `stride` leads from a spot inside to the rim. */
double tk_outline_strides(const struct tk_outline *outline, struct tk_spot spot,
                          struct tk_spot stride);

/* The spot at x and y, which run from 0 to 1 across, drawn in to just within the rim. */
struct tk_spot tk_outline_spot(const struct tk_outline *outline, double x, double y);

enum { TK_IDEAL_MODES = 64 };

struct tk_ideal_mode {
    int m, n; /* nodal diameters and circles, or half waves along the width and the height */
    double wavenumber; /* radians a metre */

    /* The square of the shape's mean over the mean of its square: how much it acts as a piston. */
    double piston_share;
};

/* The lowest modes in order. One stands for a pair that differ only by a turn. */
void tk_outline_modes(const struct tk_outline *outline, struct tk_ideal_mode *modes, int count);

/* A mode's displacement. On a circle, `turned` is that of the other of the pair; else 0. */
struct tk_mode_value {
    double upright, turned;
};

struct tk_mode_value tk_mode_at(const struct tk_outline *outline, const struct tk_ideal_mode *mode,
                                struct tk_spot spot);

#endif
