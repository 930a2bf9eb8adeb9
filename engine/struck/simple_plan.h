/* Planning for a model whose plan does not depend on the host's rate, and whose description
 * is one block of memory, with any other qualities in it. Not for the audio thread. */
#ifndef TK_STRUCK_SIMPLE_PLAN_H
#define TK_STRUCK_SIMPLE_PLAN_H

#include <stddef.h>
#include <stdlib.h>

#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

/* The first member of such a description. */
struct tk_simple_instrument {
    struct tk_struck_plan struck; /* without its context and gain */
    struct tk_calibration calibration;
    char summary[160];

    /* Bytes from here to the description that plays at each quality; 0 for this one. */
    ptrdiff_t qualities[TK_QUALITY_AUTO + 1];
    double match_under_hz; /* for such a one: see tk_match_quality */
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

/* The least and the most that a quality multiplies the cells across a mesh by. */
static inline double tk_mesh_scale(enum tk_quality quality, bool most)
{
    return quality == TK_ECONOMY ? (most ? 0.8 : 0.6) : (most ? 1.6 : 1.25);
}

/* Lets `other`, which lies in the same block, play at a quality, unless it is too large or too
 * slow. It will be made as loud as `standard`. */
void tk_mesh_offer(struct tk_simple_instrument *standard, enum tk_quality quality,
                   const struct tk_simple_instrument *other);

void *tk_simple_plan_new(const void *description, const struct tk_context *context,
                         struct tk_error *error);
void tk_simple_report(const void *plan, char *text, size_t size);

/* The members of struct tk_model that follow `describe`. */
#define TK_SIMPLE_MODEL                                                      \
    .description_free = free, .plan = tk_simple_plan_new, .plan_free = free, \
    .report = tk_simple_report, TK_STRUCK_VOICE

#endif
