/* A whole drum or a kettle as the struck voice plays it. Its plan is a struct tk_drum_plan, and its
 * threads are those of engine/struck/body.h. */
#ifndef TK_MEMBRANE_DRUM_STROKES_H
#define TK_MEMBRANE_DRUM_STROKES_H

#include "engine/struck/body.h"

extern const struct tk_body_type tk_drum_body_type;

#endif
