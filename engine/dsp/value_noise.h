/* Smooth noise from -1 to 1: random values at uneven intervals, joined by smoothstep curves. Its
 * RMS is 0.5, and most of its power lies under half the rate of new values. Any thread, one at a
 * time. */
#ifndef TK_DSP_VALUE_NOISE_H
#define TK_DSP_VALUE_NOISE_H

#include "engine/dsp/noise.h"

struct tk_value_noise {
    float from, to;
    float progress; /* from 0 to 1 */
    float speed;    /* of this interval, over the mean */
};

static inline struct tk_value_noise tk_value_noise_start(struct tk_noise *source)
{
    return (struct tk_value_noise){.to = tk_noise_next(source), .progress = 1};
}

/* Moves on by `values` intervals, on average, which must be well under 1. */
static inline float tk_value_noise_step(struct tk_value_noise *noise, struct tk_noise *source,
                                        float values)
{
    if (noise->progress >= 1) {
        noise->from = noise->to;
        noise->to = tk_noise_next(source);
        noise->speed = 1 + 0.4f * tk_noise_next(source);
        noise->progress = 0;
    }
    float x = noise->progress;
    noise->progress += values * noise->speed;
    return noise->from + (noise->to - noise->from) * x * x * (3 - 2 * x);
}

#endif
