/* Whatever can be played from a file: a MIDI file, a score or a NESS score. */
#ifndef TK_CLI_INPUT_H
#define TK_CLI_INPUT_H

#include "engine/load/sequence.h"
#include "engine/rig/rig.h"

enum tk_input_kind { TK_INPUT_PERFORMANCE, TK_INPUT_SCALE, TK_INPUT_OTHER };

/* What a file holds, by its content. A performance is a MIDI file or any kind of score. */
enum tk_input_kind tk_input_recognise(const char *path);

/* "-" is standard input. A NESS score goes to the part named `part`, or if that is null to the
 * first brass one. Warnings are printed. `sequence` begins zeroed, and must be freed. */
bool tk_input_read(struct tk_sequence *sequence, const char *path, const struct tk_rig *rig,
                   const char *part, struct tk_error *error);

#endif
