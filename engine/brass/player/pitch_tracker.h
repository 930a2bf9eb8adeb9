/* Pitch feedback: measures each period of the lips, from peak to peak, and integrates its relative
 * error into a correction of the target frequency. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_PITCH_TRACKER_H
#define TK_BRASS_PLAYER_PITCH_TRACKER_H

#include "engine/brass/bore/tube.h"

struct tk_pitch_tracker {
    float correction; /* the target is multiplied by 1 + correction */
    float hold_off_s; /* errors are ignored for this long */
    float turns;      /* of the target frequency, since the lips' last peak */
    float lip_m, move_m;
};

/* Takes a tick of `tick_s` whose target was `hz`. An error falls by 1/e in `time_constant_s`. */
void tk_pitch_tracker_update(struct tk_pitch_tracker *tracker, const struct tk_tube_trace *trace,
                             float hz, float tick_s, float time_constant_s);

#endif
