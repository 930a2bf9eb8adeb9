/* What a playing mode asks of the valves, slide and lips for one tick. Any thread. */
#ifndef TK_BRASS_PLAYER_SETPOINT_H
#define TK_BRASS_PLAYER_SETPOINT_H

#include "engine/brass/player/chart.h"

struct tk_setpoint {
    struct tk_fingering fingering;
    struct tk_lip_setting lips;
    float hz; /* the target frequency */
    float round_trip_s;
};

#endif
