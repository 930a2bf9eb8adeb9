/* Numbers and names as people type them, under any locale. Not for the audio thread. */
#ifndef TK_LOAD_VALUE_H
#define TK_LOAD_VALUE_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/base/error.h"

/* What a bare number means, and so which written units can be converted to it. */
enum tk_unit {
    TK_UNIT_NONE,   /* also takes a percentage */
    TK_UNIT_METRE,  /* mm, cm, in, ", ft */
    TK_UNIT_HERTZ,  /* kHz, or a note name such as Bb2 */
    TK_UNIT_SECOND, /* ms */
    TK_UNIT_KILOGRAM,
    TK_UNIT_PASCAL, /* kPa, MPa, GPa */
    TK_UNIT_CELSIUS,
    TK_UNIT_DECIBEL,
    TK_UNIT_SEMITONE, /* cents */
    TK_UNIT_NOTE,     /* a MIDI note number, or a name; C4 is 60 */
    TK_UNIT_FADER,    /* a fader position, or dB: see engine/dsp/fader.h */
    TK_UNIT_SQUARE_METRE,
    TK_UNIT_CUBIC_METRE,
    TK_UNIT_PER_SECOND,
    TK_UNIT_NEWTON,
    TK_UNIT_NEWTON_PER_METRE,
    TK_UNIT_KG_PER_SQUARE_METRE,
    TK_UNIT_KG_PER_CUBIC_METRE,
};

/* "m", "Hz" and so on; empty for a pure number. */
const char *tk_unit_symbol(enum tk_unit unit);

/* Whether the first `length` bytes of `text` name a unit that can be converted to `unit`. */
bool tk_unit_is_written(enum tk_unit unit, const char *text, size_t length);

/* The whole of `text` as one finite number. `what` names it in the error. */
bool tk_value_number(const char *text, enum tk_unit unit, const char *what, struct tk_place place,
                     double *number, struct tk_error *error);

/* Up to `most` numbers, each with or without a unit, between blanks, commas or semicolons. A comma
 * between digits is a decimal one if something else separates the numbers. Their count, or -1. */
int tk_value_list(const char *text, enum tk_unit unit, const char *what, struct tk_place place,
                  double *numbers, int most, struct tk_error *error);

/* Whether `least <= number <= most`; otherwise an error that gives the range. */
bool tk_value_within(double number, double least, double most, enum tk_unit unit, const char *what,
                     struct tk_place place, struct tk_error *error);

/* The decimal number that `text` begins with, which may be too large to be finite. Returns where
 * it ends, or null if there is none. */
const char *tk_value_scan(const char *text, bool decimal_comma, double *number);

/* The index of `text` in the null-terminated `names`, in any letter case. Otherwise -1, and an
 * error such as `unknown WHAT "trumpt"; did you mean "trumpet"?`. */
int tk_value_choice(const char *text, const char *const *names, const char *what,
                    struct tk_place place, struct tk_error *error);

#endif
