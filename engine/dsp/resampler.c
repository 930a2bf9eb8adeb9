/* The body's samples are impulses into an analogue low-pass filter, whose output is read at the
 * host's instants. With the filter in partial fractions, h(t) = Re sum r exp(p t), each term is one
 * complex state: a frame of length T multiplies it by exp(p T), and a sample x that came a time t
 * before the frame adds x r exp(p t). So any ratio costs the same, and the phase is minimum. */
#include "engine/dsp/resampler.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "engine/dsp/one_pole.h"

#define ONE_STEP (1ULL << 32)
#define PASS_BAND 0.4 /* of the lower rate */
#define INAUDIBLE_INPUT 1e-12f

// NOLINTNEXTLINE(bugprone-macro-parentheses): `c` is declared
#define EACH_CHANNEL(c) _Pragma("GCC unroll 2") for (int c = 0; (c) < channels; (c)++)

typedef float quad __attribute__((vector_size(16), aligned(4)));

/* An elliptic filter of order 8 (0.2 dB ripple to 1 rad/s, 90 dB down from 1.5) without its
 * constant term, scaled to pass DC unchanged. Each residue stands for its conjugate too. */
static const struct {
    double pole_real, pole_imaginary, residue_real, residue_imaginary;
} prototype[4] = {
    {-0.316452162, 0.239805558, 0.181836905, -0.876317298},
    {-0.234087630, 0.646402209, -0.387804201, 0.502721250},
    {-0.129892505, 0.901163473, 0.296685447, -0.112445474},
    {-0.040152016, 1.015079450, -0.090764787, -0.016698545},
};

static quad load(const float *four)
{
    return *(const quad *)four;
}

static void store(float *four, quad value)
{
    *(quad *)four = value;
}

static void set_pole(struct tk_resampler_poles *poles, int index, double complex value)
{
    poles->real[index] = (float)creal(value);
    poles->imaginary[index] = (float)cimag(value);
}

static void multiply(struct tk_resampler_poles *product, const struct tk_resampler_poles *a,
                     const struct tk_resampler_poles *b)
{
    quad real = load(a->real) * load(b->real) - load(a->imaginary) * load(b->imaginary);
    quad imaginary = load(a->real) * load(b->imaginary) + load(a->imaginary) * load(b->real);
    store(product->real, real);
    store(product->imaginary, imaginary);
}

void tk_resampler_set_rate(struct tk_resampler *resampler, double body_hz, double host_hz)
{
    double edge = 2 * M_PI * PASS_BAND * fmin(body_hz, host_hz);
    struct tk_resampler_poles row_turn;
    for (int i = 0; i < 4; i++) {
        double complex pole = prototype[i].pole_real + I * prototype[i].pole_imaginary;
        double complex residue = prototype[i].residue_real + I * prototype[i].residue_imaginary;
        set_pole(&resampler->turn, i, cexp(pole * (edge / host_hz)));
        set_pole(&row_turn, i, cexp(pole * (edge / host_hz / TK_RESAMPLER_PHASES)));
        set_pole(&resampler->entry[0], i, residue * (edge / body_hz));
    }
    for (int row = 1; row < TK_RESAMPLER_PHASES + 2; row++)
        multiply(&resampler->entry[row], &resampler->entry[row - 1], &row_turn);

    resampler->input_coefficient = tk_one_pole_coefficient(PASS_BAND * body_hz, host_hz);

    uint64_t advance = (uint64_t)(body_hz / host_hz * ONE_STEP + 0.5);
    resampler->phase = resampler->phase - resampler->advance + advance;
    resampler->advance = advance;
    resampler->phase_to_row = (float)(TK_RESAMPLER_PHASES * 256.0 / (double)advance);
}

void tk_resampler_rest(struct tk_resampler *resampler)
{
    memset(resampler->state, 0, sizeof resampler->state);
    resampler->input[0] = resampler->input[1] = 0;
    resampler->phase = ONE_STEP - 1 + resampler->advance;
}

