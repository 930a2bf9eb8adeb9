/* Instruments worked out for one rate and quality. They are reference-counted, so that an engine
 * shares them with the one that replaces it. Not for the audio thread. */
#ifndef TK_MIXER_PLANS_H
#define TK_MIXER_PLANS_H

#include "engine/rig/rig.h"

struct tk_plan {
    struct tk_instrument *instrument; /* retained */
    const struct tk_model *model;
    struct tk_context context;
    void *data; /* the model's own plan */
    atomic_int references;
};

/* Plans that are kept for instruments that may be changed to. Zeroed, it is empty. */
struct tk_shelf {
    struct tk_plan *plans[TK_MAX_TARGETS];
    int count;
};

/* Keeps each of the TK_MAX_TARGETS `plans` that is not null, as far as there is room. */
void tk_shelf_add(struct tk_shelf *shelf, struct tk_plan *const *plans);
void tk_shelf_clear(struct tk_shelf *shelf);

/* Fills `plans`, by the rig's instruments; a kit has none. Any of `known`, a list of
 * TK_MAX_TARGETS that may hold nulls or be null, is used again where it fits, and
 * so is any on the shelf, which may be null. On failure too, what
 * is in `plans` must be released. */
bool tk_plans_make(struct tk_plan **plans, const struct tk_rig *rig,
                   const struct tk_context *context, struct tk_plan *const *known,
                   const struct tk_shelf *shelf, struct tk_error *error);

struct tk_plan *tk_plan_retain(struct tk_plan *plan);
void tk_plan_release(struct tk_plan *plan);

#endif
