/* Choosing devices by name. Not for the audio thread. */
#ifndef TK_DEVICES_PATTERN_H
#define TK_DEVICES_PATTERN_H

#include <stdbool.h>

/* Whether one of the comma-separated patterns is found in `name`, in any letter case. '*' stands
 * for any text, and a closing '$' for the end of the name. Null matches nothing. */
bool tk_patterns_match(const char *patterns, const char *name);

/* Whether `text` holds `name`, going by letters and digits alone: bridges between MIDI systems
 * keep a device's name but change its punctuation. */
bool tk_name_mentions(const char *text, const char *name);

#endif
