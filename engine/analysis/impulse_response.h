/* A tube's input impedance, measured on the simulation itself: the pressure that follows a unit
 * impulse of flow (Harrison-Harsley, section 3.4.3). Not for the audio thread. */
#ifndef TK_ANALYSIS_IMPULSE_RESPONSE_H
#define TK_ANALYSIS_IMPULSE_RESPONSE_H

#include <complex.h>

#include "engine/analysis/circuit.h"
#include "engine/brass/bore/tube.h"

struct tk_impulse_response;

/* Runs the tube until it has died away. Null on failure. */
struct tk_impulse_response *tk_impulse_response_record(const struct tk_bore *bore,
                                                       const struct tk_fingering *fingering,
                                                       struct tk_tube_method method,
                                                       struct tk_error *error);

/* The same for a circuit. */
struct tk_impulse_response *tk_impulse_response_of_circuit(const struct tk_bore *bore,
                                                           const struct tk_fingering *fingering,
                                                           const struct tk_circuit_method *method,
                                                           struct tk_error *error);

/* A tk_impedance_fn, in Pa s/m^3. The response is released with free(). */
double complex tk_impulse_response_impedance(const void *response, double hz);

#endif
