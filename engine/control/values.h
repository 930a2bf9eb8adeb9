/* Setting the rows of the parameter table. The audio thread. */
#ifndef TK_CONTROL_VALUES_H
#define TK_CONTROL_VALUES_H

#include "engine/control/state.h"

/* A change that the host asked for. A parameter that the target does not take is ignored. */
void tk_value_set(struct tk_control *control, struct tk_part_state *part_state, enum tk_param_id id,
                  float value, float seconds, uint8_t source);

/* A change that the host must be told of. */
void tk_value_change(struct tk_control *control, struct tk_part_state *part_state,
                     enum tk_param_id id, float value, uint8_t source);

/* Puts a gesture back where it started, and tells the host. */
void tk_value_reset(struct tk_control *control, struct tk_part_state *part_state,
                    enum tk_param_id id);

/* A gesture from one of a channel's own controllers, which bears on that channel's notes alone.
 * NAN lets it go. */
void tk_value_gesture(struct tk_control *control, int channel, enum tk_param_id id, float value);

#endif
