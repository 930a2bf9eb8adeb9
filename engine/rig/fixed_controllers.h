/* The `controller` lines of [rig]: what MIDI learn does, written down. Not for the audio thread. */
#ifndef TK_RIG_FIXED_CONTROLLERS_H
#define TK_RIG_FIXED_CONTROLLERS_H

#include "engine/rig/rig.h"

/* Once the parts are loaded. */
bool tk_fixed_controllers_read(struct tk_rig *rig, struct tk_error *error);

#endif
