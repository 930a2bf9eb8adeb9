/* The tube is linear, and its bell pressure is the base of the output. Nonlinear steepening is a
 * side chain: the outgoing wave is tapped inside the bore, oversampled and steepened, and its
 * difference from the linear wave is radiated through a filter that stands for the bell. The wave's
 * travel time from tap to bell covers the steepener's look-ahead. */
#include "engine/brass/radiation/horn.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/tube_state.h"
#include "engine/brass/radiation/flare.h"
#include "engine/brass/radiation/mute.h"
#include "engine/brass/radiation/steepen.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/resampler.h"

enum { MOST_OVERSAMPLED = 4 * TK_TUBE_TICK }; /* samples in a tick */

static const double look_ahead_s = 1.25e-3;
static const double shock_hz = 11000; /* the walls thicken a shock, as a low-pass at about this */
static const double dc_hz =
    8; /* the corner of the DC blocker; a steady pressure only shifts the whole wave */

struct tk_horn_plan {
    struct tk_tube_plan *tube;
    double host_hz, oversampled_hz;
    int oversampled_count; /* in a tick */
    double bell_radius_m;
    struct tk_flare flare;
    float dc_coefficient, shock_coefficient; /* of one-pole filters */
    int steepener_delay;                     /* in oversampled samples */
    int alignment; /* steps by which the outgoing wave is delayed, or the bell's if negative */
};

/* All that is needed only while the wave steepens. */
struct nonlinear {
    bool running;
    int idle_ticks;
    float advance;
    float dc_pa;
    float smooth_pa, gap_flow;
    struct tk_resonator flare;
    float linear_pa[TK_STEEPEN_MOST_DELAY + 1 + MOST_OVERSAMPLED]; /* the latest, as they went in */
    struct tk_resampler up;
    struct tk_steepener steepener;
};

struct tk_horn {
    const struct tk_horn_plan *plan;
    struct tk_tube *tube;
    tk_horn_player_fn *play;
    void *player;
    struct tk_horn_controls controls;
    struct tk_tube_trace trace;
    float gain;
    float oversampled[MOST_OVERSAMPLED];
    int oversampled_used;
    struct tk_mute_filter mute;
    struct tk_resampler up, down;
    struct nonlinear nonlinear;
    int delay_index;
    float delay_pa[];
};

static void plan_delays(struct tk_horn_plan *plan)
{
    int ratio = plan->oversampled_count / TK_TUBE_TICK;
    int travel =
        (int)lround((plan->flare.delay_s - 0.6 / (2 * M_PI * shock_hz)) * plan->oversampled_hz);
    int least = (int)fmin(look_ahead_s * plan->oversampled_hz, TK_STEEPEN_MOST_DELAY - ratio);
    plan->alignment = (int)floor((double)(travel - least) / ratio);
    plan->steepener_delay = travel - plan->alignment * ratio;
}

struct tk_horn_plan *tk_horn_plan_new(const struct tk_bore *bore, const struct tk_context *context,
                                      struct tk_error *error)
{
    double rate_hz = tk_tube_rate(bore, context->quality);
    struct tk_tube_plan *tube = tk_tube_plan_new(bore, rate_hz, context->isa, error);
    if (!tube)
        return NULL;
    struct tk_horn_plan *plan = calloc(1, sizeof *plan);
    if (!plan || !tk_flare_fit(&plan->flare, bore, tube->tap_position_m, tube->tap_radius_m)) {
        (void)tk_fail_memory(error);
        tk_tube_plan_free(tube);
        free(plan);
        return NULL;
    }
    /* A power of two, which the resampler counts exactly. */
    int ratio = 1;
    while (ratio * rate_hz < (context->quality == TK_STUDIO ? 96000 : 64000))
        ratio *= 2;
    plan->tube = tube;
    plan->host_hz = context->rate_hz;
    plan->oversampled_hz = ratio * rate_hz;
    plan->oversampled_count = ratio * TK_TUBE_TICK;
    plan->bell_radius_m = tk_bore_radius(bore, tk_bore_end(bore));
    plan->dc_coefficient = tk_one_pole_coefficient(dc_hz, rate_hz);
    plan->shock_coefficient = tk_one_pole_coefficient(shock_hz, plan->oversampled_hz);
    plan_delays(plan);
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
    const double cell_s = 6e-9, step_s = 150e-9, oversampled_s = 120e-9;
    double cells = (plan->tube->padded + (double)plan->tube->stride) / 2;
    return plan->tube->rate_hz * (cells * cell_s + step_s) + plan->oversampled_hz * oversampled_s;
}

