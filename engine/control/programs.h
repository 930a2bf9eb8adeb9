/* Where a channel's notes go, by its program and bank. The audio thread. */
#ifndef TK_CONTROL_PROGRAMS_H
#define TK_CONTROL_PROGRAMS_H

#include "engine/control/state.h"

/* After the channel's `program`, `bank` or `drums` has changed. */
void tk_programs_route(struct tk_control *control, int channel);

/* After a part has been given another channel, or the rig has changed. */
void tk_programs_route_all(struct tk_control *control);

void tk_programs_change(struct tk_control *control, int channel, int program);

/* Gives each of the player's channels back to the part that the rig gives it. */
void tk_programs_clear(struct tk_control *control);

/* The map through which that channel plays that kit. */
const struct tk_drum_map *tk_programs_map(const struct tk_control *control, int channel,
                                          const struct tk_part *kit);

/* The target of the piece that plays a key of a channel that goes to percussion; or 0. */
int tk_programs_piece(const struct tk_control *control, int channel, int key);

#endif
