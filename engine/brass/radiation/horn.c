/* The tube is linear, and what leaves its bell is heard as it is. To that is added what steepening
 * would have changed: the outgoing wave is read inside the bore, raised to a fine rate and
 * steepened, and the difference is let out through a filter that stands for the bell. The wave's
 * own travel to the bell gives the steepener the time that it needs to look ahead. */
#include "engine/brass/radiation/horn.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/tube_state.h"
#include "engine/brass/radiation/flare.h"
#include "engine/brass/radiation/mute.h"
#include "engine/brass/radiation/steepen.h"
#include "engine/dsp/resampler.h"

enum { MOST_FINE = 4 * TK_TUBE_TICK }; /* fine samples in a tick */

static const double look_ahead_s = 1.25e-3;
static const double shock_hz = 11000; /* the walls thicken a shock, as a low-pass at about this */
static const double steady_hz = 8;    /* below which a pressure only shifts the whole wave */

struct tk_horn_plan {
    struct tk_tube_plan *tube;
    double host_hz, fine_hz;
    int fine_count; /* in a tick */
    double bell_radius_m;
    struct tk_flare flare;
    int steepener_delay; /* in fine samples */
    int wait; /* steps by which the outgoing wave is held back, or the bell's if negative */
};

/* All that is needed only while the wave steepens. */
struct blare {
    bool running;
    int idle_ticks;
    float lead;
    float steady_pa;
    float smooth_pa, gap_flow;
    struct tk_resonator flare;
    float plain_pa[TK_STEEPEN_MOST_DELAY + 1 + MOST_FINE]; /* the latest, as they went in */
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
    float fine[MOST_FINE];
    int fine_used;
    struct tk_mute_filter mute;
    struct tk_resampler up, down;
    struct blare blare;
    int waited;
    float waiting_pa[];
};

static void plan_delays(struct tk_horn_plan *plan)
{
    int ratio = plan->fine_count / TK_TUBE_TICK;
    int travel = (int)lround((plan->flare.delay_s - 0.6 / (2 * M_PI * shock_hz)) * plan->fine_hz);
    int least = (int)fmin(look_ahead_s * plan->fine_hz, TK_STEEPEN_MOST_DELAY - ratio);
    plan->wait = (int)floor((double)(travel - least) / ratio);
    plan->steepener_delay = travel - plan->wait * ratio;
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
    plan->fine_hz = ratio * rate_hz;
    plan->fine_count = ratio * TK_TUBE_TICK;
    plan->bell_radius_m = tk_bore_radius(bore, tk_bore_end(bore));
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
    const double cell_s = 6e-9, step_s = 150e-9, fine_s = 120e-9;
    double cells = (plan->tube->padded + (double)plan->tube->stride) / 2;
    return plan->tube->rate_hz * (cells * cell_s + step_s) + plan->fine_hz * fine_s;
}

