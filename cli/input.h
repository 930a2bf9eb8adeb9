/* Whatever can be played from a file: a MIDI file, a score or a NESS score. */
#ifndef TK_CLI_INPUT_H
#define TK_CLI_INPUT_H

#include "engine/load/sequence.h"
#include "engine/rig/rig.h"

/* Whether a file is one of these, rather than a rig, an instrument or a bore: by its extension,
 * and for a .m file by what it holds. */
bool tk_input_recognise(const char *path);

/* "-" is standard input. A NESS score goes to the part named `part`, or if that is null to the
 * first brass one. Warnings are printed. `sequence` begins zeroed, and must be freed. */
bool tk_input_read(struct tk_sequence *sequence, const char *path, const struct tk_rig *rig,
                   const char *part, struct tk_error *error);

#endif
