/* The finite-difference schemes of Garamvolgyi, "Physics-based Modeling of Membranes for Sound
 * Synthesis Applications", chapter 4. Any thread.
 *
 * Each Laplacian is a set of links: it sums weight (u there - u here) / h^2 over them. */
#ifndef TK_MEMBRANE_SCHEME_H
#define TK_MEMBRANE_SCHEME_H

#include "engine/kernels/head.h"

enum tk_scheme_id {
    TK_TRIANGULAR,
    TK_INTERPOLATED,
    TK_CARTESIAN,
    TK_FOURTH_ORDER,
    TK_WAVEGUIDE, /* is run by engine/mesh, and has no row in the table */
    TK_SCHEME_COUNT
};

/* By enum tk_scheme_id, then null. */
extern const char *const tk_scheme_names[];

/* Each stands for its opposite too. */
struct tk_grid_link {
    int columns, rows;
    double weight;
};

struct tk_scheme {
    enum tk_stencil stencil;
    double row_height, shear; /* in cells: how far up and along each row is from the one below */
    int link_count;
    struct tk_grid_link links[4];

    /* The largest square of the Courant number c k / h that is stable on an endless grid (table
     * 4.3), and the largest that is used: a fitted rim needs a little room. */
    double limit, usable;
};

extern const struct tk_scheme tk_schemes[TK_WAVEGUIDE];

#endif