void tk_resampler_init(struct tk_resampler *resampler, double body_hz, double host_hz)
{
    memset(resampler, 0, sizeof *resampler);
    tk_resampler_set_rate(resampler, body_hz, host_hz);
    tk_resampler_rest(resampler);
}

/* Always inlined, so that `channels` is a constant and the states stay in registers. */
static inline __attribute__((always_inline)) void filter(struct tk_resampler *resampler,
                                                         int channels, float *const *samples,
                                                         float *const *out, int frames)
{
    const quad turn_real = load(resampler->turn.real);
    const quad turn_imaginary = load(resampler->turn.imaginary);
    quad real[2], imaginary[2];
    EACH_CHANNEL (c) {
        real[c] = load(resampler->state[c].real);
        imaginary[c] = load(resampler->state[c].imaginary);
    }
    uint64_t phase = resampler->phase;
    for (int frame = 0, step = 0; frame < frames; frame++, phase += resampler->advance) {
        EACH_CHANNEL (c) {
            quad turned = real[c] * turn_real - imaginary[c] * turn_imaginary;
            imaginary[c] = real[c] * turn_imaginary + imaginary[c] * turn_real;
            real[c] = turned;
        }
        for (; phase >= ONE_STEP; step++) {
            phase -= ONE_STEP;
            /* Shifted so that 32-bit processors convert it in one instruction. */
            float position = (float)(uint32_t)(phase >> 8) * resampler->phase_to_row;
            int row = (int)position;
            const struct tk_resampler_poles *entry = &resampler->entry[row];
            EACH_CHANNEL (c) {
                // NOLINTNEXTLINE(clang-analyzer-core.*): the caller counted the steps by this phase
                float older = samples[c][step] * (position - (float)row);
                float newer = samples[c][step] - older;
                real[c] += newer * load(entry[0].real) + older * load(entry[1].real);
                imaginary[c] += newer * load(entry[0].imaginary) + older * load(entry[1].imaginary);
            }
        }
        EACH_CHANNEL (c)
            out[c][frame] = (real[c][0] + real[c][2]) + (real[c][1] + real[c][3]);
    }
    EACH_CHANNEL (c) {
        store(resampler->state[c].real, real[c]);
        store(resampler->state[c].imaginary, imaginary[c]);
    }
    resampler->phase = phase;
}

int tk_resampler_steps(const struct tk_resampler *resampler, int *frames)
{
    while (resampler->phase + (*frames - 1) * resampler->advance >= TK_RESAMPLER_BATCH * ONE_STEP)
        *frames /= 2;
    return (int)((resampler->phase + (*frames - 1) * resampler->advance) >> 32);
}

bool tk_resampler_take(struct tk_resampler *resampler, const float *in, int frames, float gain,
                       float *samples)
{
    float *state = resampler->input, coefficient = resampler->input_coefficient;
    if (!in && state[0] == 0 && state[1] == 0)
        return false;
    uint64_t phase = resampler->phase;
    for (int frame = 0; frame < frames; frame++, phase += resampler->advance) {
        tk_one_pole(&state[0], coefficient, in ? gain * in[frame] : 0);
        tk_one_pole(&state[1], coefficient, state[0]);
        if (fabsf(state[0]) + fabsf(state[1]) < INAUDIBLE_INPUT)
            state[0] = state[1] = 0;
        for (; phase >= ONE_STEP; phase -= ONE_STEP)
            *samples++ = state[1];
    }
    return true;
}

void tk_resampler_give_pair(struct tk_resampler *resampler, float *const samples[2],
                            float *const out[2], int frames)
{
    filter(resampler, 2, samples, out, frames);
}

void tk_resampler_pull(struct tk_resampler *resampler, tk_body_fn *step, void *body, float *out,
                       int frames)
{
    float samples[TK_RESAMPLER_BATCH];
    while (frames > 0) {
        int now = frames, count = tk_resampler_steps(resampler, &now);
        if (count > 0)
            step(body, samples, count);
        filter(resampler, 1, (float *[]){samples}, &out, now);
        out += now;
        frames -= now;
    }
}
