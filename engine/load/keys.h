/* Tables that describe a section's keys, so that reading, checking and listing them is written
 * once. Not for the audio thread. */
#ifndef TK_LOAD_KEYS_H
#define TK_LOAD_KEYS_H

#include <math.h>
#include <stddef.h>

#include "engine/load/ini.h"
#include "engine/load/unit_guess.h"
#include "engine/load/value.h"

enum tk_key_type {
    TK_KEY_NUMBER,   /* double */
    TK_KEY_INTEGER,  /* int */
    TK_KEY_SWITCH,   /* bool: yes, no, on, off, true, false, 1, 0 */
    TK_KEY_CHOICE,   /* int, or an enum: the index in `choices` */
    TK_KEY_TEXT,     /* const char *, owned by the ini; null if absent */
    TK_KEY_REPEATED, /* may stand many times and is stored nowhere: the caller walks the entries */
};

/* A table of these ends with a null name. */
struct tk_key { // NOLINT(clang-analyzer-optin.performance.Padding): in the order it is read
    const char *name;
    enum tk_key_type type;
    size_t offset; /* of its field */
    enum tk_unit unit;
    double least, most;
    double absent; /* stored if the key is; it may lie outside the range, or be NAN */
    const char *help;
    const char *const *choices; /* ends with null */
};

/* Rows of such a table. Each stores its value in `field` of the struct `owner`. */
// clang-format off
#define TK_KEY(kind, owner, key, field, ...) \
    {.name = (key), .type = TK_KEY_##kind, .offset = offsetof(owner, field), __VA_ARGS__}
#define TK_RANGE_KEY(kind, owner, key, field, units, from, to, if_absent, text) \
    TK_KEY(kind, owner, key, field, .unit = TK_UNIT_##units, .least = (from), .most = (to), \
           .absent = (if_absent), .help = (text))
#define TK_NUMBER_KEY(...) TK_RANGE_KEY(NUMBER, __VA_ARGS__)
#define TK_INTEGER_KEY(...) TK_RANGE_KEY(INTEGER, __VA_ARGS__)
#define TK_SWITCH_KEY(owner, key, field, if_absent, text) \
    TK_RANGE_KEY(SWITCH, owner, key, field, NONE, 0, 1, if_absent, text)
#define TK_CHOICE_KEY(owner, key, field, if_absent, names, text) \
    TK_KEY(CHOICE, owner, key, field, .absent = (if_absent), .choices = (names), .help = (text))
#define TK_TEXT_KEY(owner, key, field, text) TK_KEY(TEXT, owner, key, field, .help = (text))
#define TK_REPEATED_KEY(key, text) {.name = (key), .type = TK_KEY_REPEATED, .help = (text)}
// clang-format on

/* For a key that is NAN if it is absent. */
static inline double tk_given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

/* The keys of one kind of section. A list of these ends with a null kind. */
struct tk_section_keys {
    const char *kind;
    const struct tk_key *keys;
};

/* As tk_value_within, for the number that an entry was read as. If that had no unit and is probably
 * in the wrong one, the error or a warning names the likely unit. */
bool tk_entry_within(const struct tk_ini_entry *entry, double number, const char *what,
                     const struct tk_quantity *quantity, struct tk_error *error);

/* Fills `fields` from a section, which may be null. A key that is unknown, given twice or out of
 * range is an error. */
bool tk_keys_read(const struct tk_ini_section *section, const struct tk_key *keys, void *fields,
                  struct tk_error *error);

#endif
