/* Measuring partials, for the tests of meshes. Frequencies are in radians a sample. */
#ifndef TK_TESTS_SUPPORT_PEAKS_H
#define TK_TESTS_SUPPORT_PEAKS_H

#include <complex.h>
#include <math.h>

#include "tests/support/near.h"

/* Under a Hann window, by Goertzel's recurrence. */
static inline double amplitude(const float *samples, int count, double w)
{
    double now = 0, before = 0, twice_cosine = 2 * cos(w);
    double window = 1, former_window = cos(2 * M_PI / count), window_turn = 2 * former_window;
    for (int i = 0; i < count; i++) {
        double next = samples[i] * (1 - window) + twice_cosine * now - before;
        before = now;
        now = next;
        next = window_turn * window - former_window;
        former_window = window;
        window = next;
    }
    return 2 * cabs(now - cexp(-I * w) * before) / count;
}

/* The strongest partial within a share `spread` of w. */
static inline double peak_near(const float *samples, int count, double w, double spread)
{
    double step = 2 * M_PI / count, best = w, most = 0;
    int steps = (int)(spread * w / step);
    for (int i = -steps; i <= steps; i++) {
        double found = amplitude(samples, count, w + i * step);
        best = found > most ? w + i * step : best;
        most = fmax(most, found);
    }
    for (int round = 0; round < 3; round++, step /= 4) {
        double below = log(amplitude(samples, count, best - step));
        double above = log(amplitude(samples, count, best + step));
        double shift =
            (below - above) / (2 * (below + above - 2 * log(amplitude(samples, count, best))));
        best += step * fmax(-1, fmin(shift, 1));
    }
    return best;
}

/* Nepers a sample, from the first half to the second. */
static inline double decay_of(const float *samples, int count, double w)
{
    int half = count / 2;
    return log(amplitude(samples, half, w) / amplitude(samples + half, half, w)) / half;
}

#endif
