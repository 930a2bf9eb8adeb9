/* An instrument's lowest modes, measured with the code that plays it, beside those of theory. Not
 * for the audio thread. */
#ifndef TK_ANALYSIS_MODE_ANALYSIS_H
#define TK_ANALYSIS_MODE_ANALYSIS_H

#include "engine/membrane/outline.h"
#include "engine/model/model.h"

enum { TK_SHAPE_POINTS = 48, TK_MOST_ANALYSED_MODES = 36 };

struct tk_measured_mode {
    double hz;
    double decay_s; /* infinite if it does not decay; NAN if it could not be told */

    /* The surface that is struck, from -1 to 1, at the middles of equal cells, by y and then x. */
    float shape[TK_SHAPE_POINTS][TK_SHAPE_POINTS];
};

struct tk_analysed_mode {
    char name[32];
    /* From a source other than the code that set the mode; NAN where there is none. */
    double theory_hz, theory_decay_s;
    struct tk_measured_mode measured;
};

struct tk_mode_analysis {
    const char *scheme;
    double pitch_hz, rate_hz;
    double nodes; /* of a grid or a waveguide, or the modes that are stepped */
    struct tk_outline outline;
    int count;
    struct tk_analysed_mode modes[TK_MOST_ANALYSED_MODES];
};

/* Fills in an empty analysis with up to `most` modes of a model's plan. False if there is not
 * enough memory. */
typedef bool tk_mode_analysis_fn(const void *plan, int most, struct tk_mode_analysis *analysis);
tk_mode_analysis_fn tk_membrane_analyse, tk_drum_analyse, tk_cymbal_analyse, tk_bar_analyse;
tk_mode_analysis_fn tk_mesh_analyse, tk_mesh_drum_analyse, tk_soundboard_analyse;

/* Null if the model cannot be analysed. */
tk_mode_analysis_fn *tk_mode_analysis_of(const struct tk_model *model);

/* Measures the frequency and decay of a mode that is expected at `hz` and `decay_s`. `step` steps
 * the body by `step_s`, and returns that mode's share of its motion. */
void tk_mode_measure(double (*step)(void *body), void *body, double step_s, double hz,
                     double decay_s, struct tk_measured_mode *measured);

/* Fills in the shape from a function of x and y, which run from 0 to 1. */
void tk_mode_sample_shape(float (*at)(const void *body, double x, double y), const void *body,
                          struct tk_measured_mode *measured);

#endif