struct tk_horn *tk_horn_new(const struct tk_horn_plan *plan)
{
    struct tk_horn *horn =
        tk_allocate(1, sizeof *horn + (size_t)abs(plan->alignment) * sizeof(float));
    struct tk_tube *tube = tk_tube_new(plan->tube);
    if (!horn || !tube) {
        free(horn);
        tk_tube_free(tube);
        return NULL;
    }
    horn->plan = plan;
    horn->tube = tube;
    tk_resampler_init(&horn->up, plan->tube->rate_hz, plan->oversampled_hz);
    tk_resampler_init(&horn->nonlinear.up, plan->tube->rate_hz, plan->oversampled_hz);
    tk_resampler_init(&horn->down, plan->oversampled_hz, plan->host_hz);
    tk_mute_filter_init(&horn->mute, plan->bell_radius_m, plan->oversampled_hz);
    tk_resonator_tune(&horn->nonlinear.flare, (float)(plan->flare.hz / plan->oversampled_hz),
                      (float)plan->flare.quality);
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
    tk_resampler_rest(&horn->up);
    tk_resampler_rest(&horn->down);
    tk_mute_filter_rest(&horn->mute);
    memset(&horn->trace, 0, sizeof horn->trace);
    memset(horn->delay_pa, 0, (size_t)abs(horn->plan->alignment) * sizeof(float));
    horn->nonlinear.running = false;
    horn->gain = -1;
    horn->oversampled_used = horn->plan->oversampled_count;
}

static void start_steepening(struct nonlinear *nonlinear, int delay)
{
    nonlinear->running = true;
    nonlinear->advance = nonlinear->dc_pa = nonlinear->smooth_pa = nonlinear->gap_flow = 0;
    nonlinear->flare.band = nonlinear->flare.low = 0;
    memset(nonlinear->linear_pa, 0, sizeof nonlinear->linear_pa);
    tk_resampler_rest(&nonlinear->up);
    tk_steepener_rest(&nonlinear->steepener, delay);
}

/* A tk_body_fn for samples that are already there. */
static void read_samples(void *cursor, float *samples, int count)
{
    const float **from = (const float **)cursor;
    memcpy(samples, *from, (size_t)count * sizeof *samples);
    *from += count;
}

static void upsample(struct tk_resampler *up, const float *tick, float *oversampled, int count)
{
    tk_resampler_pull(up, read_samples, (void *)&tick, oversampled, count);
}

/* Gives the steepened wave less the plain one. */
static void steepen(struct tk_horn *horn, float *outgoing_pa, float *difference_pa)
{
    const struct tk_horn_plan *plan = horn->plan;
    struct nonlinear *nonlinear = &horn->nonlinear;

    for (int n = 0; n < TK_TUBE_TICK; n++)
        outgoing_pa[n] -= tk_one_pole(&nonlinear->dc_pa, plan->dc_coefficient, outgoing_pa[n]);
    const int count = plan->oversampled_count, kept = plan->steepener_delay + 1;
    float *linear_pa = nonlinear->linear_pa;
    upsample(&nonlinear->up, outgoing_pa, linear_pa + kept, count);
    double advance_s = tk_steepen_advance(&plan->tube->air, tk_tube_steepening_length(horn->tube));
    float advance = (float)(horn->controls.brassiness * advance_s * plan->oversampled_hz);
    tk_steepen(&nonlinear->steepener, linear_pa + kept, difference_pa, count, nonlinear->advance,
               advance);
    nonlinear->advance = advance;
    for (int i = 0; i < count; i++)
        difference_pa[i] -= (linear_pa[i] + 4 * linear_pa[i + 1] + linear_pa[i + 2]) * (1.0f / 6);
    memmove(linear_pa, linear_pa + count, (size_t)kept * sizeof *linear_pa);
}

/* Filters the difference by the flare and the mute's gap, and adds it to the output. At these
 * frequencies the gap lies between two of the bell's resistances. */
