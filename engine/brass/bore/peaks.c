#include "engine/brass/bore/peaks.h"

#include <math.h>

#include "engine/brass/bore/air.h"

/* Near a resonance the admittance's squared magnitude is a parabola in frequency. */
struct probe {
    double hz, depth;
};

static struct probe probe_at(tk_impedance_fn *impedance, const void *context, double hz)
{
    double complex z = impedance(context, hz);
    return (struct probe){.hz = hz, .depth = 1 / (creal(z) * creal(z) + cimag(z) * cimag(z))};
}

/* Closes in by parabolas on the lowest point between two higher ones. */
static struct tk_peak refine(tk_impedance_fn *impedance, const void *context, struct probe left,
                             struct probe best, struct probe right)
{
    double curvature = 0;
    for (int round = 0; round < 30; round++) {
        double below = best.hz - left.hz, above = right.hz - best.hz;
        double falling = (best.depth - left.depth) / below;
        curvature = ((right.depth - best.depth) / above - falling) / (below + above);
        double shift = -below / 2 - falling / (2 * curvature);
        /* A parabola is only as good as its farthest point, so draw that in. */
        double half_width = sqrt(best.depth / curvature);
        double far = above > below ? above : -below;
        if (!(fabs(shift) > 2e-5 * best.hz)) {
            if (!(fabs(far) > 0.2 * half_width))
                break;
            shift = copysign(fmin(0.1 * half_width, fabs(far) / 2), far);
        }
        struct probe next = probe_at(impedance, context, best.hz + shift);
        if (next.depth < best.depth) {
            *(shift > 0 ? &left : &right) = best;
            best = next;
        } else {
            *(shift > 0 ? &right : &left) = next;
        }
    }
    return (struct tk_peak){.hz = best.hz,
                            .magnitude = 1 / sqrt(best.depth),
                            .quality = best.hz * sqrt(curvature / best.depth) / 2};
}

int tk_peaks_find(tk_impedance_fn *impedance, const void *context, double step_hz, double top_hz,
                  struct tk_peak *peaks, int most)
{
    int count = 0;
    struct probe left = probe_at(impedance, context, step_hz / 4);
    struct probe middle = probe_at(impedance, context, step_hz);
    for (int i = 2; count < most && left.hz < top_hz; i++) {
        struct probe right = probe_at(impedance, context, i * step_hz);
        if (middle.depth < left.depth && middle.depth <= right.depth) {
            peaks[count] = refine(impedance, context, left, middle, right);
            count += peaks[count].hz <= top_hz;
        }
        left = middle;
        middle = right;
    }
    return count;
}

double tk_peaks_step(const struct tk_bore *bore)
{
    return tk_air_at(bore->celsius).speed_m_s / (2 * tk_bore_longest(bore)) / 6;
}
