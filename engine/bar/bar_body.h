/* One bar or string at its own rate, with its resonator and its striker. Making and freeing are not
 * for the audio thread; the rest is for any thread, one at a time. */
#ifndef TK_BAR_BAR_BODY_H
#define TK_BAR_BAR_BODY_H

#include "engine/bar/bar_keys.h"
#include "engine/bar/loaded_string.h"
#include "engine/struck/modal.h"

/* Of the modes. Bars are cheap, so every quality gets the same. */
#define TK_BAR_RATE_HZ 48000.0

struct tk_bar_plan {
    const struct tk_bar_description *bar;
    struct tk_context context;
    int mode_count; /* of both planes, which take their places in turn */
    float gain;
};

/* The air in a resonator, which the bar drives. */
struct tk_bar_tube {
    float flow, pressure;
    float turn, loss;
    float keep; /* under a hand or a damper, which is taken to stop the tube too */
};

struct tk_bar_body {
    const struct tk_bar_plan *plan;
    struct tk_modal modal;
    struct tk_loaded_string *string;      /* instead of the modes */
    float scales[2 * TK_BEAM_MOST_MODES]; /* from a beam's shape to the body's; 0 if it is out */
    struct tk_bar_tube tube;
    double pitch_hz, rate_hz;
};

/* The plane of the mode in place `index`, which becomes its index there. */
const struct tk_beam_modes *tk_bar_plane_of(const struct tk_bar_description *bar, int *index);

/* How fast a mode at `hz` decays by itself. */
double tk_bar_nepers_per_s(const struct tk_bar_description *bar, double hz);

/* At rest, at the bar's own pitch. False if memory runs out; free the body either way. */
bool tk_bar_body_init(struct tk_bar_body *body, const struct tk_bar_plan *plan);
void tk_bar_body_free(struct tk_bar_body *body);

/* Makes it another bar of the range, at rest. Call tk_bar_body_damp afterwards. */
void tk_bar_body_set_pitch(struct tk_bar_body *body, double pitch_hz);

/* As tk_modal_damp. */
void tk_bar_body_damp(struct tk_bar_body *body, double times, double nepers_per_s);

/* `x` runs from 0 to 1 along the bar. */
void tk_bar_body_strike(struct tk_bar_body *body, double velocity, double x);
bool tk_bar_body_touched(const struct tk_bar_body *body);

/* A tk_body_fn, whose samples have the plan's gain. */
void tk_bar_body_run(void *body, float *samples, int count);

void tk_bar_body_rest(struct tk_bar_body *body);

#endif
