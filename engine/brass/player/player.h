/* A brass player: turns a voice's actions into a horn's controls, once a tick. It has three modes:
 * notes (phrase.h), manual valves and lip (manual.h), and raw physical parameters (raw.h). Any
 * thread, one at a time. */
#ifndef TK_BRASS_PLAYER_H
#define TK_BRASS_PLAYER_H

#include "engine/brass/player/embouchure.h"
#include "engine/brass/player/humanize.h"
#include "engine/brass/player/manual.h"
#include "engine/brass/player/phrase.h"
#include "engine/brass/player/raw.h"

/* What the players of one instrument share. */
struct tk_player_plan {
    struct tk_player_settings settings;
    struct tk_chart chart;
    double rate_hz; /* the tube's */
    double bell_radius_m;
};

enum tk_playing_mode { TK_MANUAL_MODE, TK_NOTE_MODE, TK_RAW_MODE };

struct tk_player {
    const struct tk_player_plan *plan;
    struct tk_tube *tube;
    enum tk_playing_mode mode;
    bool silent;    /* so raw mode may set valves and slide without a transition */
    float velocity; /* negative while the breath sets the loudness */
    float loudness; /* from 0 to 1 */
    bool blowing;
    struct tk_humanizer humanizer;
    struct tk_setpoint setpoint;
    struct tk_gestures gestures;
    struct tk_embouchure embouchure;
    struct tk_manual manual;
    struct tk_phrase phrase;
    struct tk_raw raw;
};

/* The plan and the tube must outlive it. */
void tk_player_init(struct tk_player *player, const struct tk_player_plan *plan,
                    struct tk_tube *tube, uint32_t seed);

/* As tk_model's `act`, `driven` and `rest`. */
void tk_player_act(struct tk_player *player, const struct tk_action *action);
bool tk_player_driven(const struct tk_player *player);
void tk_player_rest(struct tk_player *player);

/* How far the player turns the bell, each way. It changes only with an action. */
float tk_player_sway_degrees(const struct tk_player *player);

tk_horn_player_fn tk_player_tick;

#endif
