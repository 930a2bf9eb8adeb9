#include "engine/brass/radiation/nonlinear.h"

#include <string.h>

#include "engine/brass/bore/tube_state.h"

enum { TICKS_TO_DRAIN = 64 };

static const double look_ahead_s = 1.25e-3;
static const double dc_hz = 8; /* a steady pressure only shifts the whole wave, so it is blocked */

bool tk_nonlinear_plan_make(struct tk_nonlinear_plan *plan, const struct tk_bore *bore,
                            const struct tk_tube_plan *tube, int ratio)
{
    *plan =
        (struct tk_nonlinear_plan){.rate_hz = ratio * tube->rate_hz,
                                   .count = ratio * TK_TUBE_TICK,
                                   .dc_coefficient = tk_one_pole_coefficient(dc_hz, tube->rate_hz)};
    if (!tk_flare_fit(&plan->flare, bore, tube->tap_position_m, tube->tap_radius_m))
        return false;
    int travel = (int)lround(plan->flare.delay_s * plan->rate_hz);
    int least = (int)fmin(look_ahead_s * plan->rate_hz, TK_STEEPEN_MOST_DELAY - ratio);
    plan->alignment = (int)floor((double)(travel - least) / ratio);
    plan->steepener_delay = travel - plan->alignment * ratio;
    return true;
}

void tk_nonlinear_init(struct tk_nonlinear *nonlinear, const struct tk_nonlinear_plan *plan,
                       double tube_hz)
{
    nonlinear->plan = plan;
    tk_resampler_init(&nonlinear->up, tube_hz, plan->rate_hz);
    tk_resonator_tune(&nonlinear->flare, (float)(plan->flare.hz / plan->rate_hz),
                      (float)plan->flare.quality);
    tk_nonlinear_rest(nonlinear);
}

static void start(struct tk_nonlinear *nonlinear)
{
    nonlinear->running = true;
    nonlinear->advance = nonlinear->dc_pa = nonlinear->gap_flow = 0;
    nonlinear->flare.band = nonlinear->flare.low = 0;
    nonlinear->wall = (struct tk_wall_filter){0};
    memset(nonlinear->linear_pa, 0, sizeof nonlinear->linear_pa);
    tk_resampler_rest(&nonlinear->up);
    tk_steepener_rest(&nonlinear->steepener, nonlinear->plan->steepener_delay);
}

/* A tk_body_fn for samples that are already there. */
static void read_samples(void *cursor, float *samples, int count)
{
    const float **from = (const float **)cursor;
    memcpy(samples, *from, (size_t)count * sizeof *samples);
    *from += count;
}

void tk_upsample_tick(struct tk_resampler *up, const float *tick, float *oversampled, int count)
{
    tk_resampler_pull(up, read_samples, (void *)&tick, oversampled, count);
}

/* Gives the steepened wave less the linear one. */
static void steepen(struct tk_nonlinear *nonlinear, float advance, const float *outgoing_pa,
                    float *difference_pa)
{
    const struct tk_nonlinear_plan *plan = nonlinear->plan;
    float blocked_pa[TK_TUBE_TICK];
    for (int n = 0; n < TK_TUBE_TICK; n++)
        blocked_pa[n] =
            outgoing_pa[n] - tk_one_pole(&nonlinear->dc_pa, plan->dc_coefficient, outgoing_pa[n]);
    const int count = plan->count, kept = plan->steepener_delay + 1;
    float *linear_pa = nonlinear->linear_pa;
    tk_upsample_tick(&nonlinear->up, blocked_pa, linear_pa + kept, count);
    tk_steepen(&nonlinear->steepener, linear_pa + kept, difference_pa, count, nonlinear->advance,
               advance);
    nonlinear->advance = advance;
    for (int i = 0; i < count; i++)
        difference_pa[i] -= (linear_pa[i] + 4 * linear_pa[i + 1] + linear_pa[i + 2]) * (1.0f / 6);
    memmove(linear_pa, linear_pa + count, (size_t)kept * sizeof *linear_pa);
}

/* Filters the difference by the wall, the flare and the mute's gap. At these frequencies the gap
 * lies between two of the bell's resistances. */
static void radiate(struct tk_nonlinear *nonlinear, const struct tk_tube *tube,
                    const float *difference_pa, float *bell_pa)
{
    const struct tk_nonlinear_plan *plan = nonlinear->plan;
    const struct tk_bell *bell = &tube->plan->bell;
    const struct tk_mute_gap_scheme gap = tk_mute_gap_scheme_of(bell, tube->gap, plan->rate_hz);
    const float open = (float)(1 / (1 + gap.impedance / (2 * bell->resistance)));
    const float follow = (float)(2 * gap.share);
    const float high = (float)plan->flare.high, band = (float)plan->flare.band;
    struct tk_wall_filter wall = nonlinear->wall;
    struct tk_resonator flare = nonlinear->flare;
    float gap_flow = nonlinear->gap_flow;
    for (int i = 0; i < plan->count; i++) {
        struct tk_resonance passed =
            tk_resonator_step(&flare, tk_wall_filter_step(&wall, difference_pa[i]));
        float added = open * (high * passed.high + band * passed.band - gap_flow);
        bell_pa[i] += gap_flow + added;
        gap_flow += follow * added;
    }
    nonlinear->wall = wall;
    nonlinear->flare = flare;
    nonlinear->gap_flow = gap_flow;
}

void tk_nonlinear_tick(struct tk_nonlinear *nonlinear, const struct tk_tube *tube, float brassiness,
                       const float *outgoing_pa, float *bell_pa)
{
    if (brassiness > 0) {
        if (!nonlinear->running)
            start(nonlinear);
        nonlinear->idle_ticks = 0;
    } else if (!nonlinear->running || ++nonlinear->idle_ticks > TICKS_TO_DRAIN) {
        nonlinear->running = false;
        return;
    }
    const struct tk_tube_plan *bore = tube->plan;
    const double rate_hz = nonlinear->plan->rate_hz, length_m = tk_tube_steepening_length(tube);

    /* Steepening and wall loss both grow as the integral of dx / r, so on average a harmonic is
     * born with half of the whole bore's loss still ahead of it. */
    double radii = length_m / (2 * bore->tap_radius_m);
    tk_wall_filter_tune(&nonlinear->wall, (float)tk_wall_loss(&bore->air, radii), (float)rate_hz);

    float difference_pa[TK_MOST_OVERSAMPLED];
    steepen(nonlinear, (float)(brassiness * tk_steepen_advance(&bore->air, length_m) * rate_hz),
            outgoing_pa, difference_pa);
    radiate(nonlinear, tube, difference_pa, bell_pa);
}
