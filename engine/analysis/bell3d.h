/* A brass bell and the air around it, simulated in three dimensions (Harrison-Harsley, "Physical
 * Modelling of Brass Instruments using Finite-Difference Time-Domain Methods", 4.2 and 4.3).
 * Not for the audio thread. */
#ifndef TK_ANALYSIS_BELL3D_H
#define TK_ANALYSIS_BELL3D_H

#include <complex.h>

#include "engine/base/error.h"

struct tk_bell3d_request {
    /* The whole bore, from the entrance (0) to the mouth. Only its last part is simulated. */
    double length_m;
    double (*radius_m)(const void *bore, double position_m);
    const void *bore;

    double sound_speed_m_s;
    double highest_hz; /* that will be asked for */

    /* Optional: called about a hundred times, with `done` rising to 1. */
    void (*progress)(void *listener, double done);
    void *listener;
};

struct tk_bell3d;

/* Takes a few seconds. Null on failure. */
struct tk_bell3d *tk_bell3d_simulate(const struct tk_bell3d_request *request,
                                     struct tk_error *error);
void tk_bell3d_free(struct tk_bell3d *bell);

/* The load at the mouth, over rho c / S there and for time as exp(+jwt), with which a plane-wave
 * model of the bore behaves as the simulated bell does. It stands in for a radiation impedance. */
double complex tk_bell3d_load(const struct tk_bell3d *bell, double hz);

#endif
