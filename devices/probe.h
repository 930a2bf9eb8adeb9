/* Trying an output without keeping it, by the code with which the daemon opens it. Not for the
 * audio thread. */
#ifndef TK_DEVICES_PROBE_H
#define TK_DEVICES_PROBE_H

#include "devices/outputs.h"

#define TK_NO_SINK "has no output to play to"

struct tk_probe {
    char device[TK_DEVICE_NAME]; /* the PCM that opened, or the sink or server */
    bool no_sink;                /* a server that has no playback port */
    char stream[96];             /* what is granted, in words */
    char warning[192];           /* of far more latency than was asked for; or empty */
};

bool tk_probe_output(const struct tk_audio_output *output, const struct tk_audio_config *config,
                     struct tk_probe *probe, struct tk_error *error);

/* Words a warning if a buffer of `periods` periods lasts over twice as long as one of
 * `asked_periods` of the config's, and at least 5 ms longer; else empties the text. */
void tk_latency_warning(const struct tk_audio_config *config, int asked_periods, const char *device,
                        int period_frames, int periods, double rate_hz, char *text, size_t size);

#endif
