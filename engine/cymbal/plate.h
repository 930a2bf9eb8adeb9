/* The eigenmodes of a thin circular plate with a free edge, flat or raised into a shallow dome.
 * Not for the audio thread. */
#ifndef TK_CYMBAL_PLATE_H
#define TK_CYMBAL_PLATE_H

#include "engine/struck/material.h"

enum {
    TK_PLATE_EDGE = 64,         /* shapes are given at this many equal steps from centre to edge */
    TK_PLATE_MOST_MODES = 8000, /* that may be asked for: see tk_plate_mode_density */
};

struct tk_plate {
    double radius_m, thickness_m;
    double rise_m; /* of the centre above the edge */
    struct tk_material material;
};

/* The displacement is profile(r) cos(diameters * angle - phase). Unless there are no nodal
 * diameters, this stands for two modes whose phases lie a quarter turn apart. Its mean square over
 * the plate is 1. */
struct tk_plate_mode {
    int diameters;
    double hz;         /* 0 for the plate's two motions as a rigid body */
    double wavenumber; /* radians per metre */

    /* The part of the profile that bends the dome without stretching it is this times
     * (r / radius)^diameters. */
    double unstretched;
    float profile[TK_PLATE_EDGE + 1];
};

struct tk_plate_modes {
    int count;
    struct tk_plate_mode modes[]; /* by diameters, then by frequency */
};

double tk_plate_mass_kg(const struct tk_plate *plate);

/* Modes for each hertz, well above the dome's frequency. */
double tk_plate_mode_density(const struct tk_plate *plate);

/* Where the dome's own stiffness puts every mode that has to stretch it. */
double tk_plate_dome_hz(const struct tk_plate *plate);

/* Every mode up to `top_hz`. Null if memory runs out; release it with free(). */
struct tk_plate_modes *tk_plate_modes_new(const struct tk_plate *plate, double top_hz);

#endif
