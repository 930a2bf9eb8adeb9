/* A phase-locked loop that finds a resonance which is in no chart. The mouthpiece pressure leads
 * the lips below a resonance and lags them above it. The loop integrates the difference between
 * that lag and the one that the lip setting assumes into an offset of the lips against the bore.
 * Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_RESONANCE_TRACKER_H
#define TK_BRASS_PLAYER_RESONANCE_TRACKER_H

#include "engine/brass/bore/tube.h"
#include "engine/brass/player/setpoint.h"

/* All zeros is a fresh start. */
struct tk_resonance_tracker {
    float offset;               /* of the lips against the bore, in partials, from -1 to 1 */
    float in_phase, quadrature; /* the pressure's components, against the lips' opening */
};

/* Takes a tick that was played at this set point. Does nothing if `trace` is null. */
void tk_resonance_tracker_update(struct tk_resonance_tracker *tracker,
                                 const struct tk_setpoint *setpoint,
                                 const struct tk_tube_trace *trace, float tick_s);

/* Lets the offset decay for a tick, with the round trip as its time constant. */
void tk_resonance_tracker_decay(struct tk_resonance_tracker *tracker,
                                const struct tk_setpoint *setpoint, float tick_s);

#endif
