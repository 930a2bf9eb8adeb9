/* A drum as the struck voice plays it: where strokes land, and the treble that is added to the
 * heads. The threads are those of engine/struck/body.h. */
#ifndef TK_MEMBRANE_DRUM_STROKES_H
#define TK_MEMBRANE_DRUM_STROKES_H

#include "engine/struck/body.h"

extern const struct tk_body_type tk_membrane_body_type, tk_drum_body_type;

#endif
