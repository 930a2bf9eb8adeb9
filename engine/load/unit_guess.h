/* Guessing the unit that was meant by a bare number. Not for the audio thread. */
#ifndef TK_LOAD_UNIT_GUESS_H
#define TK_LOAD_UNIT_GUESS_H

#include "engine/load/value.h"

struct tk_quantity {
    enum tk_unit unit;
    double least, most; /* the allowed range */
    double usual;       /* a default; anything but a positive finite number if there is none */
};

/* The symbol of the everyday unit that brings `number` within the range and nearest to the usual
 * value; null if none does. */
const char *tk_unit_guess(double number, const struct tk_quantity *quantity);

/* Whether a number that is within the range is still too far from the usual value to be meant. */
bool tk_unit_is_doubtful(double number, const struct tk_quantity *quantity);

#endif
