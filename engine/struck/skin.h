/* Waves on a drumhead: a film under tension, with bending stiffness and the air that it drags
 * along. A wave of k radians a metre has
 *
 *     w^2 = (tension k^2 + bending k^4) / (density + air / k)
 *
 * since it moves a layer of air 1 / k deep on each side. Any thread. */
#ifndef TK_STRUCK_SKIN_H
#define TK_STRUCK_SKIN_H

#include <math.h>

struct tk_skin {
    double density_kg_m2; /* of the film alone */
    double air_kg_m3;     /* twice the air's density, if it is loaded on both sides */
    double tension_n_per_m;
    double bending_n_m;
    double stretching_n_per_m; /* Young's modulus times the thickness */
    double loss_factor;        /* of the material, which only bending strains */

    /* What the rim, the air and any muffling take, at two frequencies. */
    double low_hz, low_nepers_per_s;
    double high_hz, high_nepers_per_s;
};

static inline double tk_skin_density(const struct tk_skin *skin, double wavenumber)
{
    return skin->density_kg_m2 + skin->air_kg_m3 / wavenumber;
}

/* Pascals for each metre of displacement. */
static inline double tk_skin_stiffness(const struct tk_skin *skin, double wavenumber)
{
    double square = wavenumber * wavenumber;
    return (skin->tension_n_per_m + skin->bending_n_m * square) * square;
}

static inline double tk_skin_hz(const struct tk_skin *skin, double wavenumber)
{
    return sqrt(tk_skin_stiffness(skin, wavenumber) / tk_skin_density(skin, wavenumber)) /
           (2 * M_PI);
}

double tk_skin_wavenumber(const struct tk_skin *skin, double hz);
double tk_skin_group_m_per_s(const struct tk_skin *skin, double wavenumber);

/* How many times faster waves leave a tip that lands at this speed, since it stretches the skin
 * around it. */
double tk_skin_stiffening(const struct tk_skin *skin, double speed_m_per_s);

/* The decay of a mode at `hz`: by the material's own friction, and in all. */
double tk_skin_friction_nepers_per_s(const struct tk_skin *skin, double hz);
double tk_skin_nepers_per_s(const struct tk_skin *skin, double hz);

/* What a hand or tape adds to that, besides what it takes from every mode alike. */
static inline double tk_muffled_nepers_per_s(double hz)
{
    return 40 * fmin(hz / 1000, 2);
}

/* Pascals at 1 m, in the mean, for each m/s^2 of a mode whose waves are slower than sound. */
double tk_skin_edge_radiation(double perimeter_m, double wavenumber);

#endif
