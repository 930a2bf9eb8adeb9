/* The inputs of an ALSA card. They open and close while its outputs play, so that an input which is
 * missing or unplugged silences nothing else. The supervisor thread, unless stated. */
#ifndef TK_DAEMON_ALSA_CAPTURE_H
#define TK_DAEMON_ALSA_CAPTURE_H

#include <stdatomic.h>

#include "devices/pcm.h"
#include "engine/input/reports.h"

/* All zeros is closed. */
struct tk_alsa_capture {
    /* The audio thread has the rest from RUNNING until it says RELEASED. */
    _Atomic enum { TK_CAPTURE_CLOSED, TK_CAPTURE_RUNNING, TK_CAPTURE_RELEASED } state;
    atomic_bool unwanted;
    double try_s; /* the supervisor's */

    struct tk_pcm pcm;
    int frames, channels; /* that are passed on */
    int32_t *interleaved;
    float *samples;
    bool started, heard;
    int starved_frames, watched_frames;
    long least_spare_frames;
};

/* Opens, reopens or closes it, as the wanted inputs need. Returns a bit for each that it has, and
 * keeps in `why` the reason for having no more. */
uint32_t tk_alsa_capture_poll(struct tk_alsa_capture *capture, const char *name,
                              const struct tk_pcm *playback, uint32_t wanted, struct tk_error *why);

/* Once the audio thread has ended. */
void tk_alsa_capture_close(struct tk_alsa_capture *capture);

/* The audio thread, once for each period of playback. It never waits. */
void tk_alsa_capture_read(struct tk_alsa_capture *capture, struct tk_input_block *block);

/* The audio thread, after a dropout: what has piled up meanwhile is thrown away. */
void tk_alsa_capture_restart(struct tk_alsa_capture *capture);

#endif
