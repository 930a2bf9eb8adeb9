/* Textbook frequencies against which `tucket modes` holds the simulated ones. They share no code
 * with the solvers that set those. Each is NAN where it does not apply. Not for the audio thread.
 */
#ifndef TK_ANALYSIS_CLOSED_FORMS_H
#define TK_ANALYSIS_CLOSED_FORMS_H

#include "engine/bar/beam.h"

/* Mode `index` of a uniform Euler-Bernoulli beam, from 0 and counting motions as a rigid body.
 * Under tension there is a closed form only for pinned ends. */
double tk_uniform_beam_hz(const struct tk_beam *beam, int index);

/* Kirchhoff's flat circular plate with a free edge: (k a)^2 of the mode with these nodal diameters
 * and circles. Its angular frequency is that times sqrt(D / rho h) / a^2. */
double tk_free_plate_eigenvalue(int diameters, int circles, double poisson);

/* A mode of a real kettledrum over its (1,1) mode. The rim counts as a nodal circle. */
double tk_measured_kettle_ratio(int diameters, int circles);

#endif
