/* Gives a rig the voices that a known performance needs. Not for the audio thread. */
#ifndef TK_POLYPHONY_H
#define TK_POLYPHONY_H

#include "engine/load/sequence.h"
#include "engine/rig/rig.h"

/* Before any engine is made from the rig. Each part whose `voices` the rig leaves open gets enough
 * that no note is stolen, up to TK_MAX_VOICES. */
bool tk_polyphony_fit(struct tk_rig *rig, const struct tk_sequence *sequence, double rate_hz,
                      struct tk_error *error);

#endif
