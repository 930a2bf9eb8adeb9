/* The player's ear: it times each period of the lips against the note that is meant, and keeps
 * the correction that puts the two in tune. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_PITCH_TRACKER_H
#define TK_BRASS_PLAYER_PITCH_TRACKER_H

#include "engine/brass/bore/tube.h"

struct tk_pitch_tracker {
    float correction; /* the share by which to aim higher */
    float hold_off_s; /* until the note has settled enough to be judged */
    float turns;      /* of the note that is meant, since the lips were last widest */
    float lip_m, move_m;
};

/* Takes in a tick of `tick_s` in which the note should have been `hz`. An error falls by 1/e in
 * `time_constant_s`. */
void tk_pitch_tracker_update(struct tk_pitch_tracker *tracker, const struct tk_tube_trace *trace,
                             float hz, float tick_s, float time_constant_s);

#endif
