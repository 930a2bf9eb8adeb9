#include "engine/analysis/mode_analysis.h"

#include <complex.h>

#include "engine/bar/bar_keys.h"
#include "engine/cymbal/cymbal_keys.h"
#include "engine/membrane/drum.h"
#include "engine/mesh/mesh_plans.h"
#include "engine/strings/soundboard.h"

tk_mode_analysis_fn *tk_mode_analysis_of(const struct tk_model *model)
{
    if (model == &tk_model_membrane)
        return tk_membrane_analyse;
    if (model == &tk_model_drum || model == &tk_model_timpani)
        return tk_drum_analyse;
    if (model == &tk_model_cymbal)
        return tk_cymbal_analyse;
    if (model == &tk_model_mesh)
        return tk_mesh_analyse;
    if (model == &tk_model_strings)
        return tk_soundboard_analyse;
    if (model == &tk_model_mesh_drum)
        return tk_mesh_drum_analyse;
    return model == &tk_model_bar ? tk_bar_analyse : NULL;
}

/* The phase-vocoder estimate: the same DFT bin, under two sin^4 windows a hop apart, differs by
 * exp((i (w - w_expected) - decay rate) hop). */
void tk_mode_measure(double (*step)(void *body), void *body, double step_s, double hz,
                     double decay_s, struct tk_measured_mode *measured)
{
    double omega = 2 * M_PI * hz * step_s, periods = fmin(fmax(decay_s * hz / 2, 5), 24);
    int length = (int)(periods * 2 * M_PI / omega), hop = (int)ceil(4 * M_PI / omega);
    double complex bins[2] = {0, 0};
    for (int n = 0; n < length + hop; n++) {
        double complex value = step(body) * cexp(-I * omega * n);
        if (n < length)
            bins[0] += value * pow(sin(M_PI * n / length), 4);
        if (n >= hop)
            bins[1] += value * pow(sin(M_PI * (n - hop) / length), 4);
    }
    double complex exponent = clog(bins[1] / bins[0]) / (hop * step_s);
    measured->hz = hz + cimag(exponent) / (2 * M_PI);
    measured->decay_s = creal(exponent) < 0 ? -TK_60_DB_NEPERS / creal(exponent) : INFINITY;
}

void tk_mode_sample_shape(float (*at)(const void *body, double x, double y), const void *body,
                          struct tk_measured_mode *measured)
{
    float most = 1e-30f;
    for (int y = 0; y < TK_SHAPE_POINTS; y++)
        for (int x = 0; x < TK_SHAPE_POINTS; x++) {
            measured->shape[y][x] =
                at(body, (x + 0.5) / TK_SHAPE_POINTS, (y + 0.5) / TK_SHAPE_POINTS);
            most = fmaxf(most, fabsf(measured->shape[y][x]));
        }
    for (int y = 0; y < TK_SHAPE_POINTS; y++)
        for (int x = 0; x < TK_SHAPE_POINTS; x++)
            measured->shape[y][x] /= most;
}
