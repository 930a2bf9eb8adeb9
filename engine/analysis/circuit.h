/* A bore that holds still, as a circuit of inertances and compliances in double precision. It has
 * the cells and the bell of the tube that plays, but any of the thesis's wall losses, and either of
 * its schemes. Not for the audio thread. */
#ifndef TK_ANALYSIS_CIRCUIT_H
#define TK_ANALYSIS_CIRCUIT_H

#include "engine/analysis/wall_models.h"
#include "engine/brass/bore/fingering.h"

enum tk_circuit_scheme {
    TK_SCHEME_EXPLICIT, /* pressures and flows take turns: Harrison-Harsley, section 3.4 */
    TK_SCHEME_IMPLICIT, /* the trapezoidal rule for both at once: (3.125) */
};

struct tk_circuit_method {
    enum tk_circuit_scheme scheme;
    enum tk_loss_model losses;
    int order; /* see tk_wall_model_of */
    double rate_hz;
};

struct tk_circuit;

/* At rest. The slide stays in: see tk_bore_fix_slide. Null on failure. */
struct tk_circuit *tk_circuit_new(const struct tk_bore *bore, const struct tk_fingering *fingering,
                                  const struct tk_circuit_method *method, struct tk_error *error);
void tk_circuit_free(struct tk_circuit *circuit);

/* A step with this flow into the mouthpiece. Returns the pressure there, midway through it. */
double tk_circuit_inject(struct tk_circuit *circuit, double flow_m3_s);

#endif
