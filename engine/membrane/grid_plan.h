/* A bare head worked out for one quality: its grid and its own rate. Not for the audio thread. */
#ifndef TK_MEMBRANE_GRID_PLAN_H
#define TK_MEMBRANE_GRID_PLAN_H

#include "engine/membrane/head.h"
#include "engine/struck/body.h"
#include "engine/waveguide/design.h"

/* What muffling may add to a skin's lead. The time step leaves room for it. */
#define TK_MUFFLED_LEAD_S 2e-6

/* What can be known without building anything. */
struct tk_membrane_size {
    double spacing_m;
    double step_s;    /* at the head's own pitch */
    double most_rise; /* of the tension, over that at rest */
    double nodes;
    double cost;                /* in Raspberry Pi 4 cores, estimated */
    struct tk_mesh_design mesh; /* of scheme = waveguide */
};

struct tk_membrane_size tk_membrane_size(const struct tk_drum *drum, enum tk_quality quality);

struct tk_grid_plan {
    struct tk_struck_plan struck;
    const struct tk_drum *drum;
    struct tk_membrane_size size;
    struct tk_head_plan head;
};

/* Null if there is not enough memory. The drum must outlive the plan. */
struct tk_grid_plan *tk_grid_plan_new(const struct tk_drum *drum, const struct tk_context *context);
void tk_grid_plan_free(struct tk_grid_plan *plan);

#endif
