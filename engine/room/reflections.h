/* The early reflections of one part or piece, as the main microphone hears them. Making and freeing
 * are not for the audio thread; the rest is. */
#ifndef TK_ROOM_REFLECTIONS_H
#define TK_ROOM_REFLECTIONS_H

#include <stdint.h>

#include "engine/room/stage.h"

struct tk_reflections;

/* Null if memory runs out. Release it with free(). */
struct tk_reflections *tk_reflections_new(double rate_hz, uint32_t seed);

/* Takes the source's sound, or null for silence, and adds its reflections, which have the same
 * energy, to `mid_side`. `frame` is the first one's, by the engine's clock. */
void tk_reflections_run(struct tk_reflections *reflections, uint64_t frame, const float *in,
                        float mid_side[2][TK_MIX_TICK_FRAMES], int frames);

/* At the end of each tick. A source that is sounding walks to `position`, and sways about it by
 * `sway_m` RMS. A silent one is simply there. */
void tk_reflections_tick(struct tk_reflections *reflections, struct tk_position position,
                         float sway_m);

/* False once the last reflection has arrived; until the next sound it then costs nothing. */
bool tk_reflections_awake(const struct tk_reflections *reflections);

void tk_reflections_clear(struct tk_reflections *reflections);

#endif
