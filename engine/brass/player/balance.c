#include "engine/brass/player/balance.h"

#include <math.h>

#include "engine/brass/bore/air.h"

enum { POINTS = TK_BALANCE_POINTS, MOST_ROUNDS = 80 };

static double complex turn(const struct tk_balance *balance, int points)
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
        balance->echo[i] = (i % 2 ? 0.0f : -2.0f) / POINTS; /* steady and fastest flows are free */
    }
    for (int k = 1; k <= TK_BALANCE_HARMONICS; k++) {
        double complex z = impedances[k - 1];
        double complex reflection = (z - balance->reference) / (z + balance->reference);
        for (int i = 0; i < POINTS; i++)
            balance->echo[i] += (float)(2 * creal(reflection * turn(balance, k * i)) / POINTS);
    }
    for (int i = 0; i < POINTS; i++)
        balance->echo[i + POINTS] = balance->echo[i];
}

/* With p = 2 returning + u, the drop d = 1 - p obeys |d| + slit sqrt|d| = |1 - 2 returning|. */
static void pass_lips(struct tk_balance *balance, float conductance, float gap)
{
    for (int i = 0; i < POINTS; i++) {
        float opening = gap + balance->cosine[i];
        float slit = opening > 0 ? conductance * opening : 0;
        float idle = 1 - 2 * balance->returning[i];
        float root = sqrtf(slit * slit / 4 + fabsf(idle)) - slit / 2;
        balance->flow[i] = copysignf(slit * root, idle);
        balance->pressure[i] = 2 * balance->returning[i] + balance->flow[i];
    }
}

/* Goes only part of the way, since closed lips and a free flow would toss a wave for ever. Returns
 * the sum of the squares of what was left to go. */
static float pass_bore(struct tk_balance *balance)
{
    float answer[POINTS] = {0};
    for (int from = 0; from < POINTS; from++) {
        float outgoing = balance->returning[from] + balance->flow[from];
        for (int i = 0; i < POINTS; i++)
            answer[i] += outgoing * balance->echo[POINTS - from + i];
    }
    float left = 0;
    for (int i = 0; i < POINTS; i++) {
        float change = answer[i] - balance->returning[i];
        balance->returning[i] += 0.7f * change;
        left += change * change;
    }
    return left;
}

void tk_balance_solve(struct tk_balance *balance, double conductance, double gap)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        pass_lips(balance, (float)(conductance * balance->reference), (float)gap);
        if (pass_bore(balance) < 1e-5f)
            break;
    }
}

static double complex harmonic_of(const struct tk_balance *balance, const float *wave, int harmonic)
{
    double complex sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += wave[i] * conj(turn(balance, harmonic * i));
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
