/* The tube is linear, and its bell pressure is the base of the output. That is oversampled, takes
 * what steepening adds (nonlinear.h), passes the mute and is resampled to the host's rate. */
#include "engine/brass/radiation/horn.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/tube_state.h"
#include "engine/brass/radiation/mute.h"
#include "engine/brass/radiation/nonlinear.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/units.h"

/* The resampler leaves images of the strong low harmonics in the treble, 85 dB down, where a bell's
 * beam would raise them. So the treble is raised by a shelf before it, and lowered again after it.
 */
static const float emphasis = 20;
static const double emphasis_corner = 1.0 / 100; /* where the shelf starts, over the host's rate */

struct tk_horn_plan {
    struct tk_tube_plan *tube;
    struct tk_nonlinear_plan nonlinear;
    double host_hz, bell_radius_m;
    float emphasis_coefficient, deemphasis_coefficient;
};

struct tk_horn {
    const struct tk_horn_plan *plan;
    struct tk_tube *tube;
    tk_horn_player_fn *play;
    void *player;
    struct tk_horn_controls controls;
    struct tk_tube_trace trace;
    float gain;
    float emphasis_state, deemphasis_state;
    float oversampled[TK_MOST_OVERSAMPLED];
    int oversampled_used;
    struct tk_mute_filter mute;
    struct tk_upsampler up;
    struct tk_resampler down;
    struct tk_nonlinear nonlinear;
    int delay_index;
    float delay_pa[];
};

struct tk_horn_plan *tk_horn_plan_new(const struct tk_bore *bore, const struct tk_context *context,
                                      struct tk_error *error)
{
    struct tk_tube_plan *tube = tk_tube_plan_new(bore, tk_tube_method_for(bore, context), error);
    if (!tube)
        return NULL;
    /* A power of two, which the upsampler needs. */
    int ratio = 1;
    while (ratio * tube->rate_hz < (context->quality == TK_STUDIO ? 96000 : 64000))
        ratio *= 2;
    struct tk_horn_plan *plan = calloc(1, sizeof *plan);
    if (!plan || !tk_nonlinear_plan_make(&plan->nonlinear, bore, tube, ratio)) {
        (void)tk_fail_memory(error);
        tk_tube_plan_free(tube);
        free(plan);
        return NULL;
    }
    plan->tube = tube;
    plan->host_hz = context->rate_hz;
    double corner_hz = emphasis_corner * fmin(plan->host_hz, 48000);
    plan->emphasis_coefficient =
        tk_bilinear_pole_coefficient(emphasis * corner_hz, plan->nonlinear.rate_hz);
    plan->deemphasis_coefficient = tk_bilinear_pole_coefficient(corner_hz, plan->host_hz);
    plan->bell_radius_m = tk_bore_radius(bore, tk_bore_end(bore));
    return plan;
}

void tk_horn_plan_free(struct tk_horn_plan *plan)
{
    if (plan)
        tk_tube_plan_free(plan->tube);
    free(plan);
}

double tk_horn_plan_rate(const struct tk_horn_plan *plan)
{
    return plan->tube->rate_hz;
}

double tk_horn_plan_cost(const struct tk_horn_plan *plan)
{
    const double cell_s = plan->tube->one_network ? 3.2e-9 : 5.6e-9;
    const double step_s = 170e-9, oversampled_s = 80e-9;
    double cells = (plan->tube->padded + (double)plan->tube->stride) / 2;
    return plan->tube->rate_hz * (cells * cell_s + step_s) +
           plan->nonlinear.rate_hz * oversampled_s;
}

struct tk_horn *tk_horn_new(const struct tk_horn_plan *plan)
{
    struct tk_horn *horn =
        tk_allocate(1, sizeof *horn + (size_t)abs(plan->nonlinear.alignment) * sizeof(float));
    struct tk_tube *tube = tk_tube_new(plan->tube);
    if (!horn || !tube) {
        free(horn);
        tk_tube_free(tube);
        return NULL;
    }
    horn->plan = plan;
    horn->tube = tube;
    tk_upsampler_init(&horn->up, plan->nonlinear.count / TK_TUBE_TICK);
    tk_nonlinear_init(&horn->nonlinear, &plan->nonlinear);
    tk_resampler_init(&horn->down, plan->nonlinear.rate_hz, plan->host_hz);
    tk_mute_filter_init(&horn->mute, plan->bell_radius_m, plan->nonlinear.rate_hz);
    tk_horn_rest(horn);
    return horn;
}

void tk_horn_free(struct tk_horn *horn)
{
    if (horn)
        tk_tube_free(horn->tube);
    free(horn);
}

struct tk_tube *tk_horn_tube(struct tk_horn *horn)
{
    return horn->tube;
}

void tk_horn_rest(struct tk_horn *horn)
{
    tk_tube_rest(horn->tube);
    tk_upsampler_rest(&horn->up);
    tk_resampler_rest(&horn->down);
    tk_mute_filter_rest(&horn->mute);
    memset(&horn->trace, 0, sizeof horn->trace);
    memset(horn->delay_pa, 0, (size_t)abs(horn->plan->nonlinear.alignment) * sizeof(float));
    tk_nonlinear_rest(&horn->nonlinear);
    horn->gain = -1;
    horn->emphasis_state = horn->deemphasis_state = 0;
    horn->oversampled_used = horn->plan->nonlinear.count;
}

