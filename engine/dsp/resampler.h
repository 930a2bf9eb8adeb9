/* Pulls a body that runs at its own rate, lower or higher than the host's, to the host's rate.
 *
 * It is flat within 0.2 dB up to 0.4 of the lower of the two rates, and images and aliases from 0.6
 * of that rate upwards are 80 dB down. The delay is 2.2 periods of the lower rate, and there is no
 * look-ahead. The samples do not depend on how the calls are cut up.
 *
 * Any thread, one at a time. Nothing here allocates. */
#ifndef TK_DSP_RESAMPLER_H
#define TK_DSP_RESAMPLER_H

#include <stdbool.h>
#include <stdint.h>

#include "engine/kernels/quad.h"

/* Steps the body `count` times, from 1 to TK_RESAMPLER_BATCH, and writes a sample for each. */
typedef void tk_body_fn(void *body, float *samples, int count);

enum {
    TK_RESAMPLER_BATCH = 256,
    TK_RESAMPLER_MOST_RATIO = 128, /* of the body's rate to the host's */
    TK_RESAMPLER_PHASES = 64,
};

/* A complex number for each of the filter's four pairs of poles. */
struct tk_resampler_poles {
    tk_quad real, imaginary;
};

struct tk_resampler {
    uint64_t advance;      /* body steps per frame, times 2^32 */
    uint64_t phase;        /* body steps from the latest one to the next frame, times 2^32 */
    uint64_t phase_to_row; /* from a phase to a row of `entry`, times 2^56 in all */
    struct tk_resampler_poles state[2]; /* by channel */
    struct tk_resampler_poles turn;     /* what a frame multiplies the state by */

    /* What a unit sample adds to the state, by its age from 0 to one frame. */
    struct tk_resampler_poles entry[TK_RESAMPLER_PHASES + 2];

    float input_coefficient, input[2]; /* the low-pass filter of tk_resampler_take */
};

void tk_resampler_init(struct tk_resampler *resampler, double body_hz, double host_hz);

/* Changes the body's rate between two frames without a click, which bends its pitch. It takes
 * under a microsecond. */
void tk_resampler_set_rate(struct tk_resampler *resampler, double body_hz, double host_hz);

/* Forgets the past, even NaN. The next frame steps the body. */
void tk_resampler_rest(struct tk_resampler *resampler);

/* Writes `frames` samples, and steps the body as often as falls within them. */
void tk_resampler_pull(struct tk_resampler *resampler, tk_body_fn *step, void *body, float *out,
                       int frames);

/* For a body with an input and two outputs, the same in three stages. First: how many steps fall
 * within `frames`, which is cut until they are at most TK_RESAMPLER_BATCH. */
int tk_resampler_steps(const struct tk_resampler *resampler, int *frames);

/* How many frames, from 1 to `most`, can be taken so that no step falls in any but the first. */
static inline int tk_resampler_frames_of_step(const struct tk_resampler *resampler, int most)
{
    uint64_t rest = (uint32_t)resampler->phase;
    int frames = 1;
    for (; frames < most && (rest += resampler->advance) >> 32 == 0; frames++)
        continue;
    return frames;
}

/* Second: writes `gain` times the input at each of those steps, through two poles at 0.4 of the
 * body's rate. `in` may be null for silence. False, and nothing is written, if all would be 0. */
bool tk_resampler_take(struct tk_resampler *resampler, const float *in, int frames, float gain,
                       float *samples);

/* Third: turns each channel of the steps' samples into `frames` of `out`. */
void tk_resampler_give_pair(struct tk_resampler *resampler, float *const samples[2],
                            float *const out[2], int frames);

/* The same filter for a ratio of exactly 1, 2 or 4, at a third of the cost. */
struct tk_upsampler {
    int ratio;
    tk_quad feedback[2], taps[4][2]; /* for each pair of poles; the taps by the frame of a step */
    tk_quad state[2];
};

/* At rest. */
void tk_upsampler_init(struct tk_upsampler *upsampler, int ratio);

static inline void tk_upsampler_rest(struct tk_upsampler *upsampler)
{
    upsampler->state[0] = upsampler->state[1] = (tk_quad){0};
}

/* Writes `frames` samples, a multiple of 4. */
void tk_upsampler_run(struct tk_upsampler *upsampler, const float *in, float *out, int frames);

#endif
