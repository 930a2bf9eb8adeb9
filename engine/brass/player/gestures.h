/* The brass parameters that a player answers, each smoothed by a linear ramp. Any thread, one at a
 * time. */
#ifndef TK_BRASS_PLAYER_GESTURES_H
#define TK_BRASS_PLAYER_GESTURES_H

#include "engine/dsp/ramp.h"
#include "engine/model/model.h"

/* The rows from breath to assist, then the bend. */
enum { TK_GESTURE_COUNT = TK_P_ASSIST - TK_P_BREATH + 2 };

struct tk_gestures {
    float tick_s;
    int busy_ticks;  /* until every ramp has ended */
    int timed_ticks; /* until every ramp that was given a duration has ended */
    struct tk_ramp ramps[TK_GESTURE_COUNT];
};

/* With the table's initial values. */
void tk_gestures_init(struct tk_gestures *gestures, float tick_s);

/* Other parameters are ignored. Negative `seconds` are those that suit the parameter. */
void tk_gestures_set(struct tk_gestures *gestures, enum tk_param_id id, float value, float seconds);

/* Ends every ramp at once. */
void tk_gestures_arrive(struct tk_gestures *gestures);

void tk_gestures_tick(struct tk_gestures *gestures);

static inline int tk_gesture_index(enum tk_param_id id)
{
    return id == TK_P_BEND ? TK_GESTURE_COUNT - 1 : (int)id - TK_P_BREATH;
}

static inline float tk_gesture(const struct tk_gestures *gestures, enum tk_param_id id)
{
    return gestures->ramps[tk_gesture_index(id)].value;
}

static inline float tk_gesture_target(const struct tk_gestures *gestures, enum tk_param_id id)
{
    return gestures->ramps[tk_gesture_index(id)].target;
}

#endif
