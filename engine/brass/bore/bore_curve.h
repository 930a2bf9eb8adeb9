/* The shapes of openwind's bore files as runs of short cones, for bore_file.c. */
#ifndef TK_BRASS_BORE_BORE_CURVE_H
#define TK_BRASS_BORE_BORE_CURVE_H

#include "engine/brass/bore/bore.h"

enum { TK_MAX_SPLINE_KNOTS = 128 };

enum tk_curve_shape {
    TK_CURVE_LINEAR,
    TK_CURVE_CONE,
    TK_CURVE_EXPONENTIAL,
    TK_CURVE_CIRCLE,
    TK_CURVE_BESSEL,
    TK_CURVE_SPLINE,
};

/* By that enum, then null. */
extern const char *const tk_curve_shape_names[];

struct tk_curve {
    enum tk_curve_shape shape;
    struct tk_bore_point knots[TK_MAX_SPLINE_KNOTS]; /* the two ends, and a spline's between them */
    int knot_count;
    double parameter; /* a circle's signed radius in metres, or a Bessel horn's exponent */
};

bool tk_bore_add_curve(struct tk_bore *bore, const struct tk_curve *curve, struct tk_place place,
                       struct tk_error *error);

#endif
