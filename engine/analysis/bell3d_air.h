/* The air in and around a bell. Everything is the same all round the axis, so the 3-D wave
 * equation is solved on rings: finite volumes, which the wall cuts where it passes. Lengths are in
 * cells, and air has an impedance of 1. Not for the audio thread. */
#ifndef TK_ANALYSIS_BELL3D_AIR_H
#define TK_ANALYSIS_BELL3D_AIR_H

#include <stdbool.h>

/* Cells that sound travels in a step. It is well under the limit, for the sake of cut cells. */
#define TK_BELL3D_COURANT 0.5

enum { TK_BELL3D_SLICES = 8 }; /* of a cell's length, at which the wall is known */

struct tk_bell3d_air;

/* The room is 2 * reach cells long and reach in radius, and the bell runs from one end to its
 * centre. `radii` has reach * TK_BELL3D_SLICES + 1 values, all under reach / 2. Null if there is
 * not enough memory. */
struct tk_bell3d_air *tk_bell3d_air_new(int reach, const double *radii);
void tk_bell3d_air_free(struct tk_bell3d_air *air);

/* One step, with a plane wave of pressure `arriving` from an endless tube at the throat. Returns
 * the mean pressure half a cell inside. The velocity at the throat is 2 * arriving less that. */
double tk_bell3d_air_step(struct tk_bell3d_air *air, double arriving);

#endif
