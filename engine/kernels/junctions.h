/* The two passes over the scattering junctions of a waveguide mesh (Van Duyne and Smith, 1.4, 5.1
 * and 5.2). Every port has one cell, which holds the incoming wave before the passes and the
 * outgoing wave after them. The audio thread may call these. */
#ifndef TK_KERNELS_JUNCTIONS_H
#define TK_KERNELS_JUNCTIONS_H

#include "engine/kernels/isa.h"

enum { TK_MOST_PORTS = 6 };

struct tk_junctions {
    int count;                   /* a multiple of TK_MAX_LANES */
    int port_count;              /* 4 or 6; the integer kernels take 4 */
    void *ports[TK_MOST_PORTS];  /* arrays of float, or of int32_t, that do not overlap */
    void *values;                /* likewise */
    float share, feedback, gain; /* the integer kernels use none of them */
};

typedef void tk_junctions_fn(const struct tk_junctions *junctions);

/* value = share * (the sum of the ports) + feedback * value */
TK_KERNEL_DECLARE(tk_junctions_fn, tk_junctions_gather);

/* port = gain * (value - port) */
TK_KERNEL_DECLARE(tk_junctions_fn, tk_junctions_scatter);

/* value = the sum of the ports, which is twice the junction's velocity. Sums wrap round. */
TK_KERNEL_DECLARE(tk_junctions_fn, tk_junctions_gather_integer);

/* port = value / 2 - port, rounded up for the first two ports and down for the others. */
TK_KERNEL_DECLARE(tk_junctions_fn, tk_junctions_scatter_integer);

#endif
