/* Where a tube's cells, valves and slide lie along its bore. Not for the audio thread. */
#ifndef TK_BRASS_BORE_TOPOLOGY_H
#define TK_BRASS_BORE_TOPOLOGY_H

#include "engine/brass/bore/span.h"

/* A row of cells. */
struct tk_line {
    struct tk_path path;
    double *edges_m; /* one more than the cells */
    int cell_count;
};

struct tk_plumbing {
    struct tk_line main;
    struct tk_valve_plumbing {
        int entry, exit; /* nodes of the main line */
        struct tk_line bypass;
        int port_cells; /* at each end of the bypass, which the valve narrows */
    } valves[TK_MAX_VALVES];
    int slide_first, slide_cells; /* of the main line, that the slide stretches */
};

/* With cells of at least `size_m`. A valve keeps its place and length unless they leave room for
 * less than a cell; what it adds is always exact. Free the plumbing even on failure. */
bool tk_plumbing_make(struct tk_plumbing *plumbing, const struct tk_bore *bore, double size_m,
                      struct tk_error *error);
void tk_plumbing_free(struct tk_plumbing *plumbing);

/* The stretched cells with the slide `out_m` out. The caller frees the edges, which are null if
 * memory runs out. */
struct tk_line tk_plumbing_slide(const struct tk_plumbing *plumbing, double out_m);

#endif
