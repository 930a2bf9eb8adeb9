/* The keys that hold two settings at once: key and velocity ranges, and pairs of outputs. Not for
 * the audio thread. */
#ifndef TK_RIG_RANGES_H
#define TK_RIG_RANGES_H

#include "engine/load/ini.h"
#include "engine/model/params.h"

/* The first of the two settings that a key holds, which the second follows in the table; or -1. */
int tk_range_param(const char *key);

/* `notes = C1-B3`, `velocities = 1-80`, `output = 3` or `output = 3,4`, for that first setting. */
bool tk_range_read(enum tk_param_id first, const struct tk_ini_entry *entry, float pair[2],
                   struct tk_error *error);

#endif
