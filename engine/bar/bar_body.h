/* One bar or string at its own rate, with its resonator and its striker. Making and freeing are not
 * for the audio thread; the rest is for any thread, one at a time. */
#ifndef TK_BAR_BAR_BODY_H
#define TK_BAR_BAR_BODY_H

#include "engine/bar/bar_keys.h"
#include "engine/bar/loaded_string.h"
#include "engine/dsp/resonator.h"
#include "engine/struck/body.h"
#include "engine/struck/modal.h"

/* Of the modes. Bars are cheap, so every quality gets the same. */
#define TK_BAR_RATE_HZ 48000.0

struct tk_bar_plan {
    struct tk_struck_plan struck;
    const struct tk_bar_description *bar;
    int mode_count; /* of both planes, which take their places in turn */
    float pa_s_per_m;
};

struct tk_bar_body {
    const struct tk_bar_plan *plan;
    struct tk_modal modal;
    struct tk_loaded_string *string;      /* instead of the modes */
    float scales[2 * TK_BEAM_MOST_MODES]; /* from a beam's shape to the body's; 0 if it is out */
    struct tk_resonator tube;             /* the air in a resonator, which the bar drives */
    double pitch_hz;
    bool released; /* since its note ended */
};

/* Its bodies are struct tk_bar_body. */
extern const struct tk_body_type tk_bar_body_type;

/* The plane of the mode in place `index`, which becomes its index there. */
const struct tk_beam_modes *tk_bar_plane_of(const struct tk_bar_description *bar, int *index);

/* How fast a mode at `hz` decays by itself. */
double tk_bar_nepers_per_s(const struct tk_bar_description *bar, double hz);

/* Steps a second. */
double tk_bar_rate_hz(const struct tk_bar_description *bar);

#endif
