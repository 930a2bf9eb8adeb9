/* Feeling for a resonance where no chart says where it is. The mouthpiece's pressure leads the lips
 * below a resonance and lags them above it. So a player who aims higher while it lags less than the
 * lips are set for, and lower while it lags more, comes to rest on one. Any thread, one at a time.
 */
#ifndef TK_BRASS_PLAYER_RESONANCE_TRACKER_H
#define TK_BRASS_PLAYER_RESONANCE_TRACKER_H

#include "engine/brass/bore/tube.h"
#include "engine/brass/player/setpoint.h"

/* All zeros is a fresh start. */
struct tk_resonance_tracker {
    float offset;               /* of the lips against the bore, in partials, from -1 to 1 */
    float in_phase, quadrature; /* the pressure's parts, with the lips' opening and behind it */
};

/* Takes in a tick that was played in this posture. Does nothing if `felt` is null. */
void tk_resonance_tracker_update(struct tk_resonance_tracker *tracker,
                                 const struct tk_setpoint *setpoint,
                                 const struct tk_tube_trace *trace, float tick_s);

/* A tick of returning to the chart. */
void tk_resonance_tracker_decay(struct tk_resonance_tracker *tracker,
                                const struct tk_setpoint *setpoint, float tick_s);

#endif
