/* The synthesizer: a rig made ready for one sample rate, which turns events into samples. The
 * samples depend on neither the block size nor the number of threads. */
#ifndef TK_ENGINE_H
#define TK_ENGINE_H

#include "engine/base/event.h"
#include "engine/base/workers.h"
#include "engine/control/notices.h"
#include "engine/control/tally.h"
#include "engine/control/trace.h"
#include "engine/input/reports.h"
#include "engine/mixer/plans.h"
#include "engine/rig/rig.h"

struct tk_engine;

struct tk_engine_options {
    struct tk_context context;
    uint32_t seed;
    bool dry; /* no room, no overhead microphones and no limiter */

    /* If not null, the settings to start with instead of the rig's, by target and parameter. */
    const float (*settings)[TK_PARAM_COUNT];

    /* If not null, the engine that this one will replace, which may be playing meanwhile. Only the
     * instruments that differ are planned. tk_engine_take_over must come before the first block. */
    const struct tk_engine *predecessor;

    const struct tk_shelf *shelf; /* if not null, instruments on it are not planned either */
};

/* Any thread but the audio thread. The rig must outlive the engine. Null on failure. */
struct tk_engine *tk_engine_new(const struct tk_rig *rig, const struct tk_engine_options *options,
                                struct tk_error *error);
void tk_engine_free(struct tk_engine *engine);

/* The audio thread between two blocks, or any thread while neither engine is being rendered: goes
 * on from where the predecessor is, with its controllers, programs and the room's tail.
 *
 * Parts and pieces are matched by address. One whose instrument and `voices` are unchanged sounds
 * on, sample for sample. Otherwise its old voices die away, and notes that were being blown start
 * again on the new ones. At another sample rate or `dry`, nothing is carried over.
 *
 * The predecessor then only gives up its last notices; it and its rig may be freed at once. */
void tk_engine_take_over(struct tk_engine *engine, struct tk_engine *predecessor);

/* The thread that builds engines: puts a rig's instruments on the shelf, planned for the engine's
 * rate and quality, so that a successor with that rig is quick to build. */
bool tk_engine_shelve(const struct tk_engine *engine, const struct tk_rig *rig,
                      struct tk_shelf *shelf, struct tk_error *error);

/* Now and then, on the thread that builds engines: frees the old voices that have died away.
 * Returns how many parts and pieces still have some. */
int tk_engine_collect(struct tk_engine *engine);

/* Frames by which the limiter delays the main outputs: at most 1 ms, and 0 when dry. Any thread. */
int tk_engine_latency(const struct tk_engine *engine);

/* Left and right buffers to overwrite. Any pair of `parts` may be null. A part's own output has no
 * room and no delay; unless the engine is dry, it stays within full scale like the main one. */
struct tk_outputs {
    float *main[2];
    float *parts[TK_MAX_PARTS][2];

    /* The card's channels from its first, for the `output` and `ears_output` settings; the host
     * adds the main pair to them. What names a channel beyond these stays in the main mix. */
    float *channels[TK_MAX_OUTPUTS];
    int channel_count;

    float *whole[2]; /* if not null: the main pair and what has left it, for a recording */
};

/* The audio thread. Any number of frames; events in order of frame, each below `frames`. `workers`
 * may be null. Denormals are flushed for the length of the call. */
void tk_engine_render(struct tk_engine *engine, const struct tk_event *events, int event_count,
                      const struct tk_outputs *outputs, int frames, struct tk_workers *workers);

/* The audio thread: the audio inputs for the next tk_engine_render, until which their samples must
 * last. Without this call they are missing. */
void tk_engine_give_inputs(struct tk_engine *engine, const struct tk_input_block *inputs);

/* The audio thread, live only: after each block, the time it took over the time it lasts. Near 1
 * the governor fades the least audible ringing voices. */
void tk_engine_govern(struct tk_engine *engine, float load);

/* One thread at a time, while the audio thread runs: the next thing that the host cannot know from
 * the events it sent. False if there is none. Of a value, the latest is never lost. */
bool tk_engine_notice(struct tk_engine *engine, struct tk_notice *notice);

/* The same thread: what became of the next MIDI message, or note or stroke by address. False if
 * there is none. While hundreds are waiting, later ones are not kept. */
bool tk_engine_trace(struct tk_engine *engine, struct tk_trace *trace);

/* The same thread: the highest sample of a part, or of the main output for -1, since last asked. */
float tk_engine_take_peak(struct tk_engine *engine, int part);

/* The same thread: the next stroke that was found on a pad. False if there is none. While thousands
 * are waiting, later ones are not kept. */
bool tk_engine_stroke(struct tk_engine *engine, struct tk_pad_stroke *stroke);

/* The same thread. Inputs count from 0. */
struct tk_input_level tk_engine_take_input_level(struct tk_engine *engine, int input);

struct tk_engine_counts {
    unsigned voices;    /* sounding now */
    unsigned stolen;    /* held notes ended to make room for others */
    unsigned governed;  /* voices faded by the governor */
    unsigned diverged;  /* voices that blew up */
    unsigned coalesced; /* controller values of a flood that gave way to later ones */
};

/* Any thread. */
struct tk_engine_counts tk_engine_counts(const struct tk_engine *engine);

/* The audio thread, or any while nothing is being rendered. */
const struct tk_tally *tk_engine_tally(const struct tk_engine *engine);

#endif
