/* Plays a body that has a rate of its own, and tunes it by changing that rate: a change of pitch
 * then adds no energy and moves no mode past half the rate. Any thread, one at a time. */
#ifndef TK_STRUCK_VARISPEED_H
#define TK_STRUCK_VARISPEED_H

#include <stdbool.h>

#include "engine/dsp/ramp.h"
#include "engine/dsp/resampler.h"

struct tk_varispeed {
    struct tk_resampler resampler;
    double body_hz, host_hz;
    struct tk_ramp semitones;
    int frames_to_tick;
    bool sounding; /* the owner sets it at a stroke; until then a change of pitch is immediate */
};

void tk_varispeed_init(struct tk_varispeed *varispeed, double body_hz, double host_hz);

/* `seconds` is as in struct tk_action. The pitch stays within two octaves. */
void tk_varispeed_tune(struct tk_varispeed *varispeed, float semitones, float seconds);

void tk_varispeed_render(struct tk_varispeed *varispeed, tk_body_fn *step, void *body, float *out,
                         int frames);
void tk_varispeed_rest(struct tk_varispeed *varispeed);

#endif
