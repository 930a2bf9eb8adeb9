/* An audio back end. The supervisor makes every call, and any of them may block. */
#ifndef TK_DAEMON_AUDIO_H
#define TK_DAEMON_AUDIO_H

#include "daemon/processor.h"
#include "engine/rig/devices.h"

enum { TK_MAX_MIDI_SOURCES = 32, TK_DEVICE_NAME = 96 };

/* The MIDI ports that reach the daemon through a back end. */
struct tk_midi_sources {
    struct tk_midi_source {
        char name[TK_DEVICE_NAME];
        char all_names[512]; /* its name and aliases */
    } ports[TK_MAX_MIDI_SOURCES];
    int count;
};

/* The start of each back end's own struct. It lives on from one opening to the next. */
struct tk_audio {
    const struct tk_audio_ops *ops;

    /* True from `open` on, and kept so by `tend`. */
    char device[TK_DEVICE_NAME];
    int rate_hz, period_frames;
    double buffered_s; /* how long a block may take to be heard */
    unsigned dropouts; /* since the daemon started */
    struct tk_midi_sources midi_sources;
};

/* None of these keeps a pointer into the devices or the rig. */
struct tk_audio_ops {
    const char *name;

    /* Takes the device and learns its rate. The error says what is being waited for. */
    bool (*open)(struct tk_audio *audio, const struct tk_devices *devices, struct tk_error *error);

    /* Begins to call tk_processor_run from an audio thread. `latency_frames` is the engine's. */
    bool (*start)(struct tk_audio *audio, const struct tk_devices *devices,
                  const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                  struct tk_error *error);

    /* Many times a second while started. False if the device is lost. */
    bool (*poll)(struct tk_audio *audio, const struct tk_devices *devices, struct tk_error *error);

    /* While open: a thread with the audio thread's priority. Its host is the back end. */
    tk_thread_start_fn *start_thread;

    /* After an `open` that succeeded. */
    void (*close)(struct tk_audio *audio);

    void (*free)(struct tk_audio *audio);
};

/* Null if memory is short. */
struct tk_audio *tk_jack_new(void);
struct tk_audio *tk_alsa_new(void);

#endif
