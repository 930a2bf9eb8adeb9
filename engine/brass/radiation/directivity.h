/* How a bell sounds from where the listener is. A horn gives the power that leaves it in all
 * directions; a bell beams its treble, so one that faces the listener is brighter than that, and
 * one that faces away is duller. Any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_DIRECTIVITY_H
#define TK_BRASS_RADIATION_DIRECTIVITY_H

#include "engine/dsp/resonator.h"

enum tk_facing { TK_FACING_ALL_ROUND, TK_FACING_FRONT, TK_FACING_AWAY };

/* The power heard, over the bell's, at `ratio` times the frequency at which it starts to beam. */
double tk_directivity_power(enum tk_facing facing, double ratio);

struct tk_directivity_filter {
    enum tk_facing facing;
    struct tk_resonator beam, all_pass, low_pass;
};

/* Also silences it. */
void tk_directivity_filter_init(struct tk_directivity_filter *filter, enum tk_facing facing,
                                double beaming_hz, double rate_hz);
void tk_directivity_filter_run(struct tk_directivity_filter *filter, float *samples, int count);

#endif
