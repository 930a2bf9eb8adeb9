/* One voice of a model in the engine's care: its commands for the span being rendered, its place in
 * the stereo mix, its fade and its sleep. The audio thread, or the one worker that has the voice.
 */
#ifndef TK_MIXER_VOICE_H
#define TK_MIXER_VOICE_H

#include "engine/base/memory.h"
#include "engine/dsp/ramp.h"
#include "engine/model/model.h"
#include "engine/room/stage.h"

/* The engine renders a block in spans, each within one tick. */
enum { TK_SPAN_FRAMES = TK_MIX_TICK_FRAMES };

/* What a voice gives the mixer. */
enum tk_bus {
    TK_BUS_LEFT,
    TK_BUS_RIGHT,
    TK_BUS_SEND,    /* to the room */
    TK_BUS_DISTANT, /* before the fader, for the other pieces of its kit */
    TK_BUSES
};

/* The gains from a voice's two points to its buses. */
enum tk_route {
    TK_CLOSE_LEFT,
    TK_CLOSE_RIGHT,
    TK_OVERHEAD_LEFT,
    TK_OVERHEAD_RIGHT,
    TK_ROOM_SEND,
    TK_ROUTES
};

/* Changes only between renders of voices. */
struct tk_clock {
    double rate_hz;
    uint64_t span_start; /* frames since the engine began */
    int offset;          /* frames into the span, of the event being handled */
};

static inline uint64_t tk_clock_now(const struct tk_clock *clock)
{
    return clock->span_start + (uint64_t)clock->offset;
}

static inline double tk_clock_seconds_since(const struct tk_clock *clock, uint64_t frame)
{
    return (double)(tk_clock_now(clock) - frame) / clock->rate_hz;
}

struct tk_voice_command {
    enum { TK_VOICE_ACT, TK_VOICE_GAINS, TK_VOICE_FADE } type;
    int offset; /* frames into the span */
    union {
        struct tk_action action;
        struct {
            float gain[TK_ROUTES]; /* TK_VOICE_GAINS only */
            int frames;
        } move;
    };
};

enum { TK_MAX_VOICE_COMMANDS = 24 };

struct tk_voice {
    _Alignas(TK_ALIGNMENT) const struct tk_model *model;
    void *body; /* the model's own voice */
    const struct tk_clock *clock;
    int target;
    float cost; /* the model's estimate */

    /* What every span asks of every voice lies in the first cache line. */
    const float *in; /* the sound that reaches it in this tick, or null; all but 0 wakes it */
    int rendered;    /* frames of this span */
    int command_count;
    bool pushed; /* `force` holds this span; otherwise there is none */
    bool awake;
    bool fading;
    bool had_note;   /* it has had a note, so it is not the one that is played by hand */
    bool has_output; /* `out` holds this span; otherwise the span is silent */
    bool diverged;   /* for the engine to count and clear */

    struct tk_ramp gain[TK_ROUTES], fade;
    float last_out[TK_BUSES];         /* the sample that it last gave */
    struct tk_ramp declick[TK_BUSES]; /* after a cut: that sample, ramping to zero */
    uint64_t began;                   /* the frame of its last note or hit */
    int window_left;                  /* frames until it is next judged for sleep */
    float window_peak;                /* since it last was */
    float last_peak;                  /* of the window before */
    uint64_t deaf_until; /* a frame: what has been faded out must not be woken again at once */

    float force[TK_SPAN_FRAMES]; /* of a pad; like `in`, it wakes it */
    float recent_peak;           /* for tk_voice_take_peak */

    struct tk_voice_command commands[TK_MAX_VOICE_COMMANDS];
    float out[TK_BUSES][TK_SPAN_FRAMES];
};

/* Each of these three takes effect at the clock's present frame. */
void tk_voice_act(struct tk_voice *voice, const struct tk_action *action);
void tk_voice_set_gains(struct tk_voice *voice, const float gains[TK_ROUTES], float seconds);

/* The force on a pushable body, for the clock's present frame alone. */
void tk_voice_push(struct tk_voice *voice, float force);

/* Between spans: its highest sample, before the fader, since this was last asked. */
float tk_voice_take_peak(struct tk_voice *voice);

/* Fades out and comes to rest. A new note, a hit or a breath by hand ends the fade early and starts
 * afresh; a note that has been faded cannot be blown back to life. */
void tk_voice_fade(struct tk_voice *voice, float seconds);

static inline bool tk_voice_has_work(const struct tk_voice *voice)
{
    return voice->awake || voice->command_count > 0 || voice->rendered > 0 || voice->in ||
           voice->pushed;
}

/* Carries out the commands and renders the span to its end. */
void tk_voice_finish_span(struct tk_voice *voice, int frames);

/* Its recent peak, as it stands in the mix. */
float tk_voice_audibility(const struct tk_voice *voice);

#endif
