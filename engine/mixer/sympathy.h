/* The pieces of a kit hear each other. What they radiate in one tick reaches the others in the
 * next, weakened by distance. A piece hears only those before it in the kit, with the drums that
 * have wires last, so no sound comes back to where it began. The audio thread. */
#ifndef TK_MIXER_SYMPATHY_H
#define TK_MIXER_SYMPATHY_H

#include "engine/mixer/voice_group.h"

/* At the end of each tick: sets the input of each piece of one kit for the next. */
void tk_sympathy_tick(struct tk_voice_group *const *pieces, int count);

#endif
