#include "engine/brass/radiation/directivity.h"

#include <math.h>

/* With s in units of the beaming frequency: 1 + (high s^2 + band s) / (s^2 + s / quality + 1). */
static const struct aspect {
    float high, band, quality;
} aspects[] = {
    [TK_FACING_ALL_ROUND] = {0, 0, 1},
    [TK_FACING_FRONT] = {3, 3, 0.5f},              /* (1 + 4 s) / (1 + s) */
    [TK_FACING_AWAY] = {-1, -1.41421f, 0.707107f}, /* Butterworth's low-pass */
};

/* Sound from a bell's middle and from its rim does not arrive together. An all-pass filter stands
 * for that: it leaves the spectrum alone, and lowers the peak of a shock that is beamed forward. */
static const float smear_hz = 1700, smear_quality = 1.2f;

/* No listener is right on the axis, and above this the beam is too narrow to take them in. */
static const float narrow_hz = 7500, narrow_quality = 0.707107f;

double tk_aspect_power(enum tk_facing facing, double ratio)
{
    const struct aspect *aspect = &aspects[facing];
    double real = 1 - ratio * ratio, imaginary = ratio / aspect->quality;
    double top_real = real - aspect->high * ratio * ratio;
    double top_imaginary = imaginary + aspect->band * ratio;
    return (top_real * top_real + top_imaginary * top_imaginary) /
           (real * real + imaginary * imaginary);
}

void tk_aspect_filter_init(struct tk_aspect_filter *filter, enum tk_facing facing,
                           double beaming_hz, double rate_hz)
{
    *filter = (struct tk_aspect_filter){.facing = facing};
    tk_resonator_tune(&filter->beam, (float)(beaming_hz / rate_hz), aspects[facing].quality);
    tk_resonator_tune(&filter->smear, (float)(smear_hz / rate_hz), smear_quality);
    double warped = tan(M_PI * fmin(narrow_hz / rate_hz, 0.45)) / M_PI;
    tk_resonator_tune(&filter->narrow, (float)warped, narrow_quality);
}

void tk_aspect_filter_run(struct tk_aspect_filter *filter, float *samples, int count)
{
    if (filter->facing == TK_FACING_ALL_ROUND)
        return;
    const struct aspect aspect = aspects[filter->facing];
    struct tk_aspect_filter state = *filter;
    for (int i = 0; i < count; i++) {
        struct tk_resonance parts = tk_resonator_step(&state.beam, samples[i]);
        float sample = samples[i] + aspect.high * parts.high + aspect.band * parts.band;
        if (state.facing == TK_FACING_FRONT) {
            sample -= 2 / smear_quality * tk_resonator_step(&state.smear, sample).band;
            parts = tk_resonator_step(&state.narrow, sample);
            sample -= parts.high + parts.band / narrow_quality;
        }
        samples[i] = sample;
    }
    *filter = state;
}
