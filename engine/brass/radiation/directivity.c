#include "engine/brass/radiation/directivity.h"

#include <math.h>

/* With s in units of the beaming frequency: 1 + (high s^2 + band s) / (s^2 + s / quality + 1). */
static const struct pattern {
    float high, band, quality;
} patterns[] = {
    [TK_FACING_ALL_ROUND] = {.quality = 1},
    [TK_FACING_FRONT] = {.high = 3, .band = 3, .quality = 0.5f}, /* (1 + 4 s) / (1 + s) */
    [TK_FACING_AWAY] = {.high = -1,
                        .band = -1.41421f,
                        .quality = 0.707107f}, /* Butterworth's low-pass */
};

/* Sound from a bell's middle and from its rim does not arrive together. An all-pass filter stands
 * for that: it leaves the spectrum alone, and lowers the peak of a shock that is beamed forward. */
static const float all_pass_hz = 1700, all_pass_quality = 1.2f;

/* No listener is right on the axis, and above this the beam is too narrow to take them in. */
static const float low_pass_hz = 7500, low_pass_quality = 0.707107f;

double tk_directivity_power(enum tk_facing facing, double ratio)
{
    const struct pattern *pattern = &patterns[facing];
    double real = 1 - ratio * ratio, imaginary = ratio / pattern->quality;
    double top_real = real - pattern->high * ratio * ratio;
    double top_imaginary = imaginary + pattern->band * ratio;
    return (top_real * top_real + top_imaginary * top_imaginary) /
           (real * real + imaginary * imaginary);
}

void tk_directivity_filter_init(struct tk_directivity_filter *filter, enum tk_facing facing,
                                double beaming_hz, double rate_hz)
{
    *filter = (struct tk_directivity_filter){.facing = facing};
    tk_resonator_tune(&filter->beam, (float)(beaming_hz / rate_hz), patterns[facing].quality);
    tk_resonator_tune(&filter->all_pass, (float)(all_pass_hz / rate_hz), all_pass_quality);
    double warped = tan(M_PI * fmin(low_pass_hz / rate_hz, 0.45)) / M_PI;
    tk_resonator_tune(&filter->low_pass, (float)warped, low_pass_quality);
}

void tk_directivity_filter_run(struct tk_directivity_filter *filter, float *samples, int count)
{
    if (filter->facing == TK_FACING_ALL_ROUND)
        return;
    const struct pattern pattern = patterns[filter->facing];
    struct tk_directivity_filter state = *filter;
    for (int i = 0; i < count; i++) {
        struct tk_resonance parts = tk_resonator_step(&state.beam, samples[i]);
        float sample = samples[i] + pattern.high * parts.high + pattern.band * parts.band;
        if (state.facing == TK_FACING_FRONT) {
            sample -= 2 / all_pass_quality * tk_resonator_step(&state.all_pass, sample).band;
            parts = tk_resonator_step(&state.low_pass, sample);
            sample -= parts.high + parts.band / low_pass_quality;
        }
        samples[i] = sample;
    }
    *filter = state;
}
