/* The filters round the rim of a waveguide mesh, one for each port, side by side. The audio thread
 * may call these. */
#ifndef TK_KERNELS_RIM_H
#define TK_KERNELS_RIM_H

#include "engine/kernels/isa.h"

enum { TK_RIM_MOST_SECTIONS = 13 };

struct tk_rim {
    int count; /* a multiple of TK_MAX_LANES */
    float *waves;

    /* First a one-zero lowpass: y[n] = (1 - loss loss_weight) x[n] - lowpass (x[n] - x[n-1]). */
    float *loss_weight, *lowpass, *previous;
    float loss;

    /* Then allpasses (a + gain/z) / (1 + a gain/z), each an array of `count` after the last. */
    int section_count;
    float *coefficients, *states;
    float gain;
};

/* Filters `waves` in place. */
typedef void tk_rim_fn(const struct tk_rim *rim);
TK_KERNEL_DECLARE(tk_rim_fn, tk_rim_filter);

#endif
