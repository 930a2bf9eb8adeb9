/* The steady wave that swinging lips drive in a bore, by harmonic balance. Not for the audio
 * thread.
 *
 * Lips that resonate near the note move almost as a sine, so their opening is taken as given:
 * gap + cos(phase), in units of their swing. With pressures in units of the mouth's, Bernoulli's
 * flow (Harrison-Harsley, 5.3) is
 *
 *     u = conductance max(opening, 0) sqrt(1 - p),
 *
 * and the bore answers each harmonic with p = Z u. Both are passive, so there is one solution and
 * reflecting a wave to and fro between them finds it. The lips' own equation (5.1) then says which
 * tension and damping make them swing just so. */
#ifndef TK_BRASS_PLAYER_HARMONIC_BALANCE_H
#define TK_BRASS_PLAYER_HARMONIC_BALANCE_H

#include <complex.h>

enum { TK_BALANCE_POINTS = 32, TK_BALANCE_HARMONICS = TK_BALANCE_POINTS / 2 - 1 };

struct tk_balance {
    float cosine[2 * TK_BALANCE_POINTS];              /* two periods */
    float reflection_function[2 * TK_BALANCE_POINTS]; /* made periodic; two periods */
    float returning[TK_BALANCE_POINTS];               /* the wave that meets the lips */
    float pressure[TK_BALANCE_POINTS], flow[TK_BALANCE_POINTS];
    double reference; /* the impedance by which waves are defined, in Pa s/m^3 */
};

/* `impedances` are those at the first TK_BALANCE_HARMONICS harmonics. */
void tk_balance_start(struct tk_balance *balance, const double complex *impedances);

/* Goes on from the last solution. The conductance is in m^3/s for a pascal. */
void tk_balance_solve(struct tk_balance *balance, double conductance, double gap);

/* A harmonic's amplitude for a pascal in the mouth, with the phase of the lips' opening as 0. */
double complex tk_balance_pressure(const struct tk_balance *balance, int harmonic);
double complex tk_balance_flow(const struct tk_balance *balance, int harmonic);

#endif
