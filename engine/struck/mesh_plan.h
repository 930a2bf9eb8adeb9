/* The planning of models that are made of waveguide meshes, which depends on neither the host's
 * rate nor the quality. Not for the audio thread. */
#ifndef TK_STRUCK_MESH_PLAN_H
#define TK_STRUCK_MESH_PLAN_H

#include <stdlib.h>

#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

/* The first member of every description, which is one block of memory. */
struct tk_mesh_instrument {
    struct tk_struck_plan struck; /* without its context and gain */
    double level_db;
    char summary[160];
};

struct tk_mesh_plan {
    struct tk_struck_plan struck;
    const void *description;
};

/* Refuses an instrument that is too large, blaming `place`. Otherwise fills in the traits, and
 * returns a copy of the `size` bytes that begin with `instrument`. */
void *tk_mesh_describe(const struct tk_mesh_instrument *instrument, size_t size,
                       struct tk_place place, struct tk_traits *traits, struct tk_error *error);

void *tk_mesh_plan_new(const void *description, const struct tk_context *context,
                       struct tk_error *error);
void tk_mesh_report(const void *plan, char *text, size_t size);

/* The members of struct tk_model that follow `describe`. */
#define TK_MESH_MODEL_FUNCTIONS                                            \
    .description_free = free, .plan = tk_mesh_plan_new, .plan_free = free, \
    .report = tk_mesh_report, TK_STRUCK_VOICE

#endif
