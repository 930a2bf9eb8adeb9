/* A design is an instrument file that stands alone: it names no base and no other file, so that
 * one which comes over the network can lead to none. Not for the audio thread. */
#ifndef TK_WEB_DESIGN_H
#define TK_WEB_DESIGN_H

#include <cJSON.h>

#include "engine/brass/bore/bore.h"
#include "engine/rig/instrument.h"

/* Whether the workshop takes instruments of this model, which may be null. */
bool tk_design_suits(const struct tk_model *model);

/* Null on failure. */
struct tk_instrument *tk_design_parse(const char *text, size_t size, struct tk_error *error);

/* The instrument's keys as such a file, which the caller frees. Either argument may be null: a bore
 * alone gives a brass instrument, and no bore leaves the instrument its own. Null on failure. */
char *tk_design_text(const struct tk_instrument *instrument, const struct tk_bore *bore,
                     struct tk_error *error);

/* Every key that a parsed design may have, with its unit, range and value, and its bore's points.
 */
cJSON *tk_design_json(const struct tk_instrument *design);

#endif
