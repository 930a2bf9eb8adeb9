/* One step of a line of waveguide junctions, each loaded with a spring and a dashpot, and stiffened
 * by a second line of junctions that carry the bending moment. Any thread. */
#ifndef TK_KERNELS_LOADED_H
#define TK_KERNELS_LOADED_H

#include "engine/kernels/isa.h"

enum { TK_LOADED_MOST = 512 };

/* The velocity waves that arrive at each junction. A dashpot sends nothing back. */
struct tk_loaded_waves {
    float from_left[TK_LOADED_MOST + 2];
    float from_right[TK_LOADED_MOST + 2];
    float from_spring[TK_LOADED_MOST + 2];

    /* From the moment's junction on the left, the one in the same place, and that on the right. */
    float from_moment[3][TK_LOADED_MOST + 2];
};

/* Each is twice an impedance over the sum of all that meet at a junction. The middle one of the
 * moment's three waveguides has twice the impedance of the others. */
struct tk_loaded_shares {
    float line, spring, bending;
};

static inline float tk_loaded_velocity(const struct tk_loaded_waves *waves, int junction,
                                       struct tk_loaded_shares shares)
{
    return shares.line * (waves->from_left[junction] + waves->from_right[junction]) +
           shares.spring * waves->from_spring[junction] +
           shares.bending * (waves->from_moment[0][junction] + waves->from_moment[2][junction] +
                             2 * waves->from_moment[1][junction]);
}

/* Scatters at the junctions 1 to `count`, a multiple of TK_MAX_LANES. It leaves in `from_moment`
 * the waves on their way there. */
typedef void tk_loaded_step_fn(const struct tk_loaded_waves *now, struct tk_loaded_waves *next,
                               int count, struct tk_loaded_shares shares);
TK_KERNEL_DECLARE(tk_loaded_step_fn, tk_loaded_step);

/* Scatters those at the moment's junctions 1 to `count`, half a step later. They are series
 * junctions, at which the velocities left - 2 middle + right sum to nothing. */
typedef void tk_loaded_bend_fn(struct tk_loaded_waves *waves, int count);
TK_KERNEL_DECLARE(tk_loaded_bend_fn, tk_loaded_bend);

#endif
