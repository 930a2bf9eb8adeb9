/* The lips as an outward-striking valve of one mass: Harrison-Harsley, section 5.1. Any thread. */
#ifndef TK_BRASS_BORE_LIPS_H
#define TK_BRASS_BORE_LIPS_H

#include <math.h>

#include "engine/brass/bore/tube.h"

/* A hard limit on displacement, which bounds lips that are pumped by modulating their parameters.
 */
#define TK_LIP_LIMIT_M 0.02

struct tk_lips_scheme {
    double keep, spring, push; /* the next move, from the last, the displacement and the drop */
    double flow_per_move;
    double opening_m;
    double jet;       /* width sqrt(2 / density) */
    double impedance; /* of the mouthpiece, within a step */
    double stiffening, per_stiffening;

    double displacement_m, move_m; /* the state; a move is a step's worth of speed */
};

/* Scheme (5.13), except that the spring is explicit, and the mass is raised by t^2 / (2 - 2 cos t)
 * for t radians a step. Both the resonance and the stiffness are then right at any rate. */
static inline void tk_lips_scheme_set(struct tk_lips_scheme *scheme, const struct tk_lips *lips,
                                      double impedance, double density_kg_m3, double rate_hz)
{
    double step_s = 1 / rate_hz;
    double turn = 2 * M_PI * lips->hz * step_s;
    double square = turn * turn < 2 ? turn * turn : 2;
    double lightness = 1 - square * (1.0 / 12 - square * (1.0 / 360));
    double friction = lips->damping_per_s * step_s / 2;
    double scale = 1 / (1 + friction);
    scheme->keep = (1 - friction) * scale;
    scheme->spring = square * lightness * scale;
    scheme->push = step_s * step_s * lips->area_m2 / lips->mass_kg * lightness * scale;
    scheme->flow_per_move = lips->area_m2 * rate_hz / 2;
    scheme->opening_m = lips->opening_m;
    scheme->jet = lips->width_m * sqrt(2 / density_kg_m3);
    scheme->impedance = impedance;
    scheme->stiffening = 1 + impedance * scheme->flow_per_move * scheme->push;
    scheme->per_stiffening = 1 / scheme->stiffening;
}

/* The gap is never below 0. The corner at which it shuts would alias, so this is its mean under a
 * triangle two steps wide, given how far the lips move in a step. */
static inline double tk_lips_gap(double apart_m, double move_m)
{
    double gap_m = apart_m > 0 ? apart_m : 0;
    double near_m = move_m - fabs(apart_m);
    return near_m > 0 ? gap_m + near_m * (near_m / move_m) * (near_m / move_m) / 6 : gap_m;
}

/* Steps them with the drop in pressure that they would have if no air passed, and returns the flow
 * that does. The true drop d obeys stiffening |d| + impedance slit sqrt|d| = |idle|: (5.32). */
static inline double tk_lips_step(struct tk_lips_scheme *lips, double closed_drop_pa)
{
    double coasting_m = lips->keep * lips->move_m - lips->spring * lips->displacement_m;
    double slit = lips->jet * tk_lips_gap(lips->opening_m + lips->displacement_m,
                                          fabs(coasting_m + lips->move_m) / 2);
    double swept = lips->flow_per_move * (coasting_m + lips->move_m);
    double idle_pa = closed_drop_pa - lips->impedance * swept;
    double half = lips->impedance * lips->per_stiffening / 2 * slit;
    double root = sqrt(half * half + fabs(idle_pa) * lips->per_stiffening) - half;
    double signed_root = copysign(root, idle_pa);
    double pushed_m = lips->push * root * signed_root;

    lips->move_m = coasting_m + pushed_m;
    lips->displacement_m += lips->move_m;
    if (fabs(lips->displacement_m) > TK_LIP_LIMIT_M) {
        lips->displacement_m = copysign(TK_LIP_LIMIT_M, lips->displacement_m);
        lips->move_m = 0;
    }
    return slit * signed_root + swept + lips->flow_per_move * pushed_m;
}

#endif
