#include "engine/brass/bore/wall.h"

#include <math.h>

#include "engine/brass/bore/bore.h"

#define LOW_REGISTER 4 /* times the lowest frequency that is fitted */

enum { MOST_UNKNOWNS = TK_DUCT_BRANCHES + 2 };

static double complex reciprocal(double complex z)
{
    return conj(z) * (1 / (creal(z) * creal(z) + cimag(z) * cimag(z)));
}

/* Equation (2.92), 2 J1(z) / (z J0(z)) at z = size sqrt(-j), where `size` is the radius over the
 * boundary layer's thickness. It is 2 I1(x) / (x I0(x)) at x = size sqrt(j), for which a narrow
 * tube has a continued fraction and a wide one an asymptotic series. */
static double complex bessel_ratio(double size)
{
    if (size > 12) {
        double complex u = CMPLX(M_SQRT1_2, -M_SQRT1_2) * (1 / size);
        return u * (2 - u * (1 + u * (0.25 + u * 0.25)));
    }
    double complex square = CMPLX(0, size * size);
    double complex tail = 0;
    for (int n = 6 + (int)size; n > 1; n--)
        tail = square * reciprocal(2 * n + tail);
    return 2 * reciprocal(2 + tail);
}

double complex tk_wall_factor(const struct tk_air *air, enum tk_wall_loss loss, double radius_m,
                              double hz)
{
    double size = radius_m * sqrt(2 * M_PI * hz * air->density_kg_m3 / air->viscosity_pa_s);
    if (loss == TK_VISCOUS)
        return reciprocal(1 - bessel_ratio(size));
    return 1 + (air->heat_ratio - 1) * bessel_ratio(air->root_prandtl * size);
}

/* Least squares with no negative unknown, as normal equations. */
struct fit {
    int count;
    double products[MOST_UNKNOWNS][MOST_UNKNOWNS], aims[MOST_UNKNOWNS];
    double unknowns[MOST_UNKNOWNS];
};

/* Errors count in proportion to the loss, and less towards the ends of the band. */
static void fit_add(struct fit *fit, const double complex *basis, double complex wanted, int point)
{
    double along = (point + 1.5) / (TK_WALL_FIT_POINTS + 1);
    double weight = along * (1 - along) / creal(wanted * conj(wanted));
    for (int i = 0; i < fit->count; i++) {
        fit->aims[i] += weight * creal(wanted * conj(basis[i]));
        for (int j = 0; j < fit->count; j++)
            fit->products[i][j] += weight * creal(basis[i] * conj(basis[j]));
    }
}

/* By projected Gauss-Seidel sweeps. Returns how much of the squared error it removes. */
static double fit_solve(struct fit *fit)
{
    for (int sweep = 0; sweep < 60; sweep++) {
        for (int i = 0; i < fit->count; i++) {
            double rest = fit->aims[i];
            for (int j = 0; j < fit->count; j++)
                rest -= i == j ? 0 : fit->products[i][j] * fit->unknowns[j];
            fit->unknowns[i] = rest > 0 ? rest / fit->products[i][i] : 0;
        }
    }
    double removed = 0;
    for (int i = 0; i < fit->count; i++) {
        removed += 2 * fit->unknowns[i] * fit->aims[i];
        for (int j = 0; j < fit->count; j++)
            removed -= fit->unknowns[i] * fit->products[i][j] * fit->unknowns[j];
    }
    return removed;
}

/* The leak is the thermal loss in the low register. Any more would exceed both losses together at
 * the lowest frequency, and leave the network something negative. The storage is that an octave
 * higher. */
struct tk_wall_terms tk_wall_steady_terms(const struct tk_wall_network *network, double radius_m)
{
    double hz = LOW_REGISTER * network->hz[0];
    double complex low = tk_wall_factor(&network->air, TK_THERMAL, radius_m, hz);
    double complex high = tk_wall_factor(&network->air, TK_THERMAL, radius_m, 2 * hz);
    return (struct tk_wall_terms){.storage = creal(high) - 1,
                                  .leak_per_s = -2 * M_PI * hz * cimag(low)};
}

/* What the wall adds to s, at one of the network's frequencies. */
static double complex excess(const struct tk_wall_network *network, double radius_m, int point)
{
    double hz = network->hz[point];
    double complex s = CMPLX(0, 2 * M_PI * hz);
    if (network->loss != TK_BOTH_LOSSES)
        return s * (tk_wall_factor(&network->air, network->loss, radius_m, hz) - 1);
    struct tk_wall_terms steady = tk_wall_steady_terms(network, radius_m);
    double complex shunt = s + steady.leak_per_s / (1 + steady.storage);
    return s *
           (tk_wall_factor(&network->air, TK_VISCOUS, radius_m, hz) *
                tk_wall_factor(&network->air, TK_THERMAL, radius_m, hz) * s * reciprocal(shunt) -
            1);
}

/* The best gains for the network's poles. Each cell has a leak and a storage of its own, so the
 * network need not supply those. */
