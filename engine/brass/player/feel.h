/* Feeling for a resonance where no chart says where it is. The mouthpiece's pressure leads the lips
 * below a resonance and lags them above it. So a player who aims higher while it lags less than the
 * lips are set for, and lower while it lags more, comes to rest on one. Any thread, one at a time.
 */
#ifndef TK_BRASS_PLAYER_FEEL_H
#define TK_BRASS_PLAYER_FEEL_H

#include "engine/brass/bore/tube.h"
#include "engine/brass/player/posture.h"

/* All zeros is a fresh start. */
struct tk_feel {
    float rise;             /* of the lips against the bore, in partials, from -1 to 1 */
    float in_step, lagging; /* the pressure's parts, with the lips' opening and behind it */
};

/* Takes in a tick that was played in this posture. Does nothing if `felt` is null. */
void tk_feel_seek(struct tk_feel *feel, const struct tk_posture *posture,
                  const struct tk_tube_trace *felt, float tick_s);

/* A tick of returning to the chart. */
void tk_feel_relax(struct tk_feel *feel, const struct tk_posture *posture, float tick_s);

#endif