struct tk_horn *tk_horn_new(const struct tk_horn_plan *plan)
{
    struct tk_horn *horn = tk_allocate(1, sizeof *horn + (size_t)abs(plan->wait) * sizeof(float));
    struct tk_tube *tube = tk_tube_new(plan->tube);
    if (!horn || !tube) {
        free(horn);
        tk_tube_free(tube);
        return NULL;
    }
    horn->plan = plan;
    horn->tube = tube;
    tk_resampler_init(&horn->up, plan->tube->rate_hz, plan->fine_hz);
    tk_resampler_init(&horn->blare.up, plan->tube->rate_hz, plan->fine_hz);
    tk_resampler_init(&horn->down, plan->fine_hz, plan->host_hz);
    tk_mute_filter_init(&horn->mute, plan->bell_radius_m, plan->fine_hz);
    tk_resonator_tune(&horn->blare.flare, (float)(plan->flare.hz / plan->fine_hz),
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
    memset(horn->waiting_pa, 0, (size_t)abs(horn->plan->wait) * sizeof(float));
    horn->blare.running = false;
    horn->gain = -1;
    horn->fine_used = horn->plan->fine_count;
}

static void start_blare(struct blare *blare, int delay)
{
    blare->running = true;
    blare->lead = blare->steady_pa = blare->smooth_pa = blare->gap_flow = 0;
    blare->flare.band = blare->flare.low = 0;
    memset(blare->plain_pa, 0, sizeof blare->plain_pa);
    tk_resampler_rest(&blare->up);
    tk_steepener_rest(&blare->steepener, delay);
}

/* A tk_body_fn for samples that are already there. */
static void hand_over(void *cursor, float *samples, int count)
{
    const float **from = (const float **)cursor;
    memcpy(samples, *from, (size_t)count * sizeof *samples);
    *from += count;
}

static void refine(struct tk_resampler *up, const float *tick, float *fine, int count)
{
    tk_resampler_pull(up, hand_over, (void *)&tick, fine, count);
}

/* Gives the steepened wave less the plain one. */
static void steepen(struct tk_horn *horn, float *outgoing_pa, float *change_pa)
{
    const struct tk_horn_plan *plan = horn->plan;
    struct blare *blare = &horn->blare;
    const float ease = (float)(2 * M_PI * steady_hz / plan->tube->rate_hz);
    for (int n = 0; n < TK_TUBE_TICK; n++) {
        outgoing_pa[n] -= blare->steady_pa;
        blare->steady_pa += ease * outgoing_pa[n];
    }
    const int count = plan->fine_count, kept = plan->steepener_delay + 1;
    float *plain_pa = blare->plain_pa;
    refine(&blare->up, outgoing_pa, plain_pa + kept, count);
    double lead_s = tk_steepen_lead(&plan->tube->air, tk_tube_reach(horn->tube));
    float lead = (float)(horn->controls.brassiness * lead_s * plan->fine_hz);
    tk_steepen(&blare->steepener, plain_pa + kept, change_pa, count, blare->lead, lead);
    blare->lead = lead;
    for (int i = 0; i < count; i++)
        change_pa[i] -= (plain_pa[i] + 4 * plain_pa[i + 1] + plain_pa[i + 2]) * (1.0f / 6);
    memmove(plain_pa, plain_pa + count, (size_t)kept * sizeof *plain_pa);
}

/* Adds the change to what is heard. At the frequencies that matter here, a mute's gap lies between
 * two of the bell's resistances. */
static void let_out(struct tk_horn *horn, const float *change_pa)
{
    const struct tk_horn_plan *plan = horn->plan;
    struct blare *blare = &horn->blare;
    const struct tk_gap_scheme gap =
        tk_gap_scheme_of(&plan->tube->bell, horn->tube->gap, plan->fine_hz);
    const float open = (float)(1 / (1 + gap.impedance / (2 * plan->tube->bell.resistance)));
    const float follow = (float)(2 * gap.share);
    const float turn = (float)(2 * M_PI * shock_hz / plan->fine_hz), ease = turn / (1 + turn / 2);
    const float high = (float)plan->flare.high, band = (float)plan->flare.band;
    struct tk_resonator flare = blare->flare;
    float smooth_pa = blare->smooth_pa, gap_flow = blare->gap_flow;
    for (int i = 0; i < plan->fine_count; i++) {
        smooth_pa += ease * (change_pa[i] - smooth_pa);
        struct tk_resonance passed = tk_resonator_step(&flare, smooth_pa);
        float added = open * (high * passed.high + band * passed.band - gap_flow);
        horn->fine[i] += gap_flow + added;
        gap_flow += follow * added;
    }
    blare->flare = flare;
    blare->smooth_pa = smooth_pa;
    blare->gap_flow = gap_flow;
}

static void add_blare(struct tk_horn *horn, float *outgoing_pa)
{
    enum { TICKS_TO_DRAIN = 64 };
    struct blare *blare = &horn->blare;
    if (horn->controls.brassiness > 0) {
        if (!blare->running)
            start_blare(blare, horn->plan->steepener_delay);
        blare->idle_ticks = 0;
    } else if (!blare->running || ++blare->idle_ticks > TICKS_TO_DRAIN) {
        blare->running = false;
        return;
    }
    float change_pa[MOST_FINE];
    steepen(horn, outgoing_pa, change_pa);
    let_out(horn, change_pa);
}

static void hold_back(struct tk_horn *horn, float *tick)
{
    const int length = abs(horn->plan->wait);
    for (int n = 0; length > 0 && n < TK_TUBE_TICK; n++) {
        float oldest = horn->waiting_pa[horn->waited];
        horn->waiting_pa[horn->waited] = tick[n];
        horn->waited = horn->waited + 1 < length ? horn->waited + 1 : 0;
        tick[n] = oldest;
    }
}

/* The power that leaves a bell of radius a, spread over a sphere of radius d, has a / 2d of the
 * bell's pressure. */
static void apply_gain(struct tk_horn *horn)
{
    const int count = horn->plan->fine_count;
    const float to = horn->controls.gain * (float)horn->plan->bell_radius_m / 2;
    const float from = horn->gain < 0 ? to : horn->gain;
    const float slope = (to - from) / (float)count;
    for (int i = 0; i < count; i++) {
        float sample = horn->fine[i] * (from + slope * (float)i);
        horn->fine[i] = fabsf(sample) > 1 ? copysignf(2, sample) - 1 / sample : sample;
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
    hold_back(horn, horn->plan->wait > 0 ? outgoing_pa : bell_pa);
    refine(&horn->up, bell_pa, horn->fine, horn->plan->fine_count);
    add_blare(horn, outgoing_pa);
    tk_mute_filter_run(&horn->mute, &horn->controls.tube.fingering, horn->fine,
                       horn->plan->fine_count);
    apply_gain(horn);
    horn->fine_used = 0;
}

static void supply(void *body, float *samples, int count)
{
    struct tk_horn *horn = body;
    while (count > 0) {
        if (horn->fine_used == horn->plan->fine_count)
            tick(horn);
        int ready = horn->plan->fine_count - horn->fine_used;
        int taken = count < ready ? count : ready;
        memcpy(samples, horn->fine + horn->fine_used, (size_t)taken * sizeof *samples);
        horn->fine_used += taken;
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
