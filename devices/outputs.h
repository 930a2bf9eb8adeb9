/* The choice of audio output, which the daemon, `tucket doctor` and `tucket list devices` share.
 * Not for the audio thread. */
#ifndef TK_DEVICES_OUTPUTS_H
#define TK_DEVICES_OUTPUTS_H

#include "devices/cards.h"
#include "engine/rig/devices.h"

/* In order of preference. */
enum tk_audio_output_kind {
    TK_OUTPUT_JACK,
    TK_OUTPUT_PIPEWIRE,     /* through its JACK library */
    TK_OUTPUT_PIPEWIRE_PCM, /* through its ALSA plugin */
    TK_OUTPUT_CARD,         /* directly */
    TK_OUTPUT_NAMED_PCM,    /* a `device` that matches no card */
    TK_OUTPUT_ALSA_DEFAULT, /* which may share a busy card, or lead to another sound server */
};

struct tk_audio_output {
    enum tk_audio_output_kind kind;
    char name[TK_DEVICE_NAME]; /* of the server or the PCM */
    struct tk_card card;       /* for TK_OUTPUT_CARD */
    bool skipped;              /* HDMI with no display, which is used only if it is named */
};

struct tk_audio_outputs {
    struct tk_audio_output items[TK_MAX_CARDS + 4]; /* best first */
    int count;
};

/* The outputs that `config` allows. `root` is as for tk_cards_list. Nothing is opened. */
void tk_audio_outputs_list(const char *root, const struct tk_audio_config *config,
                           struct tk_audio_outputs *outputs);

/* Moves the card with this id ahead of the others of its kind. */
void tk_audio_outputs_prefer(struct tk_audio_outputs *outputs, const char *card_id);

typedef bool tk_audio_output_try_fn(void *self, const struct tk_audio_output *output,
                                    struct tk_error *error);

/* The first output for which `try` succeeds. If there is none, null, and the error gives the
 * reasons. */
const struct tk_audio_output *tk_audio_outputs_choose(const struct tk_audio_outputs *outputs,
                                                      tk_audio_output_try_fn *try, void *self,
                                                      struct tk_error *error);

static inline bool tk_audio_output_is_server(const struct tk_audio_output *output)
{
    return output->kind <= TK_OUTPUT_PIPEWIRE;
}

/* Whether `a` is of a better kind than `b`. Two USB cards are equal. */
bool tk_audio_output_outranks(const struct tk_audio_output *a, const struct tk_audio_output *b);

/* "jack", "pipewire" or "alsa". */
const char *tk_audio_output_system(const struct tk_audio_output *output);

/* Words an errno from opening an ALSA output. Returns false. */
bool tk_audio_output_explain(const struct tk_audio_output *output, const char *root, int cause,
                             struct tk_error *error);

#endif
