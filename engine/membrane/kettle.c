/* The air that a kettledrum's head carries with it, which draws its modes (1,1), (2,1), (3,1) and
 * (4,1) close to 2 : 3 : 4 : 5.
 *
 * Lengths here are in radii. A mode J_m(j r) cos(m angle) is split into waves of wavenumber q,
 * and at the air's own wavenumber k each of those drags a layer of air 1 / sqrt(q^2 - k^2) deep,
 * or radiates if q < k. */
#include <math.h>

#include "engine/membrane/drum.h"

/* A kettle is a poorer baffle than a wall: this is the share of a baffled head's radiation. */
#define RADIATION 0.25

struct layer {
    double depth, radiating;
};

/* The share of a mode's energy in waves about q, over q dq, by its Hankel transform. */
static double spectrum(int m, double zero, double q)
{
    double transform = zero * jn(m, q) / (zero * zero - q * q);
    return 2 * transform * transform;
}

/* Above the head, as if it were set in a wall. With s^2 = |q^2 - k^2| the integrands are smooth. */
static struct layer layer_outside(int m, double zero, double k)
{
    enum { RADIATING_STEPS = 6, STEPS = 32 };
    const double stride = 0.6;
    struct layer layer = {0};
    for (int i = 0; i < STEPS; i++)
        layer.depth += spectrum(m, zero, hypot((i + 0.5) * stride, k)) * stride;
    for (int i = 0; i < RADIATING_STEPS; i++) {
        double q = k * sqrt(1 - pow((i + 0.5) / RADIATING_STEPS, 2));
        layer.radiating += spectrum(m, zero, q) * k / RADIATING_STEPS;
    }
    return layer;
}

/* In a closed cylinder the waves are those with no slope at the wall. The uniform one is left out:
 * it is the cavity's spring. A mode is kept from the air's own resonance. */
static double depth_inside(int m, double zero, double k, double depth)
{
    static const double level_at_wall[6][4] = {
        {3.8317, 7.0156, 10.1735, 13.3237}, {1.8412, 5.3314, 8.5363, 11.7060},
        {3.0542, 6.7061, 9.9695, 13.1704},  {4.2012, 8.0152, 11.3459, 14.5858},
        {5.3176, 9.2824, 12.6819, 15.9641}, {6.4156, 10.5199, 13.9872, 17.3128}};
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        double q = level_at_wall[m][i];
        double share = pow(2 * zero * q / (zero * zero - q * q), 2) / (q * q - m * m);
        double fading = sqrt(fmax(q * q - k * k, 0.3 * q * q));
        sum += share / (fading * tanh(fading * depth));
    }
    return sum;
}

/* The load depends on the frequency and the frequency on the load, so a few rounds are needed. */
static struct tk_air_load load_of(const struct tk_drum *drum, int index, double depth_m)
{
    const struct tk_ideal_mode *mode = &drum->modes[index];
    double radius = drum->outline.half_width_m, zero = mode->wavenumber * radius;
    const struct tk_skin *skin = &drum->heads[0];
    double air = TK_AIR_KG_M3 * radius / skin->density_kg_m2;
    double in_vacuum = sqrt(tk_skin_stiffness(skin, mode->wavenumber) / skin->density_kg_m2);
    double mass = 1 + 3 * air / zero, loss_per_s = 0; /* the first over the film's own */
    for (int round = 0; round < 2; round++) {
        double w = in_vacuum / sqrt(mass), k = w * radius / TK_AIR_M_PER_S;
        struct layer outside = layer_outside(mode->m, zero, k);
        mass = 1 + air * (outside.depth + depth_inside(mode->m, zero, k, depth_m / radius));
        loss_per_s = RADIATION * w * air * outside.radiating / (2 * mass);
    }
    return (struct tk_air_load){.kg_m2 = (mass - 1) * skin->density_kg_m2,
                                .loss_per_s = loss_per_s};
}

/* Beyond those modes the layer thins as 1 / wavenumber, from what the next one carries. */
void tk_kettle_load(struct tk_drum *drum, double depth_m)
{
    for (int i = 0; i < TK_LOADED_MODES; i++)
        drum->loads[i] = load_of(drum, i, depth_m);
    drum->heads[0].air_kg_m3 =
        load_of(drum, TK_LOADED_MODES, depth_m).kg_m2 * drum->modes[TK_LOADED_MODES].wavenumber;
}
