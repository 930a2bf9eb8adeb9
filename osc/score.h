/* Scores: text with SECONDS ADDRESS ARGUMENT... on each line. Not for the audio thread. */
#ifndef TK_OSC_SCORE_H
#define TK_OSC_SCORE_H

#include "engine/load/sequence.h"
#include "engine/load/text.h"
#include "engine/rig/rig.h"

enum { TK_MAX_SCORE_SCENE_COMMANDS = 10000 };

/* Recalling a scene becomes the changes of setting that it makes. */
bool tk_score_parse(struct tk_sequence *sequence, struct tk_text *text, const struct tk_rig *rig,
                    struct tk_error *error);

#endif
