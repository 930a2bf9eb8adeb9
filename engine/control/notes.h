/* Which voice takes a note: polyphony, stealing, slurs, the sustain pedal and last-note priority.
 * The audio thread. */
#ifndef TK_CONTROL_NOTES_H
#define TK_CONTROL_NOTES_H

#include "engine/control/state.h"

/* The note's pitch is worked out here, and its velocity is put through the part's curve. */
void tk_note_on(struct tk_control *control, struct tk_part_state *part_state, struct tk_note note);
void tk_note_off(struct tk_control *control, struct tk_part_state *part_state, int channel,
                 float key);

/* Plays, on a blown part, the notes that `previous` holds. */
void tk_notes_resume(struct tk_control *control, struct tk_part_state *part_state,
                     const struct tk_part_state *previous);

/* A stroke, on the body that last sounded. */
void tk_note_hit(struct tk_control *control, struct tk_part_state *part_state, int channel,
                 struct tk_action hit);

/* The sostenuto pedal has gone down: it holds the keys that are down now, and no others. */
void tk_notes_latch(struct tk_control *control, int channel);

/* Which notes of the whole rig tk_notes_end ends. */
enum tk_ending {
    TK_END_SUSTAINED, /* those that a pedal held, and no longer does */
    TK_END_CHANNEL,   /* those of channel `which` and its MPE members */
    TK_END_SOURCE,    /* all from source `which` */
    TK_END_ALL,
};
void tk_notes_end(struct tk_control *control, enum tk_ending ending, int which);

#endif
