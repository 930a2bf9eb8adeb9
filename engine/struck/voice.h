/* The one voice of everything that is struck or plucked. It drives a body (engine/struck/body.h),
 * and its plan begins with a struct tk_struck_plan. The threads are those of engine/model/model.h.
 */
#ifndef TK_STRUCK_VOICE_H
#define TK_STRUCK_VOICE_H

#include "engine/struck/body.h"

/* Marks what this voice answers whatever its body is. */
void tk_struck_traits(struct tk_traits *traits);

void *tk_struck_voice_new(const void *plan, uint32_t seed);
void tk_struck_voice_free(void *voice);
float tk_struck_sounding_pitch(const void *plan, float pitch);
double tk_struck_cost(const void *plan);
void tk_struck_act(void *voice, const struct tk_action *action);
void tk_struck_render(void *voice, const float *in, float *const out[TK_POINTS], int frames);
void tk_struck_push(void *voice, const float *force);
bool tk_struck_driven(const void *voice);
void tk_struck_rest(void *voice);

/* Those functions, as members of a struct tk_model. */
#define TK_STRUCK_VOICE                                                                           \
    .voice_new = tk_struck_voice_new, .voice_free = tk_struck_voice_free, .cost = tk_struck_cost, \
    .act = tk_struck_act, .render = tk_struck_render, .driven = tk_struck_driven,                 \
    .push = tk_struck_push, .rest = tk_struck_rest, .sounding_pitch = tk_struck_sounding_pitch

#endif
