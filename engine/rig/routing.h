/* The keys of a part that say which MIDI reaches it. Not for the audio thread. */
#ifndef TK_RIG_ROUTING_H
#define TK_RIG_ROUTING_H

#include "engine/rig/rig.h"

/* `channel`, `programs`, and a kit's `map` and `kit_programs`. Its pieces must be in the rig. */
bool tk_routing_read(struct tk_rig *rig, struct tk_part *part, const struct tk_ini_section *section,
                     struct tk_error *error);

/* Once all parts are read: gives a channel to those that name none. */
void tk_routing_finish(struct tk_rig *rig);

#endif
