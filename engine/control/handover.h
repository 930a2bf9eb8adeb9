/* Carries what the players are doing from one rig over to the next. */
#ifndef TK_CONTROL_HANDOVER_H
#define TK_CONTROL_HANDOVER_H

#include "engine/control/state.h"

/* The audio thread, between blocks. `successors` gives, by the previous rig's targets, the one of
 * the same address, or -1. Settings stay the new control's. `previous` can then only be freed. */
void tk_control_take_over(struct tk_control *control, struct tk_control *previous,
                          const int *successors);

#endif
