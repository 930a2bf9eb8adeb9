#include "engine/membrane/wires.h"

#include "engine/base/memory.h"
#include "engine/kernels/quad.h"

#define LOSS_PER_S 12
#define WIDEST_GAP_M 0.002f
#define SLACK 0.5f /* below this setting the wires hang clear of the head */

/* A place's position is the sum of its motions. Reading it afresh now and then clears the rounding.
 */
enum { READING_STEPS = 32 };

_Static_assert(TK_MOST_WIRES % TK_BANK_GROUP == 0, "the last group must fit");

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
    int size = head->modes.size,
        rows = (wanted + TK_BANK_GROUP - 1) / TK_BANK_GROUP * TK_BANK_GROUP;
    if (!(plan->wire_shapes = tk_allocate((size_t)rows * size, 2 * sizeof(float))))
        return false;
    for (int i = 0; plan->wire_count < wanted && i < 4 * TK_MOST_WIRES; i++) {
        float *shape = plan->wire_shapes + plan->wire_count * size;
        struct tk_spot spot =
            tk_outline_spot(&plan->drum->outline, 0.36 + 0.28 * scattered(i, 0.7548777),
                            0.1 + 0.8 * scattered(i, 0.5698403));
        tk_drum_head_shape(head, spot, 0, shape);
        plan->wire_count +=
            make_orthogonal(&head->modes, plan->wire_shapes, plan->wire_count, shape);
    }
    int count = plan->wire_count;
    memset(plan->wire_shapes + count * size, 0, (size_t)(rows - count) * size * sizeof(float));
    rows = plan->wire_rows = (count + TK_BANK_GROUP - 1) / TK_BANK_GROUP * TK_BANK_GROUP;
    plan->wire_shapes_by_mode = plan->wire_shapes + rows * size;
    for (int i = 0; i < rows * size; i++)
        plan->wire_shapes_by_mode[i % size * rows + i / size] = plan->wire_shapes[i];
    return true;
}

/* They differ in tuning and pressure, as real ones do, so they come to rest one by one. */
void tk_wires_init(struct tk_wires *wires, const struct tk_drum_plan *plan)
{
    const struct tk_wire_set *set = &plan->drum->wires;
    const struct tk_mode_bank *head = &plan->heads[1].modes;
    double step_s = plan->step_s;
    *wires = (struct tk_wires){.plan = plan,
                               .matrix_add = TK_KERNEL(tk_matrix_add, plan->struck.context.isa),
                               .count = plan->wire_count,
                               .mass_kg = (float)(set->mass_kg / fmax(plan->wire_count, 1)),
                               .keep = (float)exp(-2 * LOSS_PER_S * step_s),
                               .bounce = (float)set->bounce};
    for (int i = 0; i < wires->count; i++) {
        const float *shape = plan->wire_shapes + i * head->size;
        double turn = 2 * M_PI * set->pitch_hz * exp2(2 * scattered(i, M_SQRT2) - 1) * step_s;
        double share = 0.6 * exp2(6 * scattered(i, 0.618034) - 3);
        wires->ratio[i] = (float)(wires->mass_kg * tk_mode_bank_overlap(head, shape, shape));
        wires->share[i] = 1 / (1 + wires->ratio[i]);
        wires->air[i] = (float)tk_mode_bank_overlap(head, shape, head->bank.input);
        wires->spring[i] = (float)fmin(turn * turn, 2);
        wires->press[i] = (float)(set->press_n * share * step_s * step_s / set->mass_kg);
    }
    tk_wires_tighten(wires, 1);
}

void tk_wires_rest(struct tk_wires *wires)
{
    for (int i = 0; i < wires->count; i++)
        wires->position[i] = wires->velocity[i] = wires->head_velocity[i] = 0;
    wires->steps = 0;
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
 * Forces count from the pressure at rest, so that rest is all zeros.
 *
 * Steps four wires from `i`, and returns their forces. */
static tk_quad collide(struct tk_wires *wires, int i, tk_quad head_motion, tk_quad *landed,
                       tk_quad_bits *landings)
{
    const tk_quad none = {0}, share = tk_quad_load(wires->share + i);
    tk_quad position = tk_quad_load(wires->position + i),
            velocity = tk_quad_load(wires->velocity + i);
    tk_quad head_position = tk_quad_load(wires->head_position + i);
    tk_quad overlap = head_position - position - wires->gap_m;
    tk_quad approach = tk_quad_load(wires->head_velocity + i) - velocity;
    tk_quad unforced = wires->keep * velocity - tk_quad_load(wires->spring + i) * position;
    tk_quad flying = -wires->tightness * tk_quad_load(wires->press + i);
    tk_quad leaving = tk_quad_min(wires->bounce * approach, approach);
    tk_quad_bits touches = overlap >= none, lands = touches & (approach > overlap);
    tk_quad force = tk_quad_select(
        touches, tk_quad_max((head_motion - unforced + leaving) * share, flying), flying);
    *landed += tk_quad_select(lands, share * approach * approach, none);
    *landings -= lands;

    velocity = unforced + force;
    head_motion -= tk_quad_load(wires->ratio + i) * force;
    tk_quad_store(wires->velocity + i, velocity);
    tk_quad_store(wires->position + i, position + velocity);
    tk_quad_store(wires->head_velocity + i, head_motion);
    tk_quad_store(wires->head_position + i, head_position + head_motion);
    return force;
}

void tk_wires_step(struct tk_wires *wires, struct tk_mode_bank *head, float push)
{
    if (wires->thrown_off || wires->count == 0)
        return;
    const struct tk_drum_plan *plan = wires->plan;
    const int rows = plan->wire_rows;
    if (wires->steps++ % READING_STEPS == 0) {
        wires->steps = 1;
        memset(wires->head_position, 0, sizeof wires->head_position);
        wires->matrix_add(plan->wire_shapes_by_mode, head->size, rows, head->bank.position,
                          wires->head_position);
    }
    _Alignas(64) float motions[TK_MOST_WIRES], pushes[TK_MOST_WIRES];
    tk_scale(motions, wires->air, push, rows);
    wires->matrix_add(plan->wire_shapes_by_mode, head->size, rows, head->bank.motion, motions);
    tk_quad landed = {0};
    tk_quad_bits landings = {0};
    for (int i = 0; i < rows; i += 4)
        tk_quad_store(pushes + i, -wires->mass_kg * collide(wires, i, tk_quad_load(motions + i),
                                                            &landed, &landings));
    wires->matrix_add(plan->wire_shapes, rows, head->size, pushes, head->bank.motion);
    wires->landings += landings[0] + landings[1] + landings[2] + landings[3];
    wires->joules += tk_quad_sum(landed) * wires->mass_kg * (1 - wires->bounce * wires->bounce) /
                     (float)(2 * head->step_s * head->step_s);
}
