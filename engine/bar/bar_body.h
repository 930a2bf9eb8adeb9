/* One bar, string or shell at its own rate, with its resonator and its striker. Making and freeing
 * are not for the audio thread; the rest is for any thread, one at a time. */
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
    int mode_count; /* of all families, which take their places in turn */
    float pa_s_per_m;
    struct tk_air_resonance air; /* in a shell */
};

struct tk_bar_body {
    const struct tk_bar_plan *plan;
    struct tk_modal modal;
    struct tk_loaded_string *string; /* instead of the modes */
    float *scales;                   /* from a beam's shape to the body's; 0 if it is out */
    struct tk_resonator tube;        /* the air in a resonator, which the bar drives */
    struct tk_resonator air;         /* that in a shell */
    float pedal;                     /* from 0 to 1, which holds the damper off */
    float motor_hz,
        motor_turns; /* how often the discs open the tube, and their phase from 0 to 1 */
    double pitch_hz;
    bool released; /* since its note ended */
};

/* Its bodies are struct tk_bar_body. */
extern const struct tk_body_type tk_bar_body_type;

/* The family of the mode in place `index`, which becomes its index there. */
const struct tk_bar_family *tk_bar_family_of(const struct tk_bar_description *bar, int *index);

/* How fast a mode at `hz` decays by itself. */
double tk_bar_nepers_per_s(const struct tk_bar_description *bar, double hz);

/* Steps a second. */
double tk_bar_rate_hz(const struct tk_bar_description *bar);

#endif
