/* The inside of a tube, for the tube's own files and their tests. */
#ifndef TK_BRASS_BORE_TUBE_STATE_H
#define TK_BRASS_BORE_TUBE_STATE_H

#include "engine/brass/bore/lips.h"
#include "engine/brass/bore/tube_plan.h"

struct tk_tube {
    const struct tk_tube_plan *plan;
    tk_duct_real *variables[2]; /* by enum tk_wave_variable */
    struct tk_lips_scheme lips;
    struct tk_bell_scheme bell;

    /* Where the moving parts are now. */
    double down[TK_MAX_VALVES];
    double valve_ramps[TK_MAX_VALVES]; /* which `down` follows through a low-pass filter */
    double slide_m;
    struct tk_mute_gap gap;

    bool still; /* nothing has moved air or lips since they were at rest, so they are not stepped */
    float kept; /* by tk_tube_damp, since the last tick */
};

static inline tk_duct_real *tk_tube_row(const struct tk_tube *tube, enum tk_wave_variable variable,
                                        int row)
{
    return tube->variables[variable] + row * tube->plan->stride;
}

/* Sets every coefficient for the open instrument. */
void tk_tube_open(struct tk_tube *tube);

/* Moves the valves on by a step, to arrive in `steps_left` if they can. False once all are there.
 * They must move at every step: a coarser staircase would modulate the flow at its own rate, and
 * whistle. */
bool tk_tube_move_valves(struct tk_tube *tube, const struct tk_fingering *fingering,
                         int steps_left);

/* Moves slide and mute on by a tick. */
void tk_tube_move_slide_and_mute(struct tk_tube *tube, const struct tk_fingering *fingering);

#endif
