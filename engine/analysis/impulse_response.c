#include "engine/analysis/impulse_response.h"

#include <math.h>
#include <stdlib.h>

#include "engine/brass/bore/air.h"

enum { MOST_BLOCKS = 40, WAYS = 8 };

struct tk_echo {
    double rate_hz;
    int count; /* a multiple of WAYS */
    float pressure[];
};

static void listen(struct tk_echo *echo, struct tk_tube *tube, int block)
{
    double first = 0, energy = 0;
    do {
        energy = 0;
        for (int n = 0; n < block; n++, echo->count++) {
            double pressure = tk_tube_inject(tube, echo->count == 0 ? 1 : 0);
            echo->pressure[echo->count] = (float)pressure;
            energy += pressure * pressure;
        }
        first = first > 0 ? first : energy;
    } while (energy > 1e-7 * first && echo->count < MOST_BLOCKS * block);
    /* An abrupt end would ripple the spectrum. */
    for (int n = 0; n < block; n++)
        echo->pressure[echo->count - 1 - n] *= (float)(1 - cos(M_PI * n / block)) / 2;
}

struct tk_echo *tk_echo_record(const struct tk_bore *bore, const struct tk_fingering *fingering,
                               double rate_hz, struct tk_error *error)
{
    struct tk_tube_plan *plan = tk_tube_plan_new(bore, rate_hz, tk_isa_best(), error);
    if (!plan)
        return NULL;
    double block_s = 0.1 * sqrt(tk_bore_longest(bore));
    int block = WAYS * (int)ceil(block_s * rate_hz / WAYS);
    struct tk_tube *tube = tk_tube_new(plan);
    struct tk_echo *echo = calloc(1, sizeof *echo + sizeof(float) * MOST_BLOCKS * (size_t)block);
    if (tube && echo) {
        unsigned long denormals = tk_denormals_flush();
        echo->rate_hz = rate_hz;
        tk_tube_place(tube, fingering);
        listen(echo, tube, block);
        tk_denormals_restore(denormals);
    } else {
        (void)tk_fail_memory(error);
        free(echo);
        echo = NULL;
    }
    tk_tube_free(tube);
    tk_tube_plan_free(plan);
    return echo;
}

/* By Horner's rule, as several interleaved sums that do not wait for each other. */
double complex tk_echo_impedance(const void *echo, double hz)
{
    const struct tk_echo *heard = echo;
    const double turn = -2 * M_PI * hz / heard->rate_hz;
    const double cosine = cos(WAYS * turn), sine = sin(WAYS * turn);
    double real[WAYS] = {0}, imaginary[WAYS] = {0};
    for (int n = heard->count - WAYS; n >= 0; n -= WAYS) {
        for (int way = 0; way < WAYS; way++) {
            double turned = real[way] * cosine - imaginary[way] * sine;
            imaginary[way] = real[way] * sine + imaginary[way] * cosine;
            real[way] = turned + heard->pressure[n + way];
        }
    }
    double complex sum = 0;
    for (int way = 0; way < WAYS; way++)
        sum += CMPLX(real[way], imaginary[way]) * cexp(CMPLX(0, way * turn));
    return sum;
}
