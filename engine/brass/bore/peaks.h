/* The peaks of an impedance, however it is computed. Not for the audio thread. */
#ifndef TK_BRASS_BORE_PEAKS_H
#define TK_BRASS_BORE_PEAKS_H

#include <complex.h>

#include "engine/brass/bore/bore.h"

typedef double complex tk_impedance_fn(const void *context, double hz);

struct tk_peak {
    double hz;
    double magnitude;
    double quality; /* its frequency over its half-power width, from the curvature at its top */
};

/* Finds the maxima of the magnitude up to `top_hz`, lowest first, and returns how many, at most
 * `most`. It looks every `step_hz`, and then about six more times for each peak. */
int tk_peaks_find(tk_impedance_fn *impedance, const void *context, double step_hz, double top_hz,
                  struct tk_peak *peaks, int most);

/* A step that misses no peak of this bore while its valves are fully up or down. */
double tk_peaks_step(const struct tk_bore *bore);

#endif
