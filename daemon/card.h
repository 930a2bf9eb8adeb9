/* Finds an ALSA device by name and negotiates its stream parameters. The supervisor thread only. */
#ifndef TK_DAEMON_CARD_H
#define TK_DAEMON_CARD_H

#include <alsa/asoundlib.h>

#include "daemon/audio.h"

/* A stream of interleaved 32-bit samples that never blocks. alsa-lib turns them into the card's own
 * format and layout, but does not resample. */
struct tk_card {
    snd_pcm_t *pcm;
    char name[TK_DEVICE_NAME];
    unsigned rate_hz, channels;
    snd_pcm_uframes_t period_frames, buffer_frames;
    int bits; /* of each sample that reach the converter */
};

bool tk_card_open(struct tk_card *card, const struct tk_audio_config *config,
                  struct tk_error *error);

/* Stops alsa-lib from printing to standard error at every failed open. */
void tk_alsa_silence_errors(void);

#endif
