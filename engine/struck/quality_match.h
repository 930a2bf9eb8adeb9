/* Makes a body on another grid sound as loud as the standard one, and perhaps as high. A finer grid
 * has more modes to ring, and rounds its parts in another way. Not for the audio thread. */
#ifndef TK_STRUCK_QUALITY_MATCH_H
#define TK_STRUCK_QUALITY_MATCH_H

#include "engine/struck/body.h"

/* Plays the usual stroke on both, or a chord of fifths on strings, and sets the gain of `other`.
 * Unless `under_hz` is 0, it also trims its rate to tune the strongest partial under that. False if
 * memory runs out. */
bool tk_match_quality(struct tk_struck_plan *other, const struct tk_struck_plan *standard,
                      double under_hz);

#endif
