#include "engine/analysis/impulse_response.h"

#include <math.h>
#include <stdlib.h>

#include "engine/brass/bore/air.h"

enum { MOST_BLOCKS = 40, LANES = 8 };

struct tk_impulse_response {
    double rate_hz;
    int count; /* a multiple of LANES */
    float pressure[];
};

typedef double inject_fn(void *air, double flow_m3_s);

/* Records whole blocks until one is 70 dB under the first. */
static void record(struct tk_impulse_response *response, inject_fn *inject, void *air, int block)
{
    double first = 0, energy = 0;
    do {
        energy = 0;
        for (int n = 0; n < block; n++, response->count++) {
            double pressure = inject(air, response->count == 0 ? 1 : 0);
            response->pressure[response->count] = (float)pressure;
            energy += pressure * pressure;
        }
        first = first > 0 ? first : energy;
    } while (energy > 1e-7 * first && response->count < MOST_BLOCKS * block);
    /* A half Hann window over the last block, against spectral leakage. */
    for (int n = 0; n < block; n++)
        response->pressure[response->count - 1 - n] *= (float)(1 - cos(M_PI * n / block)) / 2;
}

static struct tk_impulse_response *response_of(inject_fn *inject, void *air,
                                               const struct tk_bore *bore, double rate_hz,
                                               struct tk_error *error)
{
    double block_s = 0.1 * sqrt(tk_bore_longest(bore));
    int block = LANES * (int)ceil(block_s * rate_hz / LANES);
    struct tk_impulse_response *response =
        air ? calloc(1, sizeof *response + sizeof(float) * MOST_BLOCKS * (size_t)block) : NULL;
    if (!response) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    unsigned long denormals = tk_denormals_flush();
    response->rate_hz = rate_hz;
    record(response, inject, air, block);
    tk_denormals_restore(denormals);
    return response;
}

static double inject_tube(void *tube, double flow_m3_s)
{
    return tk_tube_inject(tube, flow_m3_s);
}

struct tk_impulse_response *tk_impulse_response_record(const struct tk_bore *bore,
                                                       const struct tk_fingering *fingering,
                                                       struct tk_tube_method method,
                                                       struct tk_error *error)
{
    struct tk_tube_plan *plan = tk_tube_plan_new(bore, method, error);
    if (!plan)
        return NULL;
    struct tk_tube *tube = tk_tube_new(plan);
    if (tube)
        tk_tube_place(tube, fingering);
    struct tk_impulse_response *response =
        response_of(inject_tube, tube, bore, method.rate_hz, error);
    tk_tube_free(tube);
    tk_tube_plan_free(plan);
    return response;
}

static double inject_circuit(void *circuit, double flow_m3_s)
{
    return tk_circuit_inject(circuit, flow_m3_s);
}

struct tk_impulse_response *tk_impulse_response_of_circuit(const struct tk_bore *bore,
                                                           const struct tk_fingering *fingering,
                                                           const struct tk_circuit_method *method,
                                                           struct tk_error *error)
{
    struct tk_circuit *circuit = tk_circuit_new(bore, fingering, method, error);
    if (!circuit)
        return NULL;
    struct tk_impulse_response *response =
        response_of(inject_circuit, circuit, bore, method->rate_hz, error);
    tk_circuit_free(circuit);
    return response;
}

/* The discrete-time Fourier transform, by Horner's rule in LANES independent interleaved sums. */
double complex tk_impulse_response_impedance(const void *response, double hz)
{
    const struct tk_impulse_response *recorded = response;
    const double omega = -2 * M_PI * hz / recorded->rate_hz;
    const double cosine = cos(LANES * omega), sine = sin(LANES * omega);
    double real[LANES] = {0}, imaginary[LANES] = {0};
    for (int n = recorded->count - LANES; n >= 0; n -= LANES) {
        for (int lane = 0; lane < LANES; lane++) {
            double rotated = real[lane] * cosine - imaginary[lane] * sine;
            imaginary[lane] = real[lane] * sine + imaginary[lane] * cosine;
            real[lane] = rotated + recorded->pressure[n + lane];
        }
    }
    double complex sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += CMPLX(real[lane], imaginary[lane]) * cexp(CMPLX(0, lane * omega));
    return sum;
}
