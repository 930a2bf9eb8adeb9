/* A bell's beam. A horn gives the sound power that leaves it, as if it spread evenly; this filter
 * gives the pressure at a microphone that is at some angle to the bell's axis.
 *
 * With x = ka for a bell of radius a, the power heard over the mean is
 *
 *     (1 + x^2) / (1 + (x / K)^2)  times  (1 + (m y^2)^2) / (1 + y^4),  y = 2 x sin(angle / 2)
 * / 1.62.
 *
 * The first factor is the gain on the axis of an open pipe, 1 at low frequencies and x^2 at high
 * ones (Levine and Schwinger, "On the radiation of sound from an unflanged circular pipe"). The
 * second is the main lobe of a piston, which is 3 dB down at ka sin(angle) = 1.62. A flare sends
 * out a curved wavefront, so its beam stops narrowing at some x = K; m^2 = 1 / (1 + y^4) there.
 * Over the sphere the product averages 1, within 1.5 dB.
 *
 * Any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_DIRECTIVITY_H
#define TK_BRASS_RADIATION_DIRECTIVITY_H

#include "engine/dsp/sections.h"
#include "engine/dsp/value_noise.h"

struct tk_bell_beam {
    double ka_1_hz; /* the frequency at which ka = 1 */
    double degrees; /* from the axis to the microphone; NAN to hear all directions at once */
};

/* The formula above. */
double tk_bell_beam_power(struct tk_bell_beam beam, double hz);

struct tk_directivity_filter {
    struct tk_bell_beam beam;
    float rate_hz;
    struct tk_sections sections;
    struct tk_noise noise;
    struct tk_value_noise sway;
    int frames_to_update;
};

void tk_directivity_filter_init(struct tk_directivity_filter *filter, struct tk_bell_beam beam,
                                double rate_hz, uint32_t seed);
void tk_directivity_filter_rest(struct tk_directivity_filter *filter);

/* The bell turns slowly and at random, by up to `sway_degrees` each way. The samples do not depend
 * on how the calls are cut up. */
void tk_directivity_filter_run(struct tk_directivity_filter *filter, float sway_degrees,
                               const float *in, float *out, int count);

#endif
