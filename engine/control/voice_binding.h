/* Keeps a voice's parameters and its place in the mix equal to what its part and its channel now
 * ask, sending only what has changed. The audio thread. */
#ifndef TK_CONTROL_VOICE_BINDING_H
#define TK_CONTROL_VOICE_BINDING_H

#include "engine/control/state.h"

/* As the time of a change: the model, or the fader, knows how long it should take. */
#define TK_USUAL_SECONDS (-1.0f)

/* Sends a value as it is. */
void tk_seat_set(struct tk_seat *seat, enum tk_param_id id, float value, float seconds);

/* Either of TK_P_GAIN and TK_P_PAN brings both up to date. */
void tk_seat_update(const struct tk_control *control, const struct tk_choir *choir,
                    struct tk_seat *seat, enum tk_param_id id, float seconds);

/* Gives the seat to a channel, and brings it up to date. */
void tk_seat_join(const struct tk_control *control, const struct tk_choir *choir,
                  struct tk_seat *seat, int channel);

/* Every seat whose last note is governed by that channel. */
void tk_seats_update_channel(const struct tk_control *control, int channel, enum tk_param_id id);

/* Every seat of the rig. */
void tk_seats_update_all(const struct tk_control *control);

#endif
