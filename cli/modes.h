/* The picture that `tucket modes` draws. The main thread only. */
#ifndef TK_CLI_MODES_H
#define TK_CLI_MODES_H

#include "engine/analysis/mode_analysis.h"

/* Draws the shapes as SVG. */
bool tk_modes_plot(const struct tk_mode_analysis *analysis, const char *instrument,
                   const char *path, struct tk_error *error);

#endif
