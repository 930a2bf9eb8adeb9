/* Standard MIDI Files, bare or in a RIFF or MacBinary wrapper. Not for the audio thread. */
#ifndef TK_LOAD_MIDI_FILE_H
#define TK_LOAD_MIDI_FILE_H

#include <stddef.h>

#include "engine/load/sequence.h"

bool tk_midi_file_recognise(const void *bytes, size_t size);

/* Keeps the channel messages, with their ports, and what SysEx asks for. What can be read of a
 * damaged file is, with a warning. */
bool tk_midi_file_parse(struct tk_sequence *sequence, const char *path, const void *bytes,
                        size_t size, struct tk_error *error);

#endif