static double fit_gains(struct tk_wall_network *network, const double complex *wanted)
{
    struct fit fit = {.count = MOST_UNKNOWNS};
    double complex basis[TK_WALL_FIT_POINTS][MOST_UNKNOWNS];
    for (int i = 0; i < TK_WALL_FIT_POINTS; i++) {
        double complex s = CMPLX(0, network->warped_per_s[i]);
        for (int q = 0; q < TK_DUCT_BRANCHES; q++)
            basis[i][q] = s * reciprocal(s + network->poles_per_s[q]);
        basis[i][TK_DUCT_BRANCHES] = 1;
        basis[i][TK_DUCT_BRANCHES + 1] = s;
        fit_add(&fit, basis[i], wanted[i], i);
    }
    double removed = fit_solve(&fit);
    for (int q = 0; q < TK_DUCT_BRANCHES; q++)
        network->gains[q] = fmax(fit.unknowns[q], 1e-6); /* so that no branch drops out */
    for (int i = 0; i < TK_WALL_FIT_POINTS; i++) {
        network->values[i] = 0;
        for (int q = 0; q < TK_DUCT_BRANCHES; q++)
            network->values[i] += network->gains[q] * basis[i][q];
    }
    return removed;
}

static struct tk_wall_terms fit_terms(const struct tk_wall_network *network, double radius_m)
{
    struct fit fit = {.count = 3};
    for (int i = 0; i < TK_WALL_FIT_POINTS; i++) {
        double complex basis[] = {CMPLX(0, network->warped_per_s[i]), 1, network->values[i]};
        fit_add(&fit, basis, excess(network, radius_m, i), i);
    }
    fit_solve(&fit);
    return (struct tk_wall_terms){
        .storage = fit.unknowns[0], .leak_per_s = fit.unknowns[1], .network = fit.unknowns[2]};
}

static double fitted_radius(int index)
{
    return TK_MIN_BORE_RADIUS_M * exp2(index / 4.0);
}

struct tk_wall_network tk_wall_network_fit(const struct tk_air *air, enum tk_wall_loss loss,
                                           double radius_m, double lowest_hz, double rate_hz)
{
    double highest_hz = fmin(fmax(3000, 20 * lowest_hz), 0.3 * rate_hz);
    lowest_hz = fmin(lowest_hz, highest_hz / 10);
    struct tk_wall_network trial = {.air = *air, .loss = loss};
    double complex wanted[TK_WALL_FIT_POINTS];
    for (int i = 0; i < TK_WALL_FIT_POINTS; i++) {
        trial.hz[i] = lowest_hz * pow(highest_hz / lowest_hz, i / (TK_WALL_FIT_POINTS - 1.0));
        trial.warped_per_s[i] = 2 * rate_hz * tan(M_PI * trial.hz[i] / rate_hz);
        wanted[i] = excess(&trial, radius_m, i);
    }
    /* A power law wants its poles in a geometric series: search for its middle and ratio. */
    struct tk_wall_network network = trial;
    double best = -1;
    for (int shift = -3; shift <= 3; shift++) {
        for (int spread = 0; spread < 8; spread++) {
            double middle = 2 * M_PI * sqrt(lowest_hz * highest_hz) * pow(1.2, shift);
            for (int q = 0; q < TK_DUCT_BRANCHES; q++)
                trial.poles_per_s[q] =
                    middle * pow(4 * pow(1.2, spread), q - (TK_DUCT_BRANCHES - 1) / 2.0);
            double removed = fit_gains(&trial, wanted);
            if (removed > best) {
                best = removed;
                network = trial;
            }
        }
    }
    for (int i = 0; i < TK_WALL_RADII; i++)
        network.terms[i] = fit_terms(&network, fitted_radius(i));
    return network;
}

/* The terms go nearly as one over the radius. */
struct tk_wall_terms tk_wall_fit(const struct tk_wall_network *network, double radius_m)
{
    int below = (int)fmin(fmax(4 * log2(radius_m / TK_MIN_BORE_RADIUS_M), 0), TK_WALL_RADII - 2);
    double u = (1 - fitted_radius(below) / radius_m) / (1 - fitted_radius(0) / fitted_radius(1));
    u = fmin(fmax(u, 0), 1);
    const struct tk_wall_terms *a = &network->terms[below], *b = a + 1;
    return (struct tk_wall_terms){.storage = a->storage + u * (b->storage - a->storage),
                                  .leak_per_s = a->leak_per_s + u * (b->leak_per_s - a->leak_per_s),
                                  .network = a->network + u * (b->network - a->network)};
}

/* The network was fitted as if the pressure had no storage. Dividing by what it has leaves their
 * product, and so the speed of sound and the scheme's stability, as they were fitted. */
struct tk_wall_terms tk_wall_moved_terms(const struct tk_wall_network *network, double radius_m,
                                         struct tk_wall_terms steady)
{
    struct tk_wall_terms terms = tk_wall_fit(network, radius_m);
    double share = 1 / (1 + steady.storage);
    return (struct tk_wall_terms){.storage = (1 + terms.storage) * share - 1,
                                  .leak_per_s = terms.leak_per_s * share,
                                  .network = terms.network * share};
}
