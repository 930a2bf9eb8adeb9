/* The hall's late reverberation. Making and freeing are not for the audio thread; the rest is. */
#ifndef TK_ROOM_REVERB_H
#define TK_ROOM_REVERB_H

#include "engine/room/stage.h"

struct tk_reverb;

/* Null if memory runs out. Release it with free(). */
struct tk_reverb *tk_reverb_new(double rate_hz);

/* The time in which the bass and middle fall by 60 dB. */
void tk_reverb_set_decay(struct tk_reverb *reverb, float t60_s);

/* Adds to `mid_side`. At a T60 of 0.6 s the mid has about the energy of `in`; as in a real hall,
 * that grows with the T60. */
void tk_reverb_run(struct tk_reverb *reverb, const float *in, float mid_side[2][TK_MIX_TICK_FRAMES],
                   int frames);

void tk_reverb_clear(struct tk_reverb *reverb);

#endif
