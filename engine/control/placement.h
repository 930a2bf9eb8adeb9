/* Where a voice stands in the mix and on the stage, from its part's and its channel's settings. The
 * audio thread. */
#ifndef TK_CONTROL_PLACEMENT_H
#define TK_CONTROL_PLACEMENT_H

#include "engine/control/state.h"

/* Whether the parameter is one of those that tk_placement_update reads. */
bool tk_placement_reads(enum tk_param_id id);

/* Sends the voice its gains if they have changed. A part stands where its latest note does. */
void tk_placement_update(const struct tk_control *control, const struct tk_part_state *part_state,
                         struct tk_voice_binding *binding, float seconds);

#endif
