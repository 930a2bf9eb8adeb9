/* Planning for a model whose plan depends on neither the host's rate nor the quality, and whose
 * description is one block of memory. Not for the audio thread. */
#ifndef TK_STRUCK_SIMPLE_PLAN_H
#define TK_STRUCK_SIMPLE_PLAN_H

#include <stdlib.h>

#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

/* The first member of such a description. */
struct tk_simple_instrument {
    struct tk_struck_plan struck; /* without its context and gain */
    struct tk_calibration calibration;
    char summary[160];
};

struct tk_simple_plan {
    struct tk_struck_plan struck;
    const void *description;
};

static inline const void *tk_description_of(const struct tk_struck_plan *plan)
{
    return ((const struct tk_simple_plan *)plan)->description;
}

/* Fills in the traits, and returns a copy of the `size` bytes that begin with `instrument`. */
void *tk_simple_describe(const struct tk_simple_instrument *instrument, size_t size,
                         struct tk_traits *traits, struct tk_error *error);

/* The same for a model made of meshes, but it refuses one that is too large, blaming `place`. */
void *tk_mesh_describe(struct tk_simple_instrument *instrument, size_t size, struct tk_place place,
                       struct tk_traits *traits, struct tk_error *error);

void *tk_simple_plan_new(const void *description, const struct tk_context *context,
                         struct tk_error *error);
void tk_simple_report(const void *plan, char *text, size_t size);

/* The members of struct tk_model that follow `describe`. */
#define TK_SIMPLE_MODEL                                                      \
    .description_free = free, .plan = tk_simple_plan_new, .plan_free = free, \
    .report = tk_simple_report, TK_STRUCK_VOICE

#endif
