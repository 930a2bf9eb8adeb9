/* What a render could not play as it was written. */
#ifndef TK_CLI_SUMMARY_H
#define TK_CLI_SUMMARY_H

#include "engine/control/tally.h"
#include "engine/load/sequence.h"

/* One warning, with a line for each kind of thing. Nothing if all was played. */
void tk_summary_print(const char *input, const struct tk_rig *rig,
                      const struct tk_sequence *sequence, const struct tk_tally *tally);

#endif
