/* Divides a bore into cells that meet the stability (CFL) condition.
 *
 * A cell is a pi section: its segment's inertance between two shares of its volume. It is stable if
 * its resonance is at most two radians a step, and free of dispersion if it is exactly that. So
 * cells are cut equal in that measure, not in length, which keeps a mouthpiece right on a coarse
 * grid. Not for the audio thread. */
#ifndef TK_BRASS_BORE_GRID_H
#define TK_BRASS_BORE_GRID_H

#include "engine/brass/bore/segment.h"

/* The length of the cylinder whose pi section has the same resonance. */
double tk_grid_size(const struct tk_segment *segment);

/* How many cells of at least this size fit between two positions; it may be 0. */
int tk_grid_count(const struct tk_extended_bore *profile, double from_m, double to_m,
                  double size_m);

/* Writes the `count` + 1 positions that bound `count` cells of one size. */
void tk_grid_cut(const struct tk_extended_bore *profile, double from_m, double to_m, int count,
                 double *edges_m);

#endif
