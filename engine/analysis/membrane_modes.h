/* Measures one mode of a bare membrane with the code that plays it. Not for the audio thread. */
#ifndef TK_ANALYSIS_MEMBRANE_MODES_H
#define TK_ANALYSIS_MEMBRANE_MODES_H

#include "engine/analysis/mode_analysis.h"
#include "engine/membrane/grid_plan.h"

/* Sets the head moving gently in the shape that theory gives, and watches what
 * the simulation makes of that. False if there is not enough memory. */
bool tk_grid_measure(const struct tk_grid_plan *plan, const struct tk_drum_mode *mode,
                     struct tk_measured_mode *measured);

/* By its nodal lines, and by the part that holds most of its energy. */
void tk_name_drum_mode(const struct tk_drum *drum, const struct tk_drum_mode *mode,
                       struct tk_analysed_mode *found);

#endif
