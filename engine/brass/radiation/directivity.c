#include "engine/brass/radiation/directivity.h"

#include <math.h>
#include <string.h>

enum { UPDATE_FRAMES = 64 }; /* between two moves of the bell */

enum { AXIS, LOBE, ALL_PASS, UNUSED }; /* the lanes of the sections */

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
    struct tk_shelf_filter axis = {.half_turn =
                                       (float)(M_PI * narrowest_ka * beam.ka_1_hz / rate_hz),
                                   .high = narrowest_ka,
                                   .low = 1};
    struct tk_section all_pass = {.half_turn = (float)(M_PI * all_pass_hz / rate_hz),
                                  .damping = 1 / all_pass_quality,
                                  .high = 1,
                                  .band = -1 / all_pass_quality,
                                  .low = 1};
    *filter = (struct tk_directivity_filter){
        .beam = beam, .rate_hz = (float)rate_hz, .noise = tk_noise_seeded(seed)};
    filter->sway = tk_value_noise_start(&filter->noise);
    tk_sections_tune(&filter->sections, AXIS, tk_section_of_shelf(axis));
    tk_sections_tune(&filter->sections, ALL_PASS, all_pass);
    tk_sections_tune(&filter->sections, UNUSED, TK_FLAT_SECTION);
}

void tk_directivity_filter_rest(struct tk_directivity_filter *filter)
{
    tk_sections_rest(&filter->sections);
    filter->frames_to_update = 0;
}

/* The lobe is Butterworth's shelf, (1 + sqrt(2 m) s + m s^2) / (1 + sqrt(2) s + s^2). */
static void turn_bell(struct tk_directivity_filter *filter, float sway_degrees)
{
    float sway = tk_value_noise_step(&filter->sway, &filter->noise,
                                     sway_hz * UPDATE_FRAMES / filter->rate_hz);
    struct lobe lobe = lobe_at((float)filter->beam.degrees + sway_degrees * sway);
    float corner_hz = (float)filter->beam.ka_1_hz / lobe.y_per_ka;
    tk_sections_tune(
        &filter->sections, LOBE,
        (struct tk_section){.half_turn = (float)M_PI * fminf(corner_hz / filter->rate_hz, 1),
                            .damping = (float)M_SQRT2,
                            .high = lobe.floor,
                            .band = sqrtf(2 * lobe.floor),
                            .low = 1});
    filter->frames_to_update = UPDATE_FRAMES;
}

void tk_directivity_filter_run(struct tk_directivity_filter *filter, float sway_degrees,
                               const float *in, float *out, int count)
{
    if (isnan(filter->beam.degrees)) {
        memcpy(out, in, (size_t)count * sizeof *out);
        return;
    }
    for (int done = 0, now; done < count; done += now) {
        if (filter->frames_to_update == 0)
            turn_bell(filter, sway_degrees);
        now = count - done < filter->frames_to_update ? count - done : filter->frames_to_update;
        tk_sections_chain(&filter->sections, in + done, out + done, now);
        filter->frames_to_update -= now;
    }
}
