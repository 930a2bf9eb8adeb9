#include "engine/brass/radiation/directivity.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/one_pole.h"

enum { UPDATE_FRAMES = 64 }; /* between two moves of the bell */

static const float narrowest_ka = 6; /* K */
static const float half_power_ka = 1.62f;
static const float sway_hz = 1.3f; /* new directions a second */

/* Sound from a bell's middle and from its rim does not arrive together. An all-pass filter stands
 * for that: it leaves the spectrum alone, and lowers the peak of a shock that is beamed forward. */
static const float all_pass_hz = 1700, all_pass_quality = 1.2f;

struct lobe {
    float y_per_ka;
    float floor; /* m */
};

static struct lobe lobe_at(float degrees)
{
    float y_per_ka = fmaxf(2 * fabsf(sinf(degrees * (float)M_PI / 360)) / half_power_ka, 1e-3f);
    float y = narrowest_ka * y_per_ka;
    return (struct lobe){.y_per_ka = y_per_ka, .floor = 1 / sqrtf(1 + y * y * y * y)};
}

double tk_bell_beam_power(struct tk_bell_beam beam, double hz)
{
    if (isnan(beam.degrees))
        return 1;
    struct lobe lobe = lobe_at((float)beam.degrees);
    double ka = hz / beam.ka_1_hz, y4 = pow(ka * lobe.y_per_ka, 4);
    return (1 + ka * ka) / (1 + ka * ka / (narrowest_ka * narrowest_ka)) *
           (1 + lobe.floor * lobe.floor * y4) / (1 + y4);
}

void tk_directivity_filter_init(struct tk_directivity_filter *filter, struct tk_bell_beam beam,
                                double rate_hz, uint32_t seed)
{
    /* Not prewarped, so that the rise from ka = 1 is right even where the pole is near half the
     * rate. */
    double half_turn = M_PI * narrowest_ka * beam.ka_1_hz / rate_hz;
    *filter =
        (struct tk_directivity_filter){.beam = beam,
                                       .rate_hz = (float)rate_hz,
                                       .axis_coefficient = (float)(half_turn / (1 + half_turn)),
                                       .noise = tk_noise_seeded(seed)};
    filter->sway = tk_value_noise_start(&filter->noise);
    tk_resonator_tune(&filter->all_pass, (float)(all_pass_hz / rate_hz), all_pass_quality);
}

void tk_directivity_filter_rest(struct tk_directivity_filter *filter)
{
    filter->axis_state = filter->lobe.band = filter->lobe.low = 0;
    filter->all_pass.band = filter->all_pass.low = 0;
    filter->frames_to_update = 0;
}

/* The lobe is Butterworth's shelf, (1 + sqrt(2 m) s + m s^2) / (1 + sqrt(2) s + s^2). */
static void turn_bell(struct tk_directivity_filter *filter, float sway_degrees)
{
    float sway = tk_value_noise_step(&filter->sway, &filter->noise,
                                     sway_hz * UPDATE_FRAMES / filter->rate_hz);
    struct lobe lobe = lobe_at((float)filter->beam.degrees + sway_degrees * sway);
    float corner_hz = (float)filter->beam.ka_1_hz / lobe.y_per_ka;
    tk_resonator_tune(&filter->lobe, fminf(corner_hz / filter->rate_hz, 1), (float)M_SQRT1_2);
    filter->lobe_high = lobe.floor - 1;
    filter->lobe_band = (float)M_SQRT2 * (sqrtf(lobe.floor) - 1);
    filter->frames_to_update = UPDATE_FRAMES;
}

void tk_directivity_filter_run(struct tk_directivity_filter *filter, float sway_degrees,
                               const float *in, float *out, int count)
{
    if (isnan(filter->beam.degrees)) {
        memcpy(out, in, (size_t)count * sizeof *out);
        return;
    }
    struct tk_directivity_filter state = *filter;
    for (int i = 0; i < count; i++) {
        if (state.frames_to_update == 0)
            turn_bell(&state, sway_degrees);
        state.frames_to_update--;
        float low = tk_bilinear_pole(&state.axis_state, state.axis_coefficient, in[i]);
        float sample = low + narrowest_ka * (in[i] - low);
        struct tk_resonance parts = tk_resonator_step(&state.lobe, sample);
        sample += state.lobe_high * parts.high + state.lobe_band * parts.band;
        out[i] = sample - 2 / all_pass_quality * tk_resonator_step(&state.all_pass, sample).band;
    }
    *filter = state;
}
