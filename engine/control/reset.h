/* Resets: of one controller, a channel, a device or everything. The audio thread. */
#ifndef TK_CONTROL_RESET_H
#define TK_CONTROL_RESET_H

#include "engine/control/state.h"

/* Undoes what a controller did in its usual meaning, for one that is about to lose it. */
void tk_reset_controller(struct tk_control *control, int channel, int number);

/* Puts the controllers at rest on this channel and its MPE members, as CC121 does. */
void tk_reset_channel(struct tk_control *control, int channel);

/* Fades out every voice of the channel and its MPE members, as CC120 does. */
void tk_reset_sound(struct tk_control *control, int channel);

/* Lets go of the notes and gestures of a device or client that has gone. */
void tk_reset_source(struct tk_control *control, uint8_t source);

void tk_reset_panic(struct tk_control *control);

/* Silences a port's channels and puts them and MIDI's master settings as at start, as a General
 * MIDI reset does. */
void tk_reset_port(struct tk_control *control, int port);

/* A panic, and then the same for the first port. */
void tk_reset_system(struct tk_control *control);

#endif
