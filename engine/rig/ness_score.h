/* Scores of the NESS brass code (Harrison-Harsley, section 6.2). Not for the audio thread. */
#ifndef TK_RIG_NESS_SCORE_H
#define TK_RIG_NESS_SCORE_H

#include "engine/load/sequence.h"
#include "engine/load/text.h"
#include "engine/rig/rig.h"

/* Whether a .m file is a score rather than an instrument. */
bool tk_ness_is_score(const struct tk_text *text);

/* Its breakpoints become ramps of the raw parameters and valves of one brass target. */
bool tk_ness_score_parse(struct tk_sequence *sequence, const struct tk_text *text,
                         const struct tk_target *target, int target_index, struct tk_error *error);

#endif