static void radiate_difference(struct tk_horn *horn, const float *difference_pa)
{
    const struct tk_horn_plan *plan = horn->plan;
    struct nonlinear *nonlinear = &horn->nonlinear;
    const struct tk_mute_gap_scheme gap =
        tk_mute_gap_scheme_of(&plan->tube->bell, horn->tube->gap, plan->oversampled_hz);
    const float open = (float)(1 / (1 + gap.impedance / (2 * plan->tube->bell.resistance)));
    const float follow = (float)(2 * gap.share);

    const float high = (float)plan->flare.high, band = (float)plan->flare.band;
    struct tk_resonator flare = nonlinear->flare;
    float smooth_pa = nonlinear->smooth_pa, gap_flow = nonlinear->gap_flow;
    for (int i = 0; i < plan->oversampled_count; i++) {
        tk_one_pole(&smooth_pa, plan->shock_coefficient, difference_pa[i]);
        struct tk_resonance passed = tk_resonator_step(&flare, smooth_pa);
        float added = open * (high * passed.high + band * passed.band - gap_flow);
        horn->oversampled[i] += gap_flow + added;
        gap_flow += follow * added;
    }
    nonlinear->flare = flare;
    nonlinear->smooth_pa = smooth_pa;
    nonlinear->gap_flow = gap_flow;
}

static void add_steepening(struct tk_horn *horn, float *outgoing_pa)
{
    enum { TICKS_TO_DRAIN = 64 };
    struct nonlinear *nonlinear = &horn->nonlinear;
    if (horn->controls.brassiness > 0) {
        if (!nonlinear->running)
            start_steepening(nonlinear, horn->plan->steepener_delay);
        nonlinear->idle_ticks = 0;
    } else if (!nonlinear->running || ++nonlinear->idle_ticks > TICKS_TO_DRAIN) {
        nonlinear->running = false;
        return;
    }
    float difference_pa[MOST_OVERSAMPLED];
    steepen(horn, outgoing_pa, difference_pa);
    radiate_difference(horn, difference_pa);
}

static void apply_delay(struct tk_horn *horn, float *tick)
{
    const int length = abs(horn->plan->alignment);
    for (int n = 0; length > 0 && n < TK_TUBE_TICK; n++) {
        float oldest = horn->delay_pa[horn->delay_index];
        horn->delay_pa[horn->delay_index] = tick[n];
        horn->delay_index = horn->delay_index + 1 < length ? horn->delay_index + 1 : 0;
        tick[n] = oldest;
    }
}

/* The power that leaves a bell of radius a, spread over a sphere of radius d, has a / 2d of the
 * bell's pressure. */
static void apply_gain(struct tk_horn *horn)
{
    const int count = horn->plan->oversampled_count;
    const float to = horn->controls.gain * (float)horn->plan->bell_radius_m / 2;
    const float from = horn->gain < 0 ? to : horn->gain;
    const float slope = (to - from) / (float)count;
    for (int i = 0; i < count; i++) {
        float sample = horn->oversampled[i] * (from + slope * (float)i);
        horn->oversampled[i] = fabsf(sample) > 1 ? copysignf(2, sample) - 1 / sample : sample;
    }
    horn->gain = to;
}

static void tick(struct tk_horn *horn)
{
    horn->play(horn->player, &horn->trace, &horn->controls);
    tk_tube_tick(horn->tube, &horn->controls.tube, &horn->trace);
    float outgoing_pa[TK_TUBE_TICK], bell_pa[TK_TUBE_TICK];
    memcpy(outgoing_pa, horn->trace.outgoing_pa, sizeof outgoing_pa);
    memcpy(bell_pa, horn->trace.bell_pa, sizeof bell_pa);
    apply_delay(horn, horn->plan->alignment > 0 ? outgoing_pa : bell_pa);
    upsample(&horn->up, bell_pa, horn->oversampled, horn->plan->oversampled_count);
    add_steepening(horn, outgoing_pa);
    tk_mute_filter_run(&horn->mute, &horn->controls.tube.fingering, horn->oversampled,
                       horn->plan->oversampled_count);
    apply_gain(horn);
    horn->oversampled_used = 0;
}

static void supply(void *body, float *samples, int count)
{
    struct tk_horn *horn = body;
    while (count > 0) {
        if (horn->oversampled_used == horn->plan->oversampled_count)
            tick(horn);
        int ready = horn->plan->oversampled_count - horn->oversampled_used;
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
}
