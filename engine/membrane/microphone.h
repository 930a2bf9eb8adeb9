/* How a microphone hears a drum's head. Any thread. */
#ifndef TK_MEMBRANE_MICROPHONE_H
#define TK_MEMBRANE_MICROPHONE_H

#include "engine/membrane/head_shapes.h"

struct tk_microphone {
    double out_m, up_m; /* from the head's centre */
    double angle;       /* round it, from the side that is struck */
    double back;        /* the share that it hears of the lower head and the port */
};

struct tk_microphone tk_microphone_at(const struct tk_drum *drum, enum tk_point point);

/* Pascals, referred to 1 m, for each m/s^2 of a mode whose mean square is 1. Not for the audio
 * thread. */
double tk_microphone_hears(const struct tk_microphone *microphone, const struct tk_drum *drum,
                           const struct tk_head_mode *mode);

/* How much louder it hears a spot than the centre. */
double tk_microphone_nearness(const struct tk_microphone *microphone, struct tk_spot spot);

/* The gain that `presence` gives. */
double tk_presence_gain(const struct tk_drum *drum, double hz);

#endif
