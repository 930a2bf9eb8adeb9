/* The metronome: the two lowest modes of a small free bar, let go from a displacement. The audio
 * thread.
 */
#ifndef TK_MIXER_CLICK_H
#define TK_MIXER_CLICK_H

#include <stdbool.h>

#include "engine/dsp/resonator.h"

/* Zeroed, it is at rest. */
struct tk_click {
    struct tk_resonator modes[2];
    int frames_left;
    float in_ears, in_main; /* its gains, for the mixer */
};

void tk_click_strike(struct tk_click *click, double rate_hz, bool accent);

/* False if it is at rest, and then nothing is written. */
bool tk_click_render(struct tk_click *click, float *out, int frames);

#endif
