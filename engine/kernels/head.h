/* One step of a membrane on a finite-difference grid. Any thread.
 *
 * With u the displacement and v its change over the last step, the state is v and the field
 * w = u + lead v. A single Laplacian of w then gives both the tension and the loss that grows with
 * frequency (Garamvolgyi, equation 4.94):
 *
 *     v' = keep v + tension laplacian(w) + push
 *     w' = w + v' + lead (v' - v) */
#ifndef TK_KERNELS_HEAD_H
#define TK_KERNELS_HEAD_H

#include <stdint.h>

#include "engine/kernels/isa.h"

/* The neighbours of a node. The first four, or six, weigh 1, and the others `second`. */
enum tk_stencil {
    TK_STENCIL_CROSS,
    TK_STENCIL_HEXAGON, /* the row above is shifted half a cell to the right */
    TK_STENCIL_BOX,     /* the cross, then the corners */
    TK_STENCIL_STAR,    /* the cross, then the cross at twice the distance */
};

/* Vectors that hold nodes: `count` of them from index `start`, each `along` after the last. From
 * the one numbered `inner` up to `outer`, all lanes are nodes that no link joins to the rim. */
struct tk_run {
    int32_t start, count;
    int32_t inner, outer;
};

/* The node above another is `stride` further on, and there are zeros wherever there is no node. */
struct tk_lattice {
    enum tk_stencil stencil;
    float second;
    int lanes;
    int stride;           /* a multiple of `lanes` */
    float *diagonal;      /* the weight of the node itself; 0 where there is no node */
    float inner_diagonal; /* away from the rim */

    int along; /* tk_lattice_along() */
    int run_count;
    struct tk_run *runs;
};

/* Narrow vectors run along rows, which suits small caches. Wide ones are slow to load unaligned, so
 * they run up columns, where a row once loaded serves three times. */
static inline int tk_lattice_along(int lanes, int stride)
{
    return lanes > 4 ? stride : lanes;
}

struct tk_head_pass {
    const struct tk_lattice *lattice;
    float *field, *next_field, *velocity;
    float keep, tension, lead, push;
    bool backwards; /* takes the runs from the last, which the pass before has left in the cache */
};

/* Writes next_field and velocity. */
typedef void tk_head_step_fn(const struct tk_head_pass *pass);
TK_KERNEL_DECLARE(tk_head_step_fn, tk_head_step);

/* The sum of v^2 - tension (w - v) laplacian(w), which a step without loss or push conserves. */
typedef float tk_head_energy_fn(const struct tk_head_pass *pass);
TK_KERNEL_DECLARE(tk_head_energy_fn, tk_head_energy);

#endif
