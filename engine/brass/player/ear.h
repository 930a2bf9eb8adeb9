/* The player's ear: it times each period of the lips against the note that is meant, and keeps
 * the correction that puts the two in tune. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_EAR_H
#define TK_BRASS_PLAYER_EAR_H

#include "engine/brass/bore/tube.h"

struct tk_ear {
    float correction; /* the share by which to aim higher */
    float deaf_s;     /* until the note has settled enough to be judged */
    float turns;      /* of the note that is meant, since the lips were last widest */
    float lip_m, move_m;
};

/* Takes in a tick of `tick_s` in which the note should have been `hz`. An error falls by 1/e in
 * `patience_s`. */
void tk_ear_listen(struct tk_ear *ear, const struct tk_tube_trace *heard, float hz, float tick_s,
                   float patience_s);

#endif
