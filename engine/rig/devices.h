/* A rig's [audio] and [midi] sections, as a plain description. Not for the audio thread. */
#ifndef TK_RIG_DEVICES_H
#define TK_RIG_DEVICES_H

#include "engine/load/keys.h"

enum tk_audio_system { TK_AUDIO_AUTO, TK_AUDIO_JACK, TK_AUDIO_ALSA, TK_AUDIO_PIPEWIRE };

/* The ways by which hardware MIDI is looked for. */
enum tk_midi_system { TK_MIDI_AUTO, TK_MIDI_JACK, TK_MIDI_ALSA, TK_MIDI_OFF };

/* Texts are owned by the ini. */
struct tk_audio_config {
    enum tk_audio_system system;

    /* ALSA */
    const char *device;
    const char *input_device; /* null for the one that plays */
    double rate_hz;
    int period_frames;
    int periods;
    int first_channel;  /* from 1 */
    int priority;       /* 0 for ordinary threads */
    int least_channels; /* no key: the daemon raises it for the outputs that are in use */

    /* JACK */
    const char *server; /* null for the default one */
    const char *client;
    bool connect;
    const char *left, *right; /* null for the playback ports from `first_channel` on */
    bool part_ports;
};

struct tk_midi_config {
    enum tk_midi_system system;
    const char *connect; /* patterns, separated by commas */
    const char *ignore;
    const char *din; /* the path of a serial port; or null */
};

struct tk_devices {
    struct tk_audio_config audio;
    struct tk_midi_config midi;
};

extern const struct tk_key tk_audio_keys[];
extern const struct tk_key tk_midi_keys[];

/* Either section may be absent. */
bool tk_devices_read(const struct tk_ini *ini, struct tk_devices *devices, struct tk_error *error);

#endif
