/* What the wall's boundary layer does to a wave that travels along a wide tube. By Kirchhoff's
 * formula it is multiplied by exp(-loss sqrt(s)), where
 *
 *     loss = (1 + (gamma - 1) / sqrt(Prandtl)) sqrt(viscosity / density) / c  times  integral dx /
 * r.
 *
 * sqrt(s) is a sum of terms s / (s + pole) with poles in a geometric series, so the filter is a
 * cascade of shelves. Any thread. */
#ifndef TK_BRASS_RADIATION_WALL_FILTER_H
#define TK_BRASS_RADIATION_WALL_FILTER_H

#include "engine/brass/bore/air.h"
#include "engine/dsp/sections.h"

enum { TK_WALL_SHELVES = 3 };

/* `radii` is the integral of dx / r. In square roots of a second. */
static inline double tk_wall_loss(const struct tk_air *air, double radii)
{
    return (1 + (air->heat_ratio - 1) / air->root_prandtl) *
           sqrt(air->viscosity_pa_s / air->density_kg_m3) / air->speed_m_s * radii;
}

/* Poles a factor 8 apart have the weights sqrt(pole) ln(8) / pi. The first also stands for those
 * below it. */
static inline struct tk_shelf_filter tk_wall_shelf(int index, float loss_root_s, float rate_hz)
{
    static const float poles_hz[TK_WALL_SHELVES] = {160, 1800, 14400};
    static const float weights[TK_WALL_SHELVES] = {39, 70, 205};
    float root_gain = expf(-loss_root_s * weights[index] / 2);
    return (struct tk_shelf_filter){.half_turn =
                                        (float)M_PI * poles_hz[index] * root_gain / rate_hz,
                                    .high = root_gain * root_gain,
                                    .low = 1};
}

#endif
