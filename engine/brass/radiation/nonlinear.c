#include "engine/brass/radiation/nonlinear.h"

#include <string.h>

#include "engine/brass/bore/tube_state.h"
#include "engine/dsp/one_pole.h"

enum { TICKS_TO_DRAIN = 64 };
enum { LOW_WALL, HIGH_WALL, FLARE, GAP }; /* the lanes of the filters */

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
    int travel = (int)lround(plan->flare.delay_s * plan->rate_hz) - TK_SECTIONS_CHAIN_DELAY;
    int least = (int)fmin(look_ahead_s * plan->rate_hz, TK_STEEPEN_MOST_DELAY - ratio);
    plan->alignment = (int)floor((double)(travel - least) / ratio);
    plan->steepener_delay = travel - plan->alignment * ratio;
    return true;
}

void tk_nonlinear_init(struct tk_nonlinear *nonlinear, const struct tk_nonlinear_plan *plan)
{
    nonlinear->plan = plan;
    tk_upsampler_init(&nonlinear->up, plan->count / TK_TUBE_TICK);
    tk_sections_tune(
        &nonlinear->filters, FLARE,
        (struct tk_section){.half_turn = (float)(M_PI * plan->flare.hz / plan->rate_hz),
                            .damping = (float)(1 / plan->flare.quality),
                            .high = (float)plan->flare.high,
                            .band = (float)plan->flare.band});
    tk_nonlinear_rest(nonlinear);
}

static void start(struct tk_nonlinear *nonlinear)
{
    nonlinear->running = true;
    nonlinear->advance = nonlinear->dc_pa = nonlinear->wall_root_s = 0;
    nonlinear->gap.inertance = -1;
    tk_sections_rest(&nonlinear->filters);
    memset(nonlinear->linear_pa, 0, sizeof nonlinear->linear_pa);
    tk_upsampler_rest(&nonlinear->up);
    tk_steepener_rest(&nonlinear->steepener, nonlinear->plan->steepener_delay);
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
    tk_upsampler_run(&nonlinear->up, blocked_pa, linear_pa + kept, count);
    tk_steepen(&nonlinear->steepener, linear_pa + kept, difference_pa, count, nonlinear->advance,
               advance);
    nonlinear->advance = advance;
    for (int i = 0; i < count; i += 4) {
        tk_quad smoothed = tk_quad_load(linear_pa + i) + 4 * tk_quad_load(linear_pa + i + 1) +
                           tk_quad_load(linear_pa + i + 2);
        tk_quad_store(difference_pa + i, tk_quad_load(difference_pa + i) - smoothed * (1.0f / 6));
    }
    memmove(linear_pa, linear_pa + count, (size_t)kept * sizeof *linear_pa);
}

/* It ignores a change of under 2%. */
static void tune_wall(struct tk_nonlinear *nonlinear, float loss_root_s)
{
    if (fabsf(loss_root_s - nonlinear->wall_root_s) < 0.02f * loss_root_s)
        return;
    nonlinear->wall_root_s = loss_root_s;
    struct tk_shelf_filter shelves[TK_WALL_SHELVES];
    for (int i = 0; i < TK_WALL_SHELVES; i++)
        shelves[i] = tk_wall_shelf(i, loss_root_s, (float)nonlinear->plan->rate_hz);
    tk_sections_tune(&nonlinear->filters, LOW_WALL, tk_section_of_shelf(shelves[0]));
    tk_sections_tune(&nonlinear->filters, HIGH_WALL, tk_section_of_shelves(shelves[1], shelves[2]));
}

/* At these frequencies the mute's gap lies between two of the bell's resistances. It passes what is
 * slow, and its own resistance takes a share of what is too fast for its inertance. */
static void tune_gap(struct tk_nonlinear *nonlinear, const struct tk_tube *tube)
{
    const struct tk_mute_gap gap = tube->gap;
    if (gap.inertance == nonlinear->gap.inertance && gap.resistance == nonlinear->gap.resistance)
        return;
    nonlinear->gap = gap;
    const struct tk_bell *bell = &tube->plan->bell;
    double passed = 2 / (2 + gap.resistance);
    double corner_per_s =
        passed * gap.resistance * bell->resistance / (gap.inertance * bell->inertance);
    struct tk_shelf_filter shelf = {.half_turn =
                                        (float)(corner_per_s / (2 * nonlinear->plan->rate_hz)),
                                    .high = (float)passed,
                                    .low = 1};
    tk_sections_tune(&nonlinear->filters, GAP,
                     gap.inertance > 0 && gap.resistance > 0 ? tk_section_of_shelf(shelf)
                                                             : TK_FLAT_SECTION);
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
    tune_wall(nonlinear, (float)tk_wall_loss(&bore->air, length_m / (2 * bore->tap_radius_m)));
    tune_gap(nonlinear, tube);

    float difference_pa[TK_MOST_OVERSAMPLED];
    steepen(nonlinear, (float)(brassiness * tk_steepen_advance(&bore->air, length_m) * rate_hz),
            outgoing_pa, difference_pa);
    tk_sections_chain(&nonlinear->filters, difference_pa, difference_pa, nonlinear->plan->count);
    tk_mix(bell_pa, difference_pa, 1, nonlinear->plan->count);
}
