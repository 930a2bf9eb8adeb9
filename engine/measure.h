/* What instruments cost on this machine, by playing them. Not for the audio thread. */
#ifndef TK_MEASURE_H
#define TK_MEASURE_H

#include "engine/rig/rig.h"

/* A busy passage has a note on every part, and this many of every kit's first pieces ringing. */
enum { TK_BUSY_PIECES = 8 };

/* The processor time that the calling thread has used, which other programs do not inflate. */
double tk_thread_seconds(void);

/* The share of one core that one sounding voice takes, measured for about `effort_s` of processor
 * time. The instrument must not be a kit. */
bool tk_measure_voice(const struct tk_instrument *instrument, const struct tk_context *context,
                      double effort_s, double *cores, struct tk_error *error);

struct tk_quality_choice {
    enum tk_quality quality; /* the rig's own unless that is TK_QUALITY_AUTO, which this never is */
    double load;             /* of a busy passage at that quality, as a share of all the threads */

    /* A target of which a single voice is more than one core can play live, or -1. */
    int too_heavy;
    double too_heavy_load; /* of that voice, in cores */
};

/* Takes a small fraction of a second. `threads` is as for tk_workers_new. */
bool tk_choose_quality(const struct tk_rig *rig, double rate_hz, int threads,
                       struct tk_quality_choice *choice, struct tk_error *error);

#endif
