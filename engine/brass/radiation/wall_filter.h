/* What the wall's boundary layer does to a wave that travels along a wide tube. By Kirchhoff's
 * formula it is multiplied by exp(-loss sqrt(s)), where
 *
 *     loss = (1 + (gamma - 1) / sqrt(Prandtl)) sqrt(viscosity / density) / c  times  integral dx /
 * r.
 *
 * sqrt(s) is a sum of terms s / (s + pole) with poles in a geometric series, so the filter is a
 * cascade of shelves. Any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_WALL_FILTER_H
#define TK_BRASS_RADIATION_WALL_FILTER_H

#include "engine/brass/bore/air.h"
#include "engine/dsp/one_pole.h"

enum { TK_WALL_SHELVES = 3 };

/* All zeros passes everything. */
struct tk_wall_filter {
    float loss_root_s;
    struct tk_wall_shelf {
        float coefficient, cut, state;
    } shelves[TK_WALL_SHELVES];
};

/* `radii` is the integral of dx / r. In square roots of a second. */
static inline double tk_wall_loss(const struct tk_air *air, double radii)
{
    return (1 + (air->heat_ratio - 1) / air->root_prandtl) *
           sqrt(air->viscosity_pa_s / air->density_kg_m3) / air->speed_m_s * radii;
}

/* It keeps its state, and ignores a change of under 2%. */
static inline void tk_wall_filter_tune(struct tk_wall_filter *filter, float loss_root_s,
                                       float rate_hz)
{
    if (fabsf(loss_root_s - filter->loss_root_s) < 0.02f * loss_root_s)
        return;
    filter->loss_root_s = loss_root_s;
    /* Poles a factor 8 apart have the weights sqrt(pole) ln(8) / pi. The first also stands for
     * those below it. */
    static const float poles_hz[] = {160, 1800, 14400}, weights[] = {39, 70, 205};
    for (int i = 0; i < TK_WALL_SHELVES; i++) {
        float root_gain = expf(-loss_root_s * weights[i] / 2);
        float half_turn = (float)M_PI * poles_hz[i] * root_gain / rate_hz;
        filter->shelves[i].coefficient = half_turn / (1 + half_turn);
        filter->shelves[i].cut = 1 - root_gain * root_gain;
    }
}

static inline float tk_wall_filter_step(struct tk_wall_filter *filter, float sample)
{
    for (int i = 0; i < TK_WALL_SHELVES; i++) {
        struct tk_wall_shelf *shelf = &filter->shelves[i];
        sample -=
            shelf->cut * (sample - tk_bilinear_pole(&shelf->state, shelf->coefficient, sample));
    }
    return sample;
}

#endif
