#include "engine/brass/player/resonance_tracker.h"

#include <math.h>

#include "engine/dsp/one_pole.h"

static const float loop_gain = 0.04f; /* partials in a round trip, for a radian of error */

/* In radians. For an opening cos(w t), with w in radians a step, the second difference is
 * -w^2 cos(w t) and the first is -w sin(w t). */
static float phase_lag(struct tk_resonance_tracker *tracker, const struct tk_tube_trace *trace,
                       float turns_per_tick)
{
    float in_phase = 0, quadrature = 0;
    for (int i = 1; i < TK_TUBE_TICK - 1; i++) {
        const float *lip_m = &trace->lip_m[i];
        in_phase -= trace->mouthpiece_pa[i] * (lip_m[1] - 2 * lip_m[0] + lip_m[-1]);
        quadrature -= trace->mouthpiece_pa[i] * (lip_m[1] - lip_m[-1]) / 2;
    }
    float share = fminf(turns_per_tick / 2, 1);
    tk_one_pole(&tracker->in_phase, share, in_phase);
    tk_one_pole(&tracker->quadrature, share, quadrature);
    return atan2f(tracker->quadrature * 2 * (float)M_PI * turns_per_tick / TK_TUBE_TICK,
                  tracker->in_phase);
}

void tk_resonance_tracker_update(struct tk_resonance_tracker *tracker,
                                 const struct tk_setpoint *setpoint,
                                 const struct tk_tube_trace *trace, float tick_s)
{
    if (!trace)
        return;
    float wanted = atan2f(setpoint->lips.damping, setpoint->lips.stiffening);
    float error = wanted - phase_lag(tracker, trace, setpoint->hz * tick_s);
    float offset = tracker->offset + loop_gain * error * tick_s / setpoint->round_trip_s;
    tracker->offset = fminf(fmaxf(offset, -1), 1);
}

void tk_resonance_tracker_decay(struct tk_resonance_tracker *tracker,
                                const struct tk_setpoint *setpoint, float tick_s)
{
    tracker->offset -= tracker->offset * tick_s / (tick_s + setpoint->round_trip_s);
}
