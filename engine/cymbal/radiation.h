/* The sound that each mode of a cymbal makes, and the energy that this costs it. Not for the audio
 * thread. */
#ifndef TK_CYMBAL_RADIATION_H
#define TK_CYMBAL_RADIATION_H

#include "engine/cymbal/shell.h"
#include "engine/model/model.h"

/* Pressures are in pascals at 1 m for a modal velocity of 1 m/s, in the direction round the axis
 * in which they are greatest. */
struct tk_radiation {
    double at_microphone; /* whose sign stands for its phase */
    double all_round;     /* the root mean square over all angles to the axis */
    double nepers_per_s;  /* the decay that the radiated power causes */
};

/* One for each mode, or null if memory runs out; release it with free(). The microphone is
 * `out_m` from the axis and `up_m` above the edge. */
struct tk_radiation *tk_radiation_new(const struct tk_plate *plate,
                                      const struct tk_shell_modes *modes, double out_m,
                                      double up_m);

#endif
