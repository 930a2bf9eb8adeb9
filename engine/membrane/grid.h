/* The nodes of a scheme within an outline, laid out for engine/kernels/head.h.
 *
 * The rim is fitted: a link that meets it after a fraction t of its length pulls towards zero with
 * 1 / t of its weight. The Laplacian stays symmetric, and its error of second order. Nodes within
 * half a cell of the rim are left out, since their short links would need a short time step.
 *
 * Making and freeing are not for the audio thread. */
#ifndef TK_MEMBRANE_GRID_H
#define TK_MEMBRANE_GRID_H

#include "engine/membrane/outline.h"
#include "engine/membrane/scheme.h"

struct tk_grid_row {
    int first, last; /* columns */
    int start;       /* the index of the first */
};

struct tk_grid {
    struct tk_outline outline;
    const struct tk_scheme *scheme;
    double spacing_m;
    int top; /* rows run from -top to top */
    struct tk_grid_row *rows;
    int node_count;
    int length; /* of an array with a value for each index */
    struct tk_lattice lattice;
};

/* False if there is not enough memory. Free the grid in either case. */
bool tk_grid_init(struct tk_grid *grid, const struct tk_outline *outline,
                  const struct tk_scheme *scheme, double spacing_m, enum tk_isa isa);
void tk_grid_free(struct tk_grid *grid);

static inline double tk_grid_cell_area(const struct tk_grid *grid)
{
    return grid->spacing_m * grid->spacing_m * grid->scheme->row_height;
}

/* Writes a mode at every node, scaled so that the squares sum to 1. `turned` gets the other of a
 * circle's pair, and may be null. */
void tk_grid_sample(const struct tk_grid *grid, const struct tk_ideal_mode *mode, float *upright,
                    float *turned);

/* The index of the node nearest a spot, or -1 if that is beyond the rim. */
int tk_grid_nearest(const struct tk_grid *grid, struct tk_spot spot);

enum { TK_PATCH_NODES = 96 };

/* Weights that read the mean over a small round area, or spread a force over it. */
struct tk_head_patch {
    int count;
    int index[TK_PATCH_NODES];
    float weight[TK_PATCH_NODES];
};

/* The radius is kept between 1.5 and 4.5 cells. */
void tk_grid_patch(const struct tk_grid *grid, struct tk_spot centre, double radius_m,
                   struct tk_head_patch *patch);

/* The sum of the products of their weights. */
double tk_patch_overlap(const struct tk_head_patch *a, const struct tk_head_patch *b);

static inline float tk_patch_read(const struct tk_head_patch *patch, const float *values)
{
    float sum = 0;
    for (int i = 0; i < patch->count; i++)
        sum += patch->weight[i] * values[patch->index[i]];
    return sum;
}

#endif
