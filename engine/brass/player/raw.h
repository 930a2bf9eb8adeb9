/* A horn played by the physical parameters of Harrison-Harsley's table 6.1, with no player's help.
 * Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_RAW_H
#define TK_BRASS_PLAYER_RAW_H

#include "engine/brass/radiation/horn.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/ramp.h"

enum { TK_RAW_COUNT = TK_P_RAW_VALVE_RATE_6 - TK_P_RAW_PRESSURE + 1 };

struct tk_raw {
    float rate_hz;
    struct tk_ramp ramps[TK_RAW_COUNT]; /* the pressure's counts steps, and the others ticks */
    float vibrato_turns, tremolo_turns, valve_turns[TK_MAX_VALVES];
    struct tk_noise noise;
};

/* With the table's initial values. `rate_hz` is tk_horn_plan_rate. */
void tk_raw_init(struct tk_raw *raw, double rate_hz, uint32_t seed);

/* Takes a TK_SET. False if its parameter is not a raw one. */
bool tk_raw_set(struct tk_raw *raw, const struct tk_action *action);

/* True while there is mouth pressure, or some is on its way. */
bool tk_raw_blowing(const struct tk_raw *raw);

/* True while any ramp is under way. Its voice must stay awake then, or the ramp would wait. */
bool tk_raw_moving(const struct tk_raw *raw);

/* Stops blowing at once, and ends every ramp at its target. */
void tk_raw_rest(struct tk_raw *raw);

/* Moves on by a tick. It sets lips, mouth pressure and gain, and shakes the valves about where
 * the caller has just put them. The fingering and the brassiness are the caller's. */
void tk_raw_tick(struct tk_raw *raw, struct tk_horn_controls *controls);

#endif
