#include "engine/membrane/wires.h"

#include <math.h>

#define LOSS_PER_S 12
#define WIDEST_GAP_M 0.002f
#define SLACK 0.5f /* below this setting the wires hang clear of the head */

/* The fraction of i times an irrational number: evenly spread, and in no order. */
static double scattered(int i, double irrational)
{
    return fmod(0.5 + i * irrational, 1);
}

static bool is_taken(const struct tk_wires *wires, int node)
{
    for (int i = 0; i < wires->count; i++)
        if (wires->each[i].node == node)
            return true;
    return false;
}

/* No two wires share a node, so each collision can be solved alone. They differ in tuning and
 * pressure, as real ones do, so they come to rest one by one. */
void tk_wires_init(struct tk_wires *wires, const struct tk_wire_set *set,
                   const struct tk_grid *grid, double step_s)
{
    *wires = (struct tk_wires){.compliance = (float)(step_s * step_s * set->count / set->mass_kg),
                               .keep = (float)exp(-2 * LOSS_PER_S * step_s),
                               .bounce = (float)set->bounce};
    for (int i = 0; wires->count < set->count && i < 8 * TK_MOST_WIRES; i++) {
        int node = tk_grid_nearest(grid, tk_outline_spot(&grid->outline,
                                                         0.38 + 0.24 * scattered(i, 0.7548777),
                                                         0.15 + 0.7 * scattered(i, 0.5698403)));
        if (node < 0 || is_taken(wires, node))
            continue;
        double turn =
            2 * M_PI * set->pitch_hz * exp2(2 * scattered(wires->count, M_SQRT2) - 1) * step_s;
        double share = 0.6 * exp2(6 * scattered(wires->count, 0.618034) - 3) / set->count;
        wires->each[wires->count++] =
            (struct tk_snare_wire){.node = node,
                                   .spring = (float)fmin(turn * turn, 2),
                                   .press = (float)(set->press_n * share * wires->compliance)};
    }
    tk_wires_tighten(wires, 1);
}

void tk_wires_rest(struct tk_wires *wires)
{
    for (struct tk_snare_wire *wire = wires->each; wire < wires->each + wires->count; wire++)
        wire->position = wire->velocity = wire->head_now = wire->head_velocity = 0;
}

void tk_wires_tighten(struct tk_wires *wires, float snares)
{
    float pressed = fmaxf(snares - SLACK, 0) / (1 - SLACK);
    float slack = fmaxf(SLACK - snares, 0) / SLACK;
    wires->tightness = pressed * pressed;
    wires->gap_m = slack * slack * WIDEST_GAP_M;
    wires->thrown_off = snares <= 0;
    if (wires->thrown_off)
        tk_wires_rest(wires);
}

/* In a centred scheme a force does work as the sum of the speeds of approach before and after the
 * step. So a contact adds no energy if it pushes only while that sum is 0 or more: a wire that
 * approaches leaves at `bounce` times its speed, and one that is leaving may not come back faster.
 * Forces count from the pressure at rest, so that rest is all zeros. */
void tk_wires_step(struct tk_wires *wires, struct tk_head *head, float *landings)
{
    if (wires->thrown_off)
        return;
    const float ratio = head->plan->compliance * head->yield / wires->compliance;
    const float share = 1 / (1 + ratio);
    for (int i = 0; i < wires->count; i++) {
        struct tk_snare_wire *wire = &wires->each[i];
        float overlap = wire->head_now - wire->position - wires->gap_m;
        float approach = wire->head_velocity - wire->velocity;
        float unforced = wires->keep * wire->velocity - wire->spring * wire->position;
        float force = -wire->press * wires->tightness;
        if (overlap >= 0) {
            float allowed = approach > 0 ? -wires->bounce * approach : -approach;
            float needed = (head->pass.velocity[wire->node] - unforced - allowed) * share;
            force = needed > force ? needed : force;
            if (approach > overlap)
                landings[i] += approach;
        }
        wire->velocity = unforced + force;
        wire->position += wire->velocity;
        tk_head_nudge(head, wire->node, -ratio * force);
        wire->head_velocity = head->pass.velocity[wire->node];
        wire->head_now = tk_head_displacement(head, wire->node);
    }
}
