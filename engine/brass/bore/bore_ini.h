/* The [bore], [valve N] and [slide] sections of an instrument file. Not for the audio thread. */
#ifndef TK_BRASS_BORE_BORE_INI_H
#define TK_BRASS_BORE_BORE_INI_H

#include "engine/brass/bore/bore.h"
#include "engine/load/keys.h"

extern const struct tk_key tk_bore_keys[], tk_valve_keys[], tk_slide_keys[];

/* Rows for a model's list of sections. */
/* clang-format off */
#define TK_BORE_SECTIONS {"bore", tk_bore_keys}, {"valve", tk_valve_keys}, {"slide", tk_slide_keys}
/* clang-format on */

/* On failure there is nothing to free. */
bool tk_bore_read(struct tk_bore *bore, const struct tk_ini *ini, struct tk_error *error);

#endif
