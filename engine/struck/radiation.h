/* How loud a vibrating surface is, and how hard sound pushes it. Any thread. */
#ifndef TK_STRUCK_RADIATION_H
#define TK_STRUCK_RADIATION_H

#include "engine/dsp/units.h"

/* Pascals at 1 m for each m/s of a surface that radiates fully. It gives the power rho c S v^2,
 * which spread over a sphere is 4 pi r^2 p^2 / rho c. */
static inline double tk_surface_pa_s_per_m(double area_m2)
{
    return TK_AIR_KG_M3 * TK_AIR_M_PER_S * sqrt(area_m2 / (4 * M_PI));
}

/* Pascals at 1 m for each m^3/s^2 by which a source much smaller than the wavelength accelerates
 * the air, into half of space: rho / 2 pi r. */
#define TK_MONOPOLE_PA (TK_AIR_KG_M3 / (2 * M_PI))

/* The area on which sound pushes a body that gives `pa_s_per_m`. By reciprocity it is
 * 4 pi r / (rho w) times that, which is taken at 1 kHz for every mode. */
static inline double tk_receiving_area_m2(double pa_s_per_m)
{
    return 2 * pa_s_per_m / (TK_AIR_KG_M3 * 1000);
}

#endif
