/* The one table of parameters. Keys of rig files, OSC addresses, queries, saved state, MIDI
 * controllers, the TouchOSC layout and the reference all come from it. Any thread. */
#ifndef TK_MODEL_PARAMS_H
#define TK_MODEL_PARAMS_H

#include "engine/load/value.h"

enum tk_param_kind {
    TK_SETTING, /* stays until it is changed; saved in state and scenes; a key in rig files */
    TK_GESTURE, /* held by a player; never saved, and let go by a panic */
    TK_RAW,     /* a gesture in SI units, for the one voice that is played by hand */
    TK_SWITCH,  /* on or off, and the host's; never saved; each press of a controller flips it */
    TK_STROKE,  /* velocity, then optionally x and y; it has no value to keep */
    TK_COMMAND, /* happens once; it has no value to keep */
};

enum tk_param_id {
#define TK_PARAM(id, ...) TK_P_##id,
#include "engine/model/params.def"
#undef TK_PARAM
    TK_PARAM_COUNT
};

enum { TK_NO_CC = -1, TK_MAX_OUTPUTS = 64, TK_MAX_INPUTS = 32 };

struct tk_param {
    const char *name; /* the end of its address */
    enum tk_param_kind kind;
    enum tk_unit unit;
    float least, most, initial;
    int controller; /* the MIDI controller that moves it without being learned, or TK_NO_CC */
    const char *help;
    const char *const *choices; /* if not null, the names of its whole values from 0, then null */
    bool whole;                 /* it takes whole numbers, which have no names */
    bool outside_scenes;        /* a setting that belongs to the stage and not to a song */
};

extern const struct tk_param tk_params[TK_PARAM_COUNT];

/* In any letter case; -1 if there is none. */
int tk_param_find(const char *name);

/* The nearest value that the parameter can have. */
float tk_param_clamp(enum tk_param_id id, float value);

static inline bool tk_param_has_value(enum tk_param_id id)
{
    return tk_params[id].kind != TK_STROKE && tk_params[id].kind != TK_COMMAND;
}

/* Whether it is a row of params_gig.def or params_input.def. */
static inline bool tk_param_is_for_gig(enum tk_param_id id)
{
    return id >= TK_P_LOW_NOTE;
}

/* Whether the engine only passes it on to its host, when a controller moves it. */
static inline bool tk_param_is_for_host(enum tk_param_id id)
{
    return tk_param_is_for_gig(id) && tk_params[id].kind != TK_SETTING;
}

/* A controller gives one number: a value, or the velocity of a stroke, or a button's press. */
static inline bool tk_can_be_learned(enum tk_param_id param)
{
    return param != TK_P_NOTE && param != TK_P_BLOW;
}

/* The next in the table is then the right side's. */
static inline bool tk_param_is_left_output(enum tk_param_id id)
{
    return id == TK_P_OUTPUT || id == TK_P_EARS_OUTPUT;
}

#endif
