#include "engine/analysis/wall_models.h"

#include "engine/brass/bore/tube_plan.h"

/* The Cauer ladders of (2.102) and (2.103), in units of the air's diffusivity over r^2. Rung q,
 * from 0, is an inertance across the line and then a resistance along it. The viscous ladder
 * follows a resistance of 8, and the thermal one is the whole of its loss. */
static double rung_inertance(const struct tk_wall_model *wall, int q)
{
    return q < wall->order ? 1.0 / (2 * q + (wall->loss == TK_VISCOUS ? 3 : 1)) : 0;
}

static double rung_resistance(const struct tk_wall_model *wall, int q)
{
    return 8.0 * (q + (wall->loss == TK_VISCOUS ? 2 : 1));
}

static double complex ladder_at(const struct tk_wall_model *wall, double complex s)
{
    double complex rest = 0;
    for (int q = wall->order - 1; q >= 0; q--)
        rest = 1 / (1 / (s * rung_inertance(wall, q)) + 1 / (rung_resistance(wall, q) + rest));
    return rest;
}

/* The ladder's loops have the tridiagonal matrix R + s L. By Sturm's theorem, it has as many
 * negative pivots at s = -pole as there are poles below that one. */
static int poles_below(const struct tk_wall_model *wall, double pole)
{
    int count = 0;
    double pivot = INFINITY;
    for (int q = 0; q < wall->order; q++) {
        double shared = pole * rung_inertance(wall, q);
        pivot = rung_resistance(wall, q) - shared - pole * rung_inertance(wall, q + 1) -
                shared * shared / pivot;
        count += pivot < 0;
    }
    return count;
}

/* The same ladder in partial fractions. Each gain is a residue, taken just beside its pole. */
static void expand_ladder(struct tk_wall_model *wall)
{
    for (int q = 0; q < wall->order; q++) {
        double low = 1, high = 1e12;
        for (int i = 0; i < 60; i++) {
            double middle = sqrt(low * high);
            *(poles_below(wall, middle) > q ? &high : &low) = middle;
        }
        double complex s = CMPLX(-low, 1e-6 * low);
        wall->poles[q] = low;
        wall->gains[q] = creal(ladder_at(wall, s) * (s + low) / s);
    }
    wall->leak = wall->loss == TK_VISCOUS ? 8 : 0;
}

/* The continued fraction of (3.146), cut at order M, is the Pade approximant of sqrt(w) about
 * w = s / (2 rate) = 1. With n = 2M + 1 and t = tan(q pi / n) for q from 1 to M, that is
 *
 *     1 / n + the sum of (2 / n) (1 + t^2) w / (w + t^2).
 *
 * In this form no order has the unstable poles of the thesis's figure 3.17. */
static void expand_root(struct tk_wall_model *wall, double rate_hz)
{
    double n = 2 * wall->order + 1;
    wall->leak = sqrt(2 * rate_hz) / n;
    for (int q = 0; q < wall->order; q++) {
        double square = pow(tan((q + 1) * M_PI / n), 2);
        wall->gains[q] = 2 * wall->leak * (1 + square);
        wall->poles[q] = 2 * rate_hz * square;
    }
}

struct tk_wall_model tk_wall_model_of(enum tk_loss_model model, int order, enum tk_wall_loss loss,
                                      const struct tk_bore *bore, double rate_hz)
{
    struct tk_wall_model wall = {
        .model = model, .loss = loss, .air = tk_air_at(bore->celsius), .order = order};
    if (model == TK_LOSS_CAUER) {
        expand_ladder(&wall);
    } else if (model == TK_LOSS_FRACTIONAL) {
        expand_root(&wall, rate_hz);
    } else {
        wall.network = tk_tube_wall_network(bore, loss, rate_hz);
        wall.order = TK_DUCT_BRANCHES;
        for (int q = 0; q < wall.order; q++) {
            wall.gains[q] = wall.network.gains[q];
            wall.poles[q] = wall.network.poles_per_s[q];
        }
    }
    return wall;
}

struct tk_wall_branches tk_wall_model_at(const struct tk_wall_model *wall, double radius_m)
{
    const struct tk_air *air = &wall->air;
    bool viscous = wall->loss == TK_VISCOUS;
    double diffusion_per_s = air->viscosity_pa_s / air->density_kg_m3 /
                             pow(radius_m * (viscous ? 1 : air->root_prandtl), 2);
    double gain = viscous ? 1 : air->heat_ratio - 1, pole = 1;
    struct tk_wall_branches branches = {0};
    if (wall->model == TK_LOSS_CAUER) {
        gain *= pole = diffusion_per_s;
    } else if (wall->model == TK_LOSS_FRACTIONAL) { /* (3.158) */
        gain *= 2 * sqrt(diffusion_per_s);
        branches.leak_per_s = viscous ? 3 * diffusion_per_s : 0;
    } else {
        struct tk_wall_terms terms = tk_wall_fit(&wall->network, radius_m);
        gain = terms.network;
        branches.storage = terms.storage;
        branches.leak_per_s = terms.leak_per_s;
    }
    branches.leak_per_s += gain * wall->leak;
    for (int q = 0; q < wall->order; q++) {
        branches.gains_per_s[q] = gain * wall->gains[q];
        branches.poles_per_s[q] = pole * wall->poles[q];
    }
    return branches;
}
