/* A mute's filter, for the sound that passes its gap (see bell.h): a direct path, and three modes
 * of the air in and around the mute. Any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_MUTE_H
#define TK_BRASS_RADIATION_MUTE_H

#include <stdbool.h>

#include "engine/brass/bore/fingering.h"
#include "engine/dsp/resonator.h"

enum { TK_MUTE_MODES = 3 };

struct tk_mute_response {
    float direct;
    float high_pass; /* 0 if the modes are band-passes, and 1 if they are high-passes */
    struct tk_mute_mode {
        float hz, quality, gain;
    } modes[TK_MUTE_MODES];
};

struct tk_mute_filter {
    float turns_per_hz;
    float rate_hz;
    bool fresh; /* it has not sounded since it was at rest */
    struct tk_mute_response response;
    struct tk_resonator resonators[TK_MUTE_MODES];
};

/* A larger bell takes a larger mute, whose modes are lower. */
void tk_mute_filter_init(struct tk_mute_filter *filter, double bell_radius_m, double rate_hz);
void tk_mute_filter_rest(struct tk_mute_filter *filter);

/* Works in place, and glides to the fingering's mute. */
void tk_mute_filter_run(struct tk_mute_filter *filter, const struct tk_fingering *fingering,
                        float *samples, int count);

#endif
