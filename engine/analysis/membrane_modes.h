/* Measures one mode of a drum with the code that plays it. Not for the audio thread. */
#ifndef TK_ANALYSIS_MEMBRANE_MODES_H
#define TK_ANALYSIS_MEMBRANE_MODES_H

#include "engine/analysis/mode_analysis.h"
#include "engine/membrane/drum_plan.h"

/* Sets the drum moving gently in the shape that theory gives, with its wires off, and watches what
 * the simulation makes of that. False if there is not enough memory. */
bool tk_drum_measure(const struct tk_drum_plan *plan, const struct tk_drum_mode *mode,
                     struct tk_measured_mode *measured);

#endif
