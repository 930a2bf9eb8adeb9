/* Opens an ALSA PCM, negotiates its stream and checks that it runs. Not for the audio thread. */
#ifndef TK_DEVICES_PCM_H
#define TK_DEVICES_PCM_H

#include <alsa/asoundlib.h>

#include "devices/outputs.h"

/* A non-blocking stream of interleaved 32-bit samples. alsa-lib converts them to the card's own
 * format and layout, but does not resample. */
struct tk_pcm {
    snd_pcm_t *handle;
    char name[TK_DEVICE_NAME];
    unsigned rate_hz, channels, most_channels;
    snd_pcm_uframes_t period_frames, buffer_frames;
    int bits;     /* of each sample that reach the converter, up to 24 */
    bool is_card; /* of a capture: it has a clock of its own */
};

/* It plays a period of silence to see that the device takes it, and is left stopped. The caller
 * closes `handle`. */
bool tk_pcm_open(struct tk_pcm *pcm, const struct tk_audio_output *output,
                 const struct tk_audio_config *config, struct tk_error *error);

/* Opens a capture at the rate of `playback`, with so many channels if it has them. It is left
 * stopped. */
bool tk_pcm_open_capture(struct tk_pcm *pcm, const char *name, const struct tk_pcm *playback,
                         int channels, struct tk_error *error);

#endif
