/* The shape of a cymbal: a thin shell of revolution with a cup, a bow, a taper and, for a china, an
 * upturned edge. A place x runs from 0 at the centre to 1 at the edge. Any thread. */
#ifndef TK_CYMBAL_PLATE_H
#define TK_CYMBAL_PLATE_H

#include "engine/struck/material.h"

struct tk_plate {
    double radius_m;
    double thickness_m; /* the mean over its area */
    double taper;       /* the share by which the edge is thinner than the cup */
    double rise_m;      /* of the bow's centre above its edge */
    double cup;         /* the x at which the cup meets the bow */
    double cup_rise_m;  /* of the cup above the bow */
    double flange_m;    /* by which the edge is turned up */
    struct tk_material material;
};

double tk_plate_height_m(const struct tk_plate *plate, double x);
double tk_plate_thickness_m(const struct tk_plate *plate, double x);
double tk_plate_area_m2(const struct tk_plate *plate); /* seen from above */
double tk_plate_mass_kg(const struct tk_plate *plate);

/* sqrt(D / rho h) in m^2/s: a bending wave of wavenumber k has the angular frequency kappa k^2. */
double tk_plate_kappa(const struct tk_plate *plate, double thickness_m);

/* Modes for each hertz, well above the dome's frequency. */
double tk_plate_mode_density(const struct tk_plate *plate);

/* The ring frequency of the bow, near which lie all the long waves that stretch it. */
double tk_plate_dome_hz(const struct tk_plate *plate);

/* Where k a = 3 pi / 4. Under it the air slips round the edge, and the sound of a force on a disc
 * falls by 6 dB an octave. */
double tk_plate_dipole_hz(const struct tk_plate *plate);

/* The coincidence frequency, above which bending waves outrun sound and radiate freely. */
double tk_plate_coincidence_hz(const struct tk_plate *plate);

#endif
