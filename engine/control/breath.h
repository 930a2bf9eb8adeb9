/* Who a breath belongs to: the notes that are held, or else the voice that is played by hand. The
 * audio thread. */
#ifndef TK_CONTROL_BREATH_H
#define TK_CONTROL_BREATH_H

#include "engine/control/state.h"

/* What a new note on that channel starts with; negative leaves it to the velocity. */
float tk_breath_for_note(const struct tk_control *control, const struct tk_part_state *part_state,
                         int channel);

/* The part's own breath parameter has changed. */
void tk_breath_by_address(struct tk_control *control, struct tk_part_state *part_state,
                          float seconds);

/* A breath controller has moved. */
void tk_breath_by_midi(struct tk_control *control, int channel, enum tk_breath_source source,
                       float value);

/* After anything that may start or stop the playing by hand. */
void tk_breath_update_manual(struct tk_control *control, struct tk_part_state *part_state,
                             float seconds);
void tk_breath_update_manual_all(struct tk_control *control);

#endif
