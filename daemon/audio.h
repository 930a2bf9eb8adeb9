/* An audio back end. The supervisor makes every call, and any of them may block. */
#ifndef TK_DAEMON_AUDIO_H
#define TK_DAEMON_AUDIO_H

#include "daemon/connections.h"
#include "daemon/processor.h"
#include "devices/outputs.h"

enum { TK_MAX_MIDI_SOURCES = 32 };

/* The MIDI source ports that are connected to the back end's input. */
struct tk_midi_sources {
    struct tk_midi_source {
        char name[TK_DEVICE_NAME];
        char all_names[512]; /* its name and aliases */
    } ports[TK_MAX_MIDI_SOURCES];
    int count;
};

/* The first member of each back end's struct. It persists across close and open. */
struct tk_audio {
    const struct tk_audio_ops *ops;
    struct tk_connections *connections; /* null for a back end without ports */
    int outputs_wanted;     /* the supervisor's: the highest channel that a setting names */
    uint32_t inputs_wanted; /* the same, with a bit for each input */

    /* Valid after `open`; `poll` keeps them current. */
    char device[TK_DEVICE_NAME];
    int rate_hz, period_frames;
    int bits;                     /* of the converter, up to 24; 0 behind a server */
    int outputs;                  /* channels that parts, pieces and the ears can go to */
    uint32_t inputs;              /* a bit for each that is there */
    struct tk_error why_no_input; /* for those that are not */
    bool could_widen;             /* it would have more if it were opened again */
    char warning[192];            /* a lasting problem that does not stop the cycles; or empty */
    bool unheard;                 /* the outputs lead nowhere, as `warning` explains */
    double buffered_s;            /* output latency: from rendering a block to hearing it */
    unsigned dropouts;            /* since the daemon started */
    struct tk_midi_sources midi_sources;
};

/* None of these keeps a pointer into the devices or the rig. */
struct tk_audio_ops {
    /* Opens the output and reads its rate. On failure the error says what is missing. */
    bool (*open)(struct tk_audio *audio, const struct tk_audio_output *output,
                 const struct tk_devices *devices, struct tk_error *error);

    /* Begins to call tk_processor_run from an audio thread. `latency_frames` is the engine's. */
    bool (*start)(struct tk_audio *audio, const struct tk_devices *devices,
                  const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                  struct tk_error *error);

    /* Called every 20 ms while started. False if the device is lost. */
    bool (*poll)(struct tk_audio *audio, const struct tk_devices *devices, struct tk_error *error);

    /* Around a tk_processor_swap; null for a back end without ports. The first adds the ports that
     * the new rig's parts need. The second removes those that are now unused, and connects. */
    void (*before_swap)(struct tk_audio *audio, const struct tk_rig *rig);
    void (*after_swap)(struct tk_audio *audio, const struct tk_devices *devices);

    /* While open: starts a worker at the audio thread's priority. `host` is the back end. */
    tk_thread_start_fn *start_thread;

    /* After an `open` that succeeded. */
    void (*close)(struct tk_audio *audio);

    void (*free)(struct tk_audio *audio);
};

/* Null if memory is short. */
struct tk_audio *tk_jack_new(void);
struct tk_audio *tk_alsa_new(void);

#endif
