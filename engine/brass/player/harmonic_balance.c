#include "engine/brass/player/harmonic_balance.h"

#include <math.h>

#include "engine/brass/bore/air.h"

enum { POINTS = TK_BALANCE_POINTS, MOST_ROUNDS = 80 };

static double complex phasor(const struct tk_balance *balance, int points)
{
    return CMPLX(balance->cosine[points % POINTS],
                 balance->cosine[(points + 3 * POINTS / 4) % POINTS]);
}

void tk_balance_start(struct tk_balance *balance, const double complex *impedances)
{
    *balance = (struct tk_balance){.reference = cabs(impedances[0]) / 2};
    for (int i = 0; i < POINTS; i++) {
        balance->cosine[i] = balance->cosine[i + POINTS] =
            cosf(2 * (float)M_PI * (float)i / POINTS);
        balance->reflection_function[i] =
            (i % 2 ? 0.0f : -2.0f) /
            POINTS; /* the bore is a short circuit at 0 Hz and at the highest harmonic */
    }
    for (int k = 1; k <= TK_BALANCE_HARMONICS; k++) {
        double complex z = impedances[k - 1];
        double complex reflection = (z - balance->reference) / (z + balance->reference);
        for (int i = 0; i < POINTS; i++)
            balance->reflection_function[i] +=
                (float)(2 * creal(reflection * phasor(balance, k * i)) / POINTS);
    }
    for (int i = 0; i < POINTS; i++)
        balance->reflection_function[i + POINTS] = balance->reflection_function[i];
}

/* With p = 2 returning + u, the drop d = 1 - p obeys |d| + slit sqrt|d| = |1 - 2 returning|. */
static void solve_lips(struct tk_balance *balance, float conductance, float gap)
{
    for (int i = 0; i < POINTS; i++) {
        float opening = gap + balance->cosine[i];
        float slit = opening > 0 ? conductance * opening : 0;
        float closed_drop = 1 - 2 * balance->returning[i];
        float root = sqrtf(slit * slit / 4 + fabsf(closed_drop)) - slit / 2;
        balance->flow[i] = copysignf(slit * root, closed_drop);
        balance->pressure[i] = 2 * balance->returning[i] + balance->flow[i];
    }
}

/* Convolves the outgoing wave with the reflection function. The update is under-relaxed, since a
 * lossless end would never converge. Returns the squared residual. */
static float reflect_from_bore(struct tk_balance *balance)
{
    float reflected[POINTS] = {0};
    for (int from = 0; from < POINTS; from++) {
        float outgoing = balance->returning[from] + balance->flow[from];
        for (int i = 0; i < POINTS; i++)
            reflected[i] += outgoing * balance->reflection_function[POINTS - from + i];
    }
    float residual = 0;
    for (int i = 0; i < POINTS; i++) {
        float change = reflected[i] - balance->returning[i];
        balance->returning[i] += 0.7f * change;
        residual += change * change;
    }
    return residual;
}

void tk_balance_solve(struct tk_balance *balance, double conductance, double gap)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        solve_lips(balance, (float)(conductance * balance->reference), (float)gap);
        if (reflect_from_bore(balance) < 1e-5f)
            break;
    }
}

static double complex harmonic_of(const struct tk_balance *balance, const float *wave, int harmonic)
{
    double complex sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += wave[i] * conj(phasor(balance, harmonic * i));
    return 2 * sum / POINTS;
}

double complex tk_balance_pressure(const struct tk_balance *balance, int harmonic)
{
    return harmonic_of(balance, balance->pressure, harmonic);
}

double complex tk_balance_flow(const struct tk_balance *balance, int harmonic)
{
    return harmonic_of(balance, balance->flow, harmonic) / balance->reference;
}
