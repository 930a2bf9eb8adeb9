#include "engine/membrane/head.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

/* The Rayleigh quotient of a shape whose squares sum to 1: to second order in the shape's error,
 * the eigenvalue of the kernel's Laplacian. `zeros` is as long as the shape. */
static double stiffness_of(const struct tk_head_plan *plan, float *shape, float *zeros)
{
    return plan->energy(&(struct tk_head_pass){
        .lattice = &plan->grid.lattice, .field = shape, .velocity = zeros, .tension = 1});
}

/* The stiffness that makes a step turn a mode by this angle. */
static double stiffness_for(double radians)
{
    return pow(2 * sin(radians / 2), 2);
}

static void load_modes(struct tk_head_plan *plan, const struct tk_drum *drum, double step_s,
                       float *scratch)
{
    const struct tk_grid *grid = &plan->grid;
    float *zeros = scratch, *pair[2] = {scratch + grid->length, scratch + 2 * grid->length};
    for (int mode = 0, j = 0; mode < TK_LOADED_MODES; mode++) {
        tk_grid_sample(grid, &drum->modes[mode], pair[0], pair[1]);
        double w = tk_drum_head_mode(drum, 0, mode);
        for (int turn = 0; turn <= (drum->modes[mode].m > 0); turn++, j++) {
            for (int i = 0; i < grid->length; i++) {
                plan->volume[j] += pair[turn][i];
                plan->shapes[tk_shape_index(&grid->lattice, i) + j * grid->lattice.lanes] =
                    pair[turn][i];
            }
            plan->relief[j] = (float)(plan->tension * stiffness_of(plan, pair[turn], zeros) -
                                      stiffness_for(w * step_s));
            plan->radiation[j] = (float)(2 * drum->loads[mode].loss_per_s * step_s);
        }
    }
}

/* The tension is set so that the grid's own lowest mode is exactly in tune. */
bool tk_head_plan_init(struct tk_head_plan *plan, const struct tk_drum *drum, int which,
                       double spacing_m, double step_s, enum tk_isa isa)
{
    const struct tk_skin *skin = &drum->heads[which];
    struct tk_grid *grid = &plan->grid;
    *plan = (struct tk_head_plan){.step = TK_KERNEL(tk_head_step, isa),
                                  .energy = TK_KERNEL(tk_head_energy, isa),
                                  .load = TK_KERNEL(tk_head_load, isa),
                                  .loss = (float)(skin->loss_per_s * step_s),
                                  .lead = (float)(skin->lead_s / step_s)};
    if (!tk_grid_init(grid, &drum->outline, &tk_schemes[drum->scheme], spacing_m, isa))
        return false;
    plan->compliance = (float)(step_s * step_s / (skin->density_kg_m2 * tk_grid_cell_area(grid)));
    if (drum->kind == TK_KETTLE) {
        plan->shapes = tk_allocate(grid->length, TK_LOADED_SHAPES * sizeof(float));
        if (!plan->shapes)
            return false;
    }
    float *scratch = tk_allocate(grid->length, 3 * sizeof(float));
    if (!scratch)
        return false;
    tk_grid_sample(grid, &drum->modes[0], scratch + grid->length, NULL);
    double radians = skin->speed_m_per_s * drum->modes[0].wavenumber * step_s;
    plan->tension =
        (float)(stiffness_for(radians) / stiffness_of(plan, scratch + grid->length, scratch));
    if (plan->shapes)
        load_modes(plan, drum, step_s, scratch);
    free(scratch);
    return true;
}

void tk_head_plan_free(struct tk_head_plan *plan)
{
    tk_grid_free(&plan->grid);
    free(plan->shapes);
}

bool tk_head_init(struct tk_head *head, const struct tk_head_plan *plan)
{
    int length = plan->grid.length;
    float *memory = tk_allocate(length, 3 * sizeof(float));
    if (!memory)
        return false;
    *head = (struct tk_head){.plan = plan,
                             .memory = memory,
                             .pass = {.lattice = &plan->grid.lattice,
                                      .field = memory,
                                      .next_field = memory + length,
                                      .velocity = memory + 2 * length}};
    tk_head_damp(head, plan->loss, plan->lead);
    return true;
}

void tk_head_free(struct tk_head *head)
{
    free(head->memory);
}

void tk_head_rest(struct tk_head *head)
{
    memset(head->memory, 0, 3 * sizeof(float) * head->plan->grid.length);
    memset(head->amplitudes, 0, sizeof head->amplitudes);
    memset(head->former_amplitudes, 0, sizeof head->former_amplitudes);
    head->flow = 0;
}

/* The loss is centred in time, so that it never limits the step (Garamvolgyi, table 4.2). */
void tk_head_damp(struct tk_head *head, float loss, float lead)
{
    head->yield = 1 / (1 + loss);
    head->pass.keep = (1 - loss) * head->yield;
    head->pass.lead = (1 + lead) - 1; /* so that the kernel's 1 + lead is exact */
}

/* The amplitudes are those of the kernel's field, so the relief takes its share of the loss too. */
static void carry_air(struct tk_head *head, float tightness)
{
    const struct tk_head_plan *plan = head->plan;
    float forces[TK_LOADED_SHAPES];
    for (int j = 0; j < TK_LOADED_SHAPES; j++) {
        float amplitude = head->amplitudes[j];
        forces[j] = head->yield * (tightness * plan->relief[j] * amplitude -
                                   plan->radiation[j] * (amplitude - head->former_amplitudes[j]));
        head->former_amplitudes[j] = amplitude;
        head->flow += forces[j] * plan->volume[j];
    }
    plan->load(&head->pass, plan->shapes, forces, head->amplitudes);
}

void tk_head_advance(struct tk_head *head, float tightness, float pressure_pa)
{
    const struct tk_head_plan *plan = head->plan;
    struct tk_head_pass *pass = &head->pass;
    pass->tension = plan->tension * tightness * head->yield;
    pass->push =
        pressure_pa * (float)tk_grid_cell_area(&plan->grid) * plan->compliance * head->yield;
    head->flow = plan->step(pass);
    if (plan->shapes)
        carry_air(head, tightness);
    float *former = pass->field;
    pass->field = pass->next_field;
    pass->next_field = former;
}

void tk_head_push(struct tk_head *head, const struct tk_head_patch *patch, float force_n)
{
    const struct tk_head_plan *plan = head->plan;
    const struct tk_lattice *lattice = &plan->grid.lattice;
    for (int i = 0; i < patch->count; i++) {
        float change = force_n * plan->compliance * head->yield * patch->weight[i];
        tk_head_nudge(head, patch->index[i], change);
        if (!plan->shapes)
            continue;
        const float *shape = plan->shapes + tk_shape_index(lattice, patch->index[i]);
        for (int j = 0; j < TK_LOADED_SHAPES; j++)
            head->amplitudes[j] += (1 + head->pass.lead) * change * shape[j * lattice->lanes];
    }
}

double tk_head_joules(const struct tk_head *head)
{
    return head->plan->energy(&head->pass) / (2.0 * head->plan->compliance);
}
