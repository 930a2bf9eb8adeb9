/* From a key to a pitch. The audio thread. */
#ifndef TK_CONTROL_TUNING_H
#define TK_CONTROL_TUNING_H

#include "engine/control/state.h"

/* The semitones by which transposition and MIDI's key shifts move that channel's notes. */
float tk_tuning_shift(const struct tk_control *control, const struct tk_part_state *part_state,
                      int channel);

/* NAN if the keyboard map leaves the key out. */
float tk_tuning_pitch(const struct tk_control *control, const struct tk_part_state *part_state,
                      int channel, float key);

/* The part of that which SysEx may change while a note is held. */
float tk_tuning_detuning(const struct tk_control *control, int channel, float key);

/* After SysEx has changed a tuning: bends the notes that are held by what it changed. */
void tk_tuning_update(struct tk_control *control);

#endif
