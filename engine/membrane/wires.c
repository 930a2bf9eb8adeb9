#include "engine/membrane/wires.h"

#include "engine/base/memory.h"

#define LOSS_PER_S 12
#define WIDEST_GAP_M 0.002f
#define SLACK 0.5f /* below this setting the wires hang clear of the head */

/* The fraction of i times an irrational number: evenly spread, and in no order. */
static double scattered(int i, double irrational)
{
    return fmod(0.5 + i * irrational, 1);
}

/* Takes from a shape what it shares with those before it. False if too little is left. */
static bool make_orthogonal(const struct tk_mode_bank *modes, const float *others, int count,
                            float *shape)
{
    double whole = tk_mode_bank_overlap(modes, shape, shape);
    for (const float *other = others; other < others + count * modes->size; other += modes->size) {
        double share =
            tk_mode_bank_overlap(modes, shape, other) / tk_mode_bank_overlap(modes, other, other);
        for (int i = 0; i < modes->size; i++)
            shape[i] -= (float)share * other[i];
    }
    return tk_mode_bank_overlap(modes, shape, shape) > whole / 2;
}

/* The places are orthogonal, so within a step each collision can be solved alone. A head has only
 * so many such places for its modes, which may be fewer than the wires asked for. */
bool tk_wires_plan(struct tk_drum_plan *plan)
{
    const struct tk_drum_head *head = &plan->heads[1];
    int wanted = plan->drum->wires.count;
    if (wanted == 0)
        return true;
    if (!(plan->wire_shapes = tk_allocate((size_t)wanted * head->modes.size, sizeof(float))))
        return false;
    for (int i = 0; plan->wire_count < wanted && i < 4 * TK_MOST_WIRES; i++) {
        float *shape = plan->wire_shapes + plan->wire_count * head->modes.size;
        struct tk_spot spot =
            tk_outline_spot(&plan->drum->outline, 0.36 + 0.28 * scattered(i, 0.7548777),
                            0.1 + 0.8 * scattered(i, 0.5698403));
        tk_drum_head_shape(head, spot, 0, shape);
        plan->wire_count +=
            make_orthogonal(&head->modes, plan->wire_shapes, plan->wire_count, shape);
    }
    return true;
}

/* They differ in tuning and pressure, as real ones do, so they come to rest one by one. */
void tk_wires_init(struct tk_wires *wires, const struct tk_drum_plan *plan)
{
    const struct tk_wire_set *set = &plan->drum->wires;
    const struct tk_mode_bank *head = &plan->heads[1].modes;
    double step_s = plan->step_s;
    *wires = (struct tk_wires){.count = plan->wire_count,
                               .mass_kg = (float)(set->mass_kg / fmax(plan->wire_count, 1)),
                               .keep = (float)exp(-2 * LOSS_PER_S * step_s),
                               .bounce = (float)set->bounce};
    for (int i = 0; i < wires->count; i++) {
        const float *shape = plan->wire_shapes + i * head->size;
        double turn = 2 * M_PI * set->pitch_hz * exp2(2 * scattered(i, M_SQRT2) - 1) * step_s;
        double share = 0.6 * exp2(6 * scattered(i, 0.618034) - 3);
        wires->each[i] = (struct tk_snare_wire){
            .shape = shape,
            .ratio = (float)(wires->mass_kg * tk_mode_bank_overlap(head, shape, shape)),
            .air = (float)tk_mode_bank_overlap(head, shape, head->bank.input),
            .spring = (float)fmin(turn * turn, 2),
            .press = (float)(set->press_n * share * step_s * step_s / set->mass_kg)};
    }
    tk_wires_tighten(wires, 1);
}

void tk_wires_rest(struct tk_wires *wires)
{
    for (struct tk_snare_wire *wire = wires->each; wire < wires->each + wires->count; wire++)
        wire->position = wire->velocity = wire->head_velocity = 0;
    wires->joules = 0;
    wires->landings = 0;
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
void tk_wires_step(struct tk_wires *wires, struct tk_mode_bank *head, float push)
{
    if (wires->thrown_off)
        return;
    float lost = wires->mass_kg * (1 - wires->bounce * wires->bounce) /
                 (float)(2 * head->step_s * head->step_s);
    for (struct tk_snare_wire *wire = wires->each; wire < wires->each + wires->count; wire++) {
        float place[2];
        head->read(&head->bank, wire->shape, place);
        float head_motion = place[1] + wire->air * push, share = 1 / (1 + wire->ratio);
        float overlap = place[0] - wire->position - wires->gap_m;
        float approach = wire->head_velocity - wire->velocity;
        float unforced = wires->keep * wire->velocity - wire->spring * wire->position;
        float force = -wire->press * wires->tightness;
        if (overlap >= 0) {
            float allowed = approach > 0 ? -wires->bounce * approach : -approach;
            force = fmaxf((head_motion - unforced - allowed) * share, force);
            if (approach > overlap) {
                wires->joules += lost * share * approach * approach;
                wires->landings++;
            }
        }
        wire->velocity = unforced + force;
        wire->position += wire->velocity;
        head->push(&head->bank, wire->shape, -wires->mass_kg * force);
        wire->head_velocity = head_motion - wire->ratio * force;
    }
}
