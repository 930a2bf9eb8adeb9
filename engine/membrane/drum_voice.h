/* A drum with its player: the functions of a voice in engine/model/model.h, whose rules for threads
 * they keep. */
#ifndef TK_MEMBRANE_DRUM_VOICE_H
#define TK_MEMBRANE_DRUM_VOICE_H

#include "engine/model/model.h"

/* `plan` is a struct tk_drum_plan. */
void *tk_drum_voice_new(const void *plan, uint32_t seed);
void tk_drum_voice_free(void *voice);
void tk_drum_voice_act(void *voice, const struct tk_action *action);
void tk_drum_voice_render(void *voice, const float *in, float *const out[TK_POINTS], int frames);
bool tk_drum_voice_driven(const void *voice);
void tk_drum_voice_rest(void *voice);

#endif
