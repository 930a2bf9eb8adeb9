/* Instruments of the NESS brass code (Harrison-Harsley, section 6.2.1). Not for the audio thread.
 */
#ifndef TK_BRASS_BORE_NESS_INSTRUMENT_H
#define TK_BRASS_BORE_NESS_INSTRUMENT_H

#include "engine/brass/bore/bore.h"
#include "engine/load/text.h"

/* Profile, valves and temperature. The bore is the caller's to free, even on failure. */
bool tk_ness_instrument_parse(struct tk_bore *bore, const struct tk_text *text,
                              struct tk_error *error);

/* The sample rate that the file asks for; 0 if it gives none that can be used. */
double tk_ness_instrument_rate(const char *path);

#endif
