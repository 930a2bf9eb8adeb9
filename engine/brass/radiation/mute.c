#include "engine/brass/radiation/mute.h"

#include <math.h>

#include "engine/brass/bore/bell.h"

static const double trumpet_bell_m = 0.062; /* the radius for which the modes are given */
static const float glide_s = 0.008f;

static struct tk_mute_response response_of(const struct tk_fingering *fingering)
{
    static const struct tk_mute_response responses[] = {
        [TK_MUTE_NONE] = {.direct = 1,
                          .high_pass = 0,
                          .modes = {{.hz = 2600, .quality = 2, .gain = 0},
                                    {.hz = 4000, .quality = 3, .gain = 0},
                                    {.hz = 7000, .quality = 3, .gain = 0}}},
        [TK_MUTE_STRAIGHT] = {.direct = 0.1f,
                              .high_pass = 1,
                              .modes = {{.hz = 1900, .quality = 2.5f, .gain = 1.5f},
                                        {.hz = 4300, .quality = 4, .gain = 1.1f},
                                        {.hz = 7500, .quality = 4, .gain = 0.7f}}},
        [TK_MUTE_CUP] = {.direct = 0.08f,
                         .high_pass = 0,
                         .modes = {{.hz = 1000, .quality = 2.5f, .gain = 1},
                                   {.hz = 2400, .quality = 3, .gain = 0.4f},
                                   {.hz = 5000, .quality = 3, .gain = 0.2f}}},
        [TK_MUTE_HARMON] = {.direct = 0.02f,
                            .high_pass = 1,
                            .modes = {{.hz = 1700, .quality = 7, .gain = 1.7f},
                                      {.hz = 3700, .quality = 6, .gain = 2.4f},
                                      {.hz = 7000, .quality = 5, .gain = 1.8f}}},
    };
    if (fingering->mute != TK_MUTE_PLUNGER)
        return responses[fingering->mute < TK_MUTE_PLUNGER ? fingering->mute : TK_MUTE_NONE];

    /* The cup's air is a Helmholtz resonator whose neck is the ring that it leaves open. */
    float ring = (float)tk_plunger_ring(fingering);
    struct tk_mute_response response = responses[TK_MUTE_NONE];
    response.direct = powf(ring, 0.45f);
    response.modes[0] = (struct tk_mute_mode){
        .hz = 2600 * sqrtf(ring), .quality = 3, .gain = 1.6f * (1 - ring) * powf(ring, 0.35f)};
    return response;
}

void tk_mute_filter_init(struct tk_mute_filter *filter, double bell_radius_m, double rate_hz)
{
    double size = fmin(fmax(bell_radius_m / trumpet_bell_m, 0.6), 4);
    *filter = (struct tk_mute_filter){.turns_per_hz = (float)(1 / (size * rate_hz)),
                                      .rate_hz = (float)rate_hz};
    tk_mute_filter_rest(filter);
}

void tk_mute_filter_rest(struct tk_mute_filter *filter)
{
    filter->fresh = true;
    for (int m = 0; m < TK_MUTE_MODES; m++)
        filter->resonators[m].band = filter->resonators[m].low = 0;
}

static float glide(float value, float target, float share)
{
    return fabsf(target - value) < 1e-4f ? target : value + share * (target - value);
}

static void glide_response(struct tk_mute_response *response, const struct tk_mute_response *target,
                           float share)
{
    response->direct = glide(response->direct, target->direct, share);
    response->high_pass = glide(response->high_pass, target->high_pass, share);
    for (int m = 0; m < TK_MUTE_MODES; m++) {
        struct tk_mute_mode *mode = &response->modes[m];
        mode->hz = glide(mode->hz, target->modes[m].hz, share);
        mode->quality = glide(mode->quality, target->modes[m].quality, share);
        mode->gain = glide(mode->gain, target->modes[m].gain, share);
    }
}

void tk_mute_filter_run(struct tk_mute_filter *filter, const struct tk_fingering *fingering,
                        float *samples, int count)
{
    const struct tk_mute_response target = response_of(fingering);
    if (filter->fresh)
        filter->response = target;
    if (target.direct == 1 && filter->response.direct == 1) {
        tk_mute_filter_rest(filter);
        filter->fresh = false;
        return;
    }
    filter->fresh = false;
    const struct tk_mute_response was = filter->response, *now = &filter->response;
    glide_response(&filter->response, &target, (float)count / (glide_s * filter->rate_hz));

    float gains[TK_MUTE_MODES], slopes[TK_MUTE_MODES];
    for (int m = 0; m < TK_MUTE_MODES; m++) {
        const struct tk_mute_mode *mode = &now->modes[m];
        tk_resonator_tune(&filter->resonators[m], mode->hz * filter->turns_per_hz, mode->quality);
        gains[m] = was.modes[m].gain / was.modes[m].quality;
        slopes[m] = (mode->gain / mode->quality - gains[m]) / (float)count;
    }
    const float direct_slope = (now->direct - was.direct) / (float)count;
    const float high_pass_slope = (now->high_pass - was.high_pass) / (float)count;
    for (int i = 0; i < count; i++) {
        float out = (was.direct + direct_slope * (float)i) * samples[i];
        float high_pass = was.high_pass + high_pass_slope * (float)i;
        for (int m = 0; m < TK_MUTE_MODES; m++) {
            struct tk_resonance ring = tk_resonator_step(&filter->resonators[m], samples[i]);
            out += (gains[m] + slopes[m] * (float)i) *
                   (ring.band + high_pass * (ring.high - ring.band));
        }
        samples[i] = out;
    }
}
