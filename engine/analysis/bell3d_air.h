/* The air in and around a bell. Everything is the same all round the axis, so the 3-D wave
 * equation is solved on rings: finite volumes, which the wall cuts where it passes. Lengths are in
 * cells, and air has an impedance of 1. Not for the audio thread. */
#ifndef TK_ANALYSIS_BELL3D_AIR_H
#define TK_ANALYSIS_BELL3D_AIR_H

#include <stdbool.h>

/* The Courant number c dt / dx. It is well under the stability limit because of the cut cells. */
#define TK_BELL3D_COURANT 0.5

enum { TK_BELL3D_SLICES = 8 }; /* of a cell's length, at which the wall is known */

struct tk_bell3d_air;

/* The domain is 2 * domain_radius cells long and domain_radius in radius, and the bell runs from
 * one end to its centre. `radii` has domain_radius * TK_BELL3D_SLICES + 1 values, all under
 * domain_radius / 2. Null if there is not enough memory. */
struct tk_bell3d_air *tk_bell3d_air_new(int domain_radius, const double *radii);
void tk_bell3d_air_free(struct tk_bell3d_air *air);

/* One step, with a plane wave of pressure `incident` from an endless tube at the throat. Returns
 * the mean pressure half a cell inside. The velocity at the throat is 2 * incident less that. */
double tk_bell3d_air_step(struct tk_bell3d_air *air, double incident);

#endif
