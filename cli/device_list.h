/* The machine's outputs and MIDI inputs as the daemon would find them, for `tucket list devices`
 * and `tucket doctor`. */
#ifndef TK_CLI_DEVICE_LIST_H
#define TK_CLI_DEVICE_LIST_H

#include <cJSON.h>

#include "devices/probe.h"

struct tk_device_trial {
    const char *root; /* as for tk_cards_list; a copy's cards are judged by their status files */
    const struct tk_audio_config *config;
    struct tk_probe probe; /* of the last output that was tried */
};

/* A tk_audio_output_try_fn for a struct tk_device_trial. A card that tucketd holds counts as
 * usable. */
bool tk_device_try(void *trial, const struct tk_audio_output *output, struct tk_error *error);

/* "USB card", "HDMI", "server" and so on. */
const char *tk_device_kind(const struct tk_audio_output *output);

/* Adds the tables "outputs" and "midi_inputs". */
void tk_device_list(cJSON *document, const struct tk_devices *devices);

#endif
