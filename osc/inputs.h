/* What the server knows of the audio inputs: their levels, their strokes, and a calibration that is
 * under way. The server's thread. */
#ifndef TK_OSC_INPUTS_H
#define TK_OSC_INPUTS_H

#include <cJSON.h>

#include "osc/server.h"

/* Zeroed, it has heard nothing. Levels are in dB of full scale. */
struct tk_input_watch {
    struct tk_watched_input {
        float peak, noise; /* as amplitudes; the peak falls slowly */
        unsigned strokes;
        uint64_t stroke_frame;
        float stroke_db;

        int trial_strokes; /* during the calibration */
        float softest_db, hardest_db;
    } each[TK_MAX_INPUTS];
    double next_levels;
    double calibrating_until; /* 0 while it is not */
};

void tk_inputs_watch(struct tk_server *server);

/* Begins a calibration, or ends it with what it has heard. Its events are left in the send queue.
 */
void tk_inputs_calibrate(struct tk_server *server, bool on);

/* Adds the members of the status report. */
void tk_inputs_describe(const struct tk_server *server, const struct tk_host_status *status,
                        cJSON *report);

#endif
