/* A drum worked out for one quality: its grids and its own rate. Not for the audio thread. */
#ifndef TK_MEMBRANE_DRUM_PLAN_H
#define TK_MEMBRANE_DRUM_PLAN_H

#include "engine/membrane/head.h"
#include "engine/struck/body.h"
#include "engine/waveguide/design.h"

/* What muffling may add to a skin's lead. The time step leaves room for it. */
#define TK_MUFFLED_LEAD_S 2e-6

/* What can be known without building anything. */
struct tk_drum_size {
    double spacing_m[2];
    double step_s;    /* at the drum's own pitch */
    double most_rise; /* of the tension, over that at rest */
    double nodes;
    double cost;                /* in Raspberry Pi 4 cores, estimated */
    struct tk_mesh_design mesh; /* of scheme = waveguide */
};

struct tk_drum_size tk_drum_size(const struct tk_drum *drum, enum tk_quality quality);

struct tk_drum_plan {
    struct tk_struck_plan struck;
    const struct tk_drum *drum;
    struct tk_drum_size size;
    struct tk_head_plan heads[2];
};

/* Null if there is not enough memory. The drum must outlive the plan. */
struct tk_drum_plan *tk_drum_plan_new(const struct tk_drum *drum, const struct tk_context *context);
void tk_drum_plan_free(struct tk_drum_plan *plan);

#endif
