/* A step of sound in a lossy duct: flows from pressures, and then the reverse. Any thread. */
#ifndef TK_KERNELS_DUCT_H
#define TK_KERNELS_DUCT_H

#include <stddef.h>

#include "engine/kernels/isa.h"

/* The test of the energy balance builds the tube with doubles and the plain kernels. */
#ifndef TK_DUCT_REAL
#define TK_DUCT_REAL float
#endif
typedef TK_DUCT_REAL tk_duct_real;

enum { TK_DUCT_BRANCHES = 3 };

enum tk_wave_variable { TK_PRESSURE, TK_FLOW };

/* The pressures, and after them the flows, are these rows with one entry for each cell. */
enum tk_duct_row {
    TK_DUCT_KEEP,
    TK_DUCT_DRIVE,
    TK_DUCT_WALL,
    TK_DUCT_VALUE,
    TK_DUCT_MEMORY, /* and one more for each further branch */
    TK_DUCT_ROWS = TK_DUCT_MEMORY + TK_DUCT_BRANCHES,
};

struct tk_duct_branches {
    tk_duct_real decay[TK_DUCT_BRANCHES];
    tk_duct_real weight[TK_DUCT_BRANCHES]; /* the first is 1 */
};

struct tk_duct {
    ptrdiff_t stride;                 /* from row to row: a multiple of TK_MAX_LANES */
    struct tk_duct_branches walls[2]; /* by enum tk_wave_variable */
};

/* For each flow i, whose push is pressure[i] - pressure[i + 1], and then for each pressure i, whose
 * push is flow[i - 1] - flow[i], with no flow before the first:
 *
 *     value  = keep value + drive push + wall sum(weight memory)
 *     memory = decay memory + value
 *
 * `cells` is aligned to a vector, and `count` is a multiple of the lanes. The last flow has no
 * drive. */
typedef void tk_duct_step_fn(const struct tk_duct *duct, tk_duct_real *cells, int count);
TK_KERNEL_DECLARE(tk_duct_step_fn, tk_duct_step);

/* The same without the pressures' wall and memory. */
TK_KERNEL_DECLARE(tk_duct_step_fn, tk_duct_step_flow_wall);

/* Sets keep, drive and wall for any number of cells. `from` and `to` hold those three rows as
 * keep / drive, 1 / drive and wall / drive, which are proportional to a cell's length; they are
 * mixed, with a `share` of `to`. All have the same stride. */
typedef void tk_duct_blend_fn(tk_duct_real *field, const tk_duct_real *from, const tk_duct_real *to,
                              tk_duct_real share, ptrdiff_t stride, int count);
TK_KERNEL_DECLARE(tk_duct_blend_fn, tk_duct_blend);

#endif
