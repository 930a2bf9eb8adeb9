/* A bare head on its grid. A head knows only steps: stepping it faster raises every mode.
 *
 * Plans, and the making and freeing of heads, are not for the audio thread. The rest is for one
 * thread at a time. */
#ifndef TK_MEMBRANE_HEAD_H
#define TK_MEMBRANE_HEAD_H

#include "engine/membrane/drum.h"
#include "engine/membrane/grid.h"

struct tk_head_plan {
    struct tk_grid grid;
    tk_head_step_fn *step;
    tk_head_energy_fn *energy;
    float tension;    /* the kernel's, at rest */
    float loss;       /* nepers a step */
    float lead;       /* the kernel's */
    float compliance; /* metres that a newton moves one node in a step */
};

/* False if there is not enough memory. Free the plan in either case. */
bool tk_head_plan_init(struct tk_head_plan *plan, const struct tk_drum *drum, double spacing_m,
                       double step_s, enum tk_isa isa);
void tk_head_plan_free(struct tk_head_plan *plan);

struct tk_head {
    const struct tk_head_plan *plan;
    float *memory;
    struct tk_head_pass pass;
    float yield; /* the share of a force that the centred loss leaves */
};

bool tk_head_init(struct tk_head *head, const struct tk_head_plan *plan);
void tk_head_free(struct tk_head *head);
void tk_head_rest(struct tk_head *head);

/* `loss` is in nepers a step, and both count instead of the plan's. */
void tk_head_damp(struct tk_head *head, float loss, float lead);

/* Steps with the tension at `tightness` times that at rest, under a uniform pressure. */
void tk_head_advance(struct tk_head *head, float tightness, float pressure_pa);

/* Adds a force to the step just made. */
void tk_head_push(struct tk_head *head, const struct tk_head_patch *patch, float force_n);

/* Adds `change_m` to one node's last step. */
static inline void tk_head_nudge(struct tk_head *head, int index, float change_m)
{
    head->pass.velocity[index] += change_m;
    head->pass.field[index] += (1 + head->pass.lead) * change_m;
}

/* Joules, at the tension of the last step. */
double tk_head_joules(const struct tk_head *head);

#endif
