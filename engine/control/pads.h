/* Electronic kits: notes through the drum map, the hi-hat's pedal, positions and chokes. Each takes
 * a part that is a kit. The audio thread. */
#ifndef TK_CONTROL_PADS_H
#define TK_CONTROL_PADS_H

#include "engine/control/state.h"

void tk_pads_note(struct tk_control *control, const struct tk_part *kit, struct tk_note note);
void tk_pads_controller(struct tk_control *control, const struct tk_part *kit, uint8_t source,
                        int channel, int controller, int value);
void tk_pads_pressure(struct tk_control *control, const struct tk_part *kit, uint8_t source,
                      int channel, int key, bool grabbed);

#endif
