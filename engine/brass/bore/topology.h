/* Where a tube's cells, valves and slide lie along its bore. Not for the audio thread. */
#ifndef TK_BRASS_BORE_TOPOLOGY_H
#define TK_BRASS_BORE_TOPOLOGY_H

#include "engine/brass/bore/segment.h"

/* A row of cells. */
struct tk_bore_grid {
    struct tk_extended_bore profile;
    double *edges_m; /* one more than the cells */
    int cell_count;
};

struct tk_topology {
    struct tk_bore_grid main;
    struct tk_valve_topology {
        int entry, exit; /* nodes of the main line */
        struct tk_bore_grid bypass;
        int port_cells; /* at each end of the bypass, which the valve narrows */
    } valves[TK_MAX_VALVES];
    int slide_first, slide_cells; /* of the main line, that the slide stretches */
};

/* With cells of at least `size_m`, but for a gap between two valves, which may be shorter if their
 * cells are longer. A valve keeps its place and length unless they leave too little room; what it
 * adds is always exact. Free the topology even on failure. */
bool tk_topology_make(struct tk_topology *topology, const struct tk_bore *bore, double size_m,
                      struct tk_error *error);
void tk_topology_free(struct tk_topology *topology);

/* What a cell's inertance must be multiplied by to be stable where sound goes `size_m` in a step:
 * 1, unless it had to be cut too small. `segment` is that cell's. */
double tk_topology_heaviness(const struct tk_topology *topology, const struct tk_bore_grid *grid,
                             int cell, const struct tk_segment *segment, double size_m);

/* The stretched cells with the slide `out_m` out. The caller frees the edges, which are null if
 * memory runs out. */
struct tk_bore_grid tk_topology_slide(const struct tk_topology *topology, double out_m);

#endif
