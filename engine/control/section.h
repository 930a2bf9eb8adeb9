/* Shares a channel's notes among the parts of the section. The audio thread. */
#ifndef TK_CONTROL_SECTION_H
#define TK_CONTROL_SECTION_H

#include "engine/control/state.h"

/* The index of the part that takes the key, which is remembered. There must be a section. */
int tk_section_choose(struct tk_control *control, int channel, float key);

bool tk_section_holds(const struct tk_control *control, int part, int channel);

#endif
