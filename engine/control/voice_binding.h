/* Keeps a voice's parameters and its place in the mix equal to what its part and its channel now
 * ask, sending only what has changed. The audio thread. */
#ifndef TK_CONTROL_VOICE_BINDING_H
#define TK_CONTROL_VOICE_BINDING_H

#include "engine/control/state.h"

/* As a ramp time in seconds: the model's or the fader's own smoothing time. */
#define TK_DEFAULT_RAMP (-1.0f)

/* Sends a value as it is. */
void tk_binding_set(struct tk_voice_binding *binding, enum tk_param_id id, float value,
                    float seconds);

/* Any parameter of the mixer, such as TK_P_GAIN, brings all of them up to date. */
void tk_binding_update(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, enum tk_param_id id, float seconds);

/* Gives the binding to a channel, and brings it up to date. */
void tk_binding_assign(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, int channel);

/* Every binding whose last note came on that channel or on one of its MPE members. */
void tk_bindings_update_channel(const struct tk_control *control, int channel, enum tk_param_id id);

/* Every binding of the rig. */
void tk_bindings_update_all(const struct tk_control *control);

#endif
