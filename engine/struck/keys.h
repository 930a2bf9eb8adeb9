/* What the files of all struck and plucked instruments share. Not for the audio thread. */
#ifndef TK_STRUCK_KEYS_H
#define TK_STRUCK_KEYS_H

#include <math.h>

#include "engine/load/keys.h"

/* Rows of [sound] that mean the same in every model that has them. */
#define TK_LEVEL_KEY(type, field) \
    TK_NUMBER_KEY(type, "level", field, DECIBEL, -60, 30, 0, "Of the whole instrument")
#define TK_CLICK_KEY(type, field) \
    TK_NUMBER_KEY(type, "click", field, DECIBEL, -120, 40, 0, "The level of the stick's impact")
#define TK_CUTOFF_KEY(type, field, absent)                        \
    TK_NUMBER_KEY(type, "cutoff", field, HERTZ, 0, 10000, absent, \
                  "The frequency under which modes are heard less and less")

/* Where the `decay_high` of a head or a bar holds. Were that close to the pitch, a slight
 * difference between the two decays would wipe out the overtones. */
static inline double tk_decay_high_hz(double pitch_hz)
{
    return fmax(1000, 2 * pitch_hz);
}

/* Reads every section into the same `fields`, but those with the keys of a striker. */
bool tk_read_sections(const struct tk_ini *ini, const struct tk_section_keys *sections,
                      void *fields, struct tk_error *error);

/* Checks the keys `lowest` and `highest` of a section. Each is 0 if it is absent. */
bool tk_check_range(const struct tk_ini *ini, const char *section, int lowest, int highest,
                    struct tk_error *error);

/* Refuses what would take more Raspberry Pi 4 cores than one core of a fast desktop machine is
 * worth. `what` describes its size, and `remedy` what would do instead. */
bool tk_check_cost(double cores, struct tk_place place, const char *what, const char *remedy,
                   struct tk_error *error);

#endif
