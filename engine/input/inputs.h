/* The audio inputs and the pads on them. The audio thread, unless stated. */
#ifndef TK_INPUT_INPUTS_H
#define TK_INPUT_INPUTS_H

#include <stdatomic.h>

#include "engine/control/state.h"
#include "engine/input/drive.h"
#include "engine/input/reports.h"
#include "engine/input/trigger.h"

struct tk_input_pad {
    int head, rim; /* inputs, from 1; 0 is none */
    bool drives;
    float gain, crosstalk;
    struct tk_trigger_design design;
    struct tk_pad_trigger trigger;
    struct tk_drive drive;
};

struct tk_inputs {
    struct tk_control *control;
    struct tk_piezo_design design;
    struct tk_piezo piezos[1 + TK_MAX_INPUTS]; /* by input; the first is always missing */
    struct tk_input_pad pads[TK_MAX_TARGETS];  /* by target */
    int targets[TK_MAX_TARGETS], pad_count;    /* those that have an input */
    uint32_t used;                             /* a bit for each input */

    /* For other threads. */
    _Atomic float peaks[TK_MAX_INPUTS], noises[TK_MAX_INPUTS];
};

/* On zeroed memory, before it plays: any thread. */
void tk_inputs_init(struct tk_inputs *inputs, struct tk_control *control);

/* At the end of each tick: follows the settings, and guards the driven bodies. */
void tk_inputs_tick(struct tk_inputs *inputs);

/* Takes that frame of the block as the clock's present one, and pushes the driven bodies. Returns
 * how many strokes it has written. Those of pads that do not drive are for the caller to play. */
int tk_inputs_step(struct tk_inputs *inputs, const struct tk_input_block *block, int frame,
                   struct tk_pad_stroke strokes[TK_MAX_TARGETS]);

/* `successors` gives the target for each of the previous rig's, or -1. */
void tk_inputs_take_over(struct tk_inputs *inputs, const struct tk_inputs *previous,
                         const int *successors);

#endif
