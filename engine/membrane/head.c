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

/* The tension is set so that the grid's own lowest mode is exactly in tune. */
bool tk_head_plan_init(struct tk_head_plan *plan, const struct tk_drum *drum, double spacing_m,
                       double step_s, enum tk_isa isa)
{
    const struct tk_skin *skin = &drum->heads[0];
    struct tk_grid_loss loss = tk_grid_loss_of(skin);
    struct tk_grid *grid = &plan->grid;
    *plan = (struct tk_head_plan){.step = TK_KERNEL(tk_head_step, isa),
                                  .energy = TK_KERNEL(tk_head_energy, isa),
                                  .loss = (float)(loss.loss_per_s * step_s),
                                  .lead = (float)(loss.lead_s / step_s)};
    if (!tk_grid_init(grid, &drum->outline, &tk_schemes[drum->scheme], spacing_m, isa))
        return false;
    plan->compliance = (float)(step_s * step_s / (skin->density_kg_m2 * tk_grid_cell_area(grid)));
    float *scratch = tk_allocate(grid->length, 2 * sizeof(float));
    if (!scratch)
        return false;
    tk_grid_sample(grid, &drum->modes[0], scratch + grid->length, NULL);
    double radians = 2 * M_PI * drum->pitch_hz * step_s;
    plan->tension =
        (float)(stiffness_for(radians) / stiffness_of(plan, scratch + grid->length, scratch));
    free(scratch);
    return true;
}

void tk_head_plan_free(struct tk_head_plan *plan)
{
    tk_grid_free(&plan->grid);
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
}

/* The loss is centred in time, so that it never limits the step (Garamvolgyi, table 4.2). */
void tk_head_damp(struct tk_head *head, float loss, float lead)
{
    head->yield = 1 / (1 + loss);
    head->pass.keep = (1 - loss) * head->yield;
    head->pass.lead = (1 + lead) - 1; /* so that the kernel's 1 + lead is exact */
}

void tk_head_advance(struct tk_head *head, float tightness, float pressure_pa)
{
    const struct tk_head_plan *plan = head->plan;
    struct tk_head_pass *pass = &head->pass;
    pass->tension = plan->tension * tightness * head->yield;
    pass->push =
        pressure_pa * (float)tk_grid_cell_area(&plan->grid) * plan->compliance * head->yield;
    plan->step(pass);
    pass->backwards = !pass->backwards;
    float *former = pass->field;
    pass->field = pass->next_field;
    pass->next_field = former;
}

void tk_head_push(struct tk_head *head, const struct tk_head_patch *patch, float force_n)
{
    float change_m = force_n * head->plan->compliance * head->yield;
    for (int i = 0; i < patch->count; i++)
        tk_head_nudge(head, patch->index[i], change_m * patch->weight[i]);
}

double tk_head_joules(const struct tk_head *head)
{
    return head->plan->energy(&head->pass) / (2.0 * head->plan->compliance);
}
