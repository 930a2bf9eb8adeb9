/* What only the whole of a MIDI file shows about how it is meant. Not for the audio thread. */
#ifndef TK_LOAD_MIDI_REPAIR_H
#define TK_LOAD_MIDI_REPAIR_H

#include "engine/load/sequence.h"

/* Leaves out a CC2 that never changes, which notation programs write and which would flatten the
 * velocities. Marks the note-ons that take over from one with no note-off. Releases the keys and
 * pedals that are down at the end. */
bool tk_midi_repair(struct tk_sequence *sequence, struct tk_place place, struct tk_error *error);

#endif
