/* What system exclusive messages ask for. The audio thread. */
#ifndef TK_CONTROL_SYSTEM_H
#define TK_CONTROL_SYSTEM_H

#include "engine/control/state.h"

/* A TK_EVENT_SYSEX. */
void tk_system_event(struct tk_control *control, const struct tk_event *event);

#endif
