/* The audio callback and all the state that it touches. It renders the attached engine, or silence.
 * Between a detach and the next attach, the supervisor owns the engine and the event queue. */
#ifndef TK_DAEMON_PROCESSOR_H
#define TK_DAEMON_PROCESSOR_H

#include "daemon/event_queue.h"
#include "daemon/midi_state.h"
#include "daemon/recorder.h"
#include "osc/settings.h"

#define TK_FADE_S 0.03

struct tk_processor;

/* Null if memory is short. */
struct tk_processor *tk_processor_new(void);
void tk_processor_free(struct tk_processor *processor);

/* Before any audio runs. */
void tk_processor_set_recorder(struct tk_processor *processor, struct tk_recorder *recorder);

/* Any thread. */
struct tk_event_queue *tk_processor_queue(struct tk_processor *processor);

struct tk_block {
    double now_s; /* when its cycle began */
    double rate_hz;
    int frames;
    bool freewheeling; /* it has no deadline */
    struct tk_outputs outputs;
    struct tk_input_block inputs;
};

/* The audio thread, before each tk_processor_run: carries out a pending swap. Returns the number of
 * swaps so far, which tells whose parts the block's outputs are for. */
unsigned tk_processor_begin_cycle(struct tk_processor *processor);

/* The audio thread. The outputs are always finite and within full scale. */
void tk_processor_run(struct tk_processor *processor, const struct tk_block *block);

/* The supervisor, while detached: panics an interrupted engine, renders it to silence off line, and
 * drops the onsets that were queued while no audio ran. */
void tk_processor_silence_engine(struct tk_processor *processor, struct tk_engine *engine,
                                 double rate_hz);

/* The supervisor, while detached: replays the MIDI channel state into an engine. */
void tk_processor_replay_midi_state(struct tk_processor *processor, struct tk_engine *engine,
                                    const struct tk_settings *settings);

/* The supervisor, while detached. The engine must be at rest. */
void tk_processor_attach(struct tk_processor *processor, struct tk_engine *engine,
                         struct tk_workers *workers);

/* The supervisor. Returns when the audio thread has left the engine. */
void tk_processor_detach(struct tk_processor *processor);

/* The supervisor, while attached and with nothing being pushed: has `successor` take over from the
 * attached engine between two blocks, after the pushed events that are still queued, since those
 * name the old rig's targets. If no cycle does so within `timeout_s`, this call does. */
void tk_processor_swap(struct tk_processor *processor, struct tk_engine *successor,
                       double timeout_s);

/* Each channel's last program change. Any thread may get one. Only the supervisor
 * may set one, while detached. */
struct tk_program tk_processor_program(const struct tk_processor *processor, int channel);
void tk_processor_set_program(struct tk_processor *processor, int channel,
                              struct tk_program program);

/* Any thread: fades to silence until the next attach. Events stay queued meanwhile. */
void tk_processor_fade(struct tk_processor *processor);

struct tk_processor_stats {
    unsigned cycles, swaps;
    bool inside; /* the audio thread is in the engine */
    bool silent; /* a fade has ended */
    float load, peak_load;
};

/* Any thread. */
struct tk_processor_stats tk_processor_stats(struct tk_processor *processor);

#endif
