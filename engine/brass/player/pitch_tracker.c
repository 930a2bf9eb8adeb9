#include "engine/brass/player/pitch_tracker.h"

#include <math.h>

static const float most_correction = 0.04f;
static const float most_error = 0.06f; /* beyond it the period is not this note's */

void tk_pitch_tracker_update(struct tk_pitch_tracker *tracker, const struct tk_tube_trace *trace,
                             float hz, float tick_s, float time_constant_s)
{
    float step_turns = hz * tick_s / TK_TUBE_TICK;
    float turns = tracker->turns, lip_m = tracker->lip_m, move_m = tracker->move_m;
    tracker->hold_off_s = fmaxf(0, tracker->hold_off_s - tick_s);
    for (int i = 0; i < TK_TUBE_TICK; i++) {
        float next_m = trace->lip_m[i] - lip_m;
        turns += step_turns;
        if (move_m > 0 && next_m <= 0 && turns > 0.6f) {
            float since = step_turns * next_m / (next_m - move_m);
            float period_error = turns - since - 1;
            if (tracker->hold_off_s == 0 && fabsf(period_error) < most_error) {
                float correction = tracker->correction + period_error / (hz * time_constant_s);
                tracker->correction = fminf(fmaxf(correction, -most_correction), most_correction);
            }
            turns = since;
        }
        lip_m = trace->lip_m[i];
        move_m = next_m;
    }
    tracker->turns = fminf(turns, 2);
    tracker->lip_m = lip_m;
    tracker->move_m = move_m;
}
