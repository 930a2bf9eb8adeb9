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
#define ONE_ROW (1U << 24)
#define PASS_BAND 0.4 /* of the lower rate */
#define INAUDIBLE_INPUT 1e-12f

// NOLINTNEXTLINE(bugprone-macro-parentheses): `c` is declared
#define EACH_CHANNEL(c) _Pragma("GCC unroll 2") for (int c = 0; (c) < channels; (c)++)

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

static double complex pole_of(int index)
{
    return prototype[index].pole_real + I * prototype[index].pole_imaginary;
}

static double complex residue_of(int index)
{
    return prototype[index].residue_real + I * prototype[index].residue_imaginary;
}

static void set_pole(struct tk_resampler_poles *poles, int index, double complex value)
{
    poles->real[index] = (float)creal(value);
    poles->imaginary[index] = (float)cimag(value);
}

static inline struct tk_resampler_poles product(struct tk_resampler_poles a,
                                                struct tk_resampler_poles b)
{
    return (struct tk_resampler_poles){.real = a.real * b.real - a.imaginary * b.imaginary,
                                       .imaginary = a.real * b.imaginary + a.imaginary * b.real};
}

void tk_resampler_set_rate(struct tk_resampler *resampler, double body_hz, double host_hz)
{
    double edge = 2 * M_PI * PASS_BAND * fmin(body_hz, host_hz);
    struct tk_resampler_poles row_turn;
    for (int i = 0; i < 4; i++) {
        double complex pole = pole_of(i), residue = residue_of(i);
        set_pole(&resampler->turn, i, cexp(pole * (edge / host_hz)));
        set_pole(&row_turn, i, cexp(pole * (edge / host_hz / TK_RESAMPLER_PHASES)));
        set_pole(&resampler->entry[0], i, residue * (edge / body_hz));
    }
    for (int row = 1; row < TK_RESAMPLER_PHASES + 2; row++)
        resampler->entry[row] = product(resampler->entry[row - 1], row_turn);

    resampler->input_coefficient = tk_one_pole_coefficient(PASS_BAND * body_hz, host_hz);

    uint64_t advance = (uint64_t)(body_hz / host_hz * ONE_STEP + 0.5);
    resampler->phase = resampler->phase - resampler->advance + advance;
    resampler->advance = advance;
    resampler->phase_to_row = TK_RESAMPLER_PHASES * (ONE_ROW * ONE_STEP) / advance;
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
    const struct tk_resampler_poles turn = resampler->turn;
    const uint64_t advance = resampler->advance, phase_to_row = resampler->phase_to_row;
    struct tk_resampler_poles state[2];
    const float *from[2];
    float *to[2];
    EACH_CHANNEL (c) {
        state[c] = resampler->state[c];
        from[c] = samples[c];
        to[c] = out[c];
    }
    uint64_t phase = resampler->phase;
    for (int frame = 0, step = 0; frame < frames; frame++, phase += advance) {
        EACH_CHANNEL (c)
            state[c] = product(state[c], turn);
        for (; phase >= ONE_STEP; step++) {
            phase -= ONE_STEP;
            uint32_t position = (uint32_t)(phase * phase_to_row >> 32);
            const struct tk_resampler_poles *entry = &resampler->entry[position / ONE_ROW];
            float older = (float)(int32_t)(position % ONE_ROW) * (1.0f / ONE_ROW);
            tk_quad real = entry[0].real + older * (entry[1].real - entry[0].real);
            tk_quad imaginary =
                entry[0].imaginary + older * (entry[1].imaginary - entry[0].imaginary);
            EACH_CHANNEL (c) {
                // NOLINTNEXTLINE(clang-analyzer-core.*): the caller counted the steps by this phase
                float sample = from[c][step];
                state[c].real += sample * real;
                state[c].imaginary += sample * imaginary;
            }
        }
        tk_quad sums = tk_quad_sum_pair(state[0].real, state[channels - 1].real);
        EACH_CHANNEL (c)
            to[c][frame] = sums[c];
    }
    EACH_CHANNEL (c)
        resampler->state[c] = state[c];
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

/* A step multiplies a term by z = exp(p T), and a frame that comes a time t after the step reads it
 * through a = r exp(p t). With its conjugate that is the real filter
 *
 *     (Re a - Re(a conj z) / Z) / (1 - 2 Re z / Z + |z|^2 / Z^2),
 *
 * whose recursion runs only once a step. */
void tk_upsampler_init(struct tk_upsampler *upsampler, int ratio)
{
    const double edge = 2 * M_PI * PASS_BAND;
    *upsampler = (struct tk_upsampler){.ratio = ratio};
    for (int i = 0; i < 4; i++) {
        double complex z = cexp(pole_of(i) * edge);
        upsampler->feedback[0][i] = (float)(2 * creal(z));
        upsampler->feedback[1][i] = (float)-creal(z * conj(z));
        for (int frame = 0; frame < ratio; frame++) {
            double complex a =
                residue_of(i) * edge * cexp(pole_of(i) * (edge * (frame + 1) / ratio));
            upsampler->taps[frame][0][i] = (float)creal(a);
            upsampler->taps[frame][1][i] = (float)-creal(a * conj(z));
        }
    }
}

static inline __attribute__((always_inline)) void
upsample(struct tk_upsampler *upsampler, int ratio, const float *in, float *out, int frames)
{
    tk_quad now = upsampler->state[0], before = upsampler->state[1], terms[4];
    for (int first = 0; first < frames; first += 4) {
#pragma GCC unroll 4
        for (int n = 0; n < 4; n++) {
            if (n % ratio == 0) {
                tk_quad next =
                    upsampler->feedback[0] * now + (upsampler->feedback[1] * before + *in++);
                before = now;
                now = next;
            }
            terms[n] = upsampler->taps[n % ratio][0] * now + upsampler->taps[n % ratio][1] * before;
        }
        tk_quad_store(out + first, tk_quad_sums(terms[0], terms[1], terms[2], terms[3]));
    }
    upsampler->state[0] = now;
    upsampler->state[1] = before;
}

void tk_upsampler_run(struct tk_upsampler *upsampler, const float *in, float *out, int frames)
{
    if (upsampler->ratio == 4)
        upsample(upsampler, 4, in, out, frames);
    else if (upsampler->ratio == 2)
        upsample(upsampler, 2, in, out, frames);
    else
        upsample(upsampler, 1, in, out, frames);
}
