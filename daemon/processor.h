/* All that the audio thread touches. It plays the engine that is attached, and silence while none
 * is; between a detach and the next attach, the engine and the inbox are the supervisor's. */
#ifndef TK_DAEMON_PROCESSOR_H
#define TK_DAEMON_PROCESSOR_H

#include "daemon/event_queue.h"
#include "osc/settings.h"

#define TK_FADE_S 0.03

struct tk_processor;

/* Null if memory is short. */
struct tk_processor *tk_processor_new(void);
void tk_processor_free(struct tk_processor *processor);

/* Any thread. */
struct tk_event_queue *tk_processor_queue(struct tk_processor *processor);

struct tk_block {
    double now_s; /* when its cycle began */
    double rate_hz;
    int frames;
    bool freewheeling; /* it has no deadline */
    struct tk_outputs outputs;
};

/* The audio thread. Whatever the engine does, the outputs are numbers within full scale. */
void tk_processor_run(struct tk_processor *processor, const struct tk_block *block);

/* The supervisor, while detached. This brings an engine that was cut off to rest, unheard, and
 * drops the notes that were sent while nothing played. */
void tk_processor_silence_engine(struct tk_processor *processor, struct tk_engine *engine,
                                 double rate_hz);

/* The supervisor, while detached: tells an engine what MIDI devices have told those before it. */
void tk_processor_replay_midi_state(struct tk_processor *processor, struct tk_engine *engine,
                                    const struct tk_settings *settings);

/* The supervisor, while detached. The engine must be at rest. */
void tk_processor_attach(struct tk_processor *processor, struct tk_engine *engine,
                         struct tk_workers *workers);

/* The supervisor. Returns when the audio thread has left the engine. */
void tk_processor_detach(struct tk_processor *processor);

/* Any thread: fades to silence until the next attach. Events wait in the inbox meanwhile. */
void tk_processor_fade(struct tk_processor *processor);

struct tk_processor_stats {
    unsigned cycles;
    bool inside; /* the audio thread is in the engine */
    bool silent; /* a fade has ended */
    float load, peak_load;
};

/* Any thread. */
struct tk_processor_stats tk_processor_stats(struct tk_processor *processor);

#endif
