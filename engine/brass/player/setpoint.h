/* Where a player's hands and lips are. */
#ifndef TK_BRASS_PLAYER_SETPOINT_H
#define TK_BRASS_PLAYER_SETPOINT_H

#include "engine/brass/player/chart.h"

struct tk_setpoint {
    struct tk_fingering fingering;
    struct tk_lip_setting lips;
    float hz; /* that the lips mean to sound */
    float round_trip_s;
};

#endif