static void apply_delay(struct tk_horn *horn, float *tick)
{
    const int length = abs(horn->plan->nonlinear.alignment);
    for (int n = 0; length > 0 && n < TK_TUBE_TICK; n++) {
        float oldest = horn->delay_pa[horn->delay_index];
        horn->delay_pa[horn->delay_index] = tick[n];
        horn->delay_index = horn->delay_index + 1 < length ? horn->delay_index + 1 : 0;
        tick[n] = oldest;
    }
}

/* The power that leaves a bell of radius a, spread over a sphere of radius d, has a / 2d of the
 * bell's pressure. Peaks x beyond full scale are bent to 2 - 1 / x. */
static void apply_gain(struct tk_horn *horn)
{
    const int count = horn->plan->nonlinear.count;
    const float to =
        horn->controls.gain * (float)(horn->plan->bell_radius_m / (2 * TK_FULL_SCALE_PA));
    const float from = horn->gain < 0 ? to : horn->gain;
    const float slope = (to - from) / (float)count;
    tk_quad gains = from + slope * (tk_quad){0, 1, 2, 3};
    for (float *at = horn->oversampled; at < horn->oversampled + count;
         at += 4, gains += 4 * slope) {
        tk_quad samples = tk_quad_load(at) * gains;
        tk_quad within = 1 / tk_quad_max(tk_quad_abs(samples), tk_quad_splat(1));
        tk_quad_store(at, samples * within * (2 - within));
    }
    horn->gain = to;
}

/* A bilinear pole, four samples at a time. Its state is the sum of the inputs so far, each decayed
 * by its age, which two doublings gather. */
static void emphasise(struct tk_horn *horn)
{
    const float g = horn->plan->emphasis_coefficient, keep = 1 - 2 * g, twice = keep * keep;
    const tk_quad decays = {keep, twice, keep * twice, twice * twice};
    const tk_quad once_on = {0, keep, keep, keep}, twice_on = {0, 0, twice, twice};
    tk_quad state = tk_quad_splat(horn->emphasis_state);
    for (float *at = horn->oversampled; at < horn->oversampled + horn->plan->nonlinear.count;
         at += 4) {
        tk_quad samples = tk_quad_load(at), after = 2 * g * samples;
        after += once_on * TK_QUAD_SHUFFLE(after, after, 0, 0, 1, 2);
        after += twice_on * TK_QUAD_SHUFFLE(after, after, 0, 0, 0, 1);
        after += decays * state;
        tk_quad before = TK_QUAD_SHUFFLE(after, after, 3, 0, 1, 2);
        tk_quad last = TK_QUAD_SHUFFLE(after, after, 3, 3, 3, 3);
        before[0] = state[0];
        tk_quad_store(at, samples + (emphasis - 1) * (1 - g) * (samples - before));
        state = last;
    }
    horn->emphasis_state = state[0];
}

static void tick(struct tk_horn *horn)
{
    horn->play(horn->player, &horn->trace, &horn->controls);
    tk_tube_tick(horn->tube, &horn->controls.tube, &horn->trace);
    horn->oversampled_used = 0;
    if (horn->tube->still) {
        memset(horn->oversampled, 0, sizeof horn->oversampled);
        return;
    }
    float outgoing_pa[TK_TUBE_TICK], bell_pa[TK_TUBE_TICK];
    memcpy(outgoing_pa, horn->trace.outgoing_pa, sizeof outgoing_pa);
    memcpy(bell_pa, horn->trace.bell_pa, sizeof bell_pa);
    apply_delay(horn, horn->plan->nonlinear.alignment > 0 ? outgoing_pa : bell_pa);
    tk_upsampler_run(&horn->up, bell_pa, horn->oversampled, horn->plan->nonlinear.count);
    tk_nonlinear_tick(&horn->nonlinear, horn->tube, horn->controls.brassiness, outgoing_pa,
                      horn->oversampled);
    tk_mute_filter_run(&horn->mute, &horn->controls.tube.fingering, horn->oversampled,
                       horn->plan->nonlinear.count);
    apply_gain(horn);
    emphasise(horn);
}

static void supply(void *body, float *samples, int count)
{
    struct tk_horn *horn = body;
    while (count > 0) {
        if (horn->oversampled_used == horn->plan->nonlinear.count)
            tick(horn);
        int ready = horn->plan->nonlinear.count - horn->oversampled_used;
        int taken = count < ready ? count : ready;
        memcpy(samples, horn->oversampled + horn->oversampled_used,
               (size_t)taken * sizeof *samples);
        horn->oversampled_used += taken;
        samples += taken;
        count -= taken;
    }
}

void tk_horn_render(struct tk_horn *horn, tk_horn_player_fn *play, void *player, float *out,
                    int frames)
{
    horn->play = play;
    horn->player = player;
    tk_resampler_pull(&horn->down, supply, horn, out, frames);
    const float g = horn->plan->deemphasis_coefficient, cut = (1 - 1 / emphasis) * (1 - g);
    float state = horn->deemphasis_state;
    for (int i = 0; i < frames; i++) {
        float sample = out[i];
        out[i] = sample - cut * (sample - state);
        state = (1 - 2 * g) * state + 2 * g * sample;
    }
    horn->deemphasis_state = state;
}
