/* The one interface to an instrument model.
 *
 * A model has three kinds of object. A *description* is a file, read and checked. A *plan* is a
 * description worked out for one sample rate and quality: grids, coefficients and tables that never
 * change. A *voice* is one vibrating body with its player. The engine does the rest: MIDI, tuning,
 * which voice takes a note, stealing, gain and pan, threads, and putting quiet voices to sleep.
 *
 * A model NAME defines `const struct tk_model tk_model_NAME` and joins `models` in its mk/ file. */
#ifndef TK_MODEL_MODEL_H
#define TK_MODEL_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#include "engine/base/error.h"
#include "engine/kernels/isa.h"
#include "engine/load/keys.h"
#include "engine/model/params.h"

/* Qualities differ in grid and rate, never in tuning or level. */
enum tk_quality { TK_ECONOMY, TK_STANDARD, TK_STUDIO, TK_QUALITY_AUTO };

/* By enum tk_quality, then null. */
extern const char *const tk_quality_names[];

enum { TK_LEAST_RATE_HZ = 8000, TK_MOST_RATE_HZ = 384000 };

struct tk_context {
    double rate_hz;
    enum tk_quality quality; /* never TK_QUALITY_AUTO */
    enum tk_isa isa;

    /* Leaves out every saving that changes a sample, so that tests can show that none is heard. */
    bool full_model;
};

/* Where a voice is heard from. */
enum tk_point {
    TK_CLOSE,   /* a microphone in front of the instrument: the dry sound */
    TK_DISTANT, /* the sound as it spreads, which is what overhead microphones and the room get */
    TK_POINTS
};

enum tk_voicing {
    TK_ONE_BODY, /* one voice hears every note and stroke: a drum, or strings on one soundboard */
    TK_PER_NOTE, /* a voice for each pitch that rings: bars, kettles */
    TK_BLOWN,    /* a voice for each held note, with slurs and breath, and one played by hand */
};

/* What the rest of the program needs to know about a description. */
struct tk_traits {
    enum tk_voicing voicing;
    int lowest_note, highest_note; /* its proper range; both 0 if notes do not set its pitch */
    bool listens;                  /* sound from outside sets it moving: see `render` */
    bool pushable;                 /* a force can play it: see `push` */
    bool takes[TK_PARAM_COUNT];    /* the rows of the parameter table that its voices answer */
    float initial[TK_PARAM_COUNT]; /* the table's, unless the model changes them */
};

enum tk_action_type {
    TK_NOTE_ON,
    TK_NOTE_OFF,
    TK_HIT,
    TK_SET,
};

/* One thing done to one voice, between two of its samples. Values are finite and in range, except
 * that a bend may reach 96 semitones. */
struct tk_action {
    enum tk_action_type type;
    enum tk_param_id param; /* TK_HIT: which stroke. TK_SET: which parameter. */

    /* TK_NOTE_ON and TK_NOTE_OFF: a fractional MIDI note at A4 = 440 Hz, with the rig's tuning and
     * scale already in it. It may lie far outside the instrument's range. */
    float pitch;
    float velocity; /* TK_NOTE_ON and TK_HIT: above 0, up to 1 */
    double time_s;  /* TK_NOTE_ON: since the engine began, for what voices keep in step */
    bool slur;      /* TK_NOTE_ON: go on from the note that is sounding, which gets no note-off */

    /* TK_NOTE_ON: negative if the velocity sets the loudness, else the player's breath just now.
     * A TK_SET of TK_P_BREATH during a note takes over from the velocity. Between notes it comes
     * only to the voice that is played by hand, which gets no notes and all TK_RAW parameters. */
    float breath;

    bool placed; /* TK_HIT: x and y are given; otherwise the stroke lands where it usually does */
    float x, y;  /* from 0 to 1; 0.5, 0.5 is the centre */

    /* TK_SET. It may come while the voice sleeps, and holds from the start of its next sound. The
     * model smooths it: in a line over `seconds`, or as suits the parameter if that is negative. */
    float value;
    float seconds;
};

struct tk_model {
    const char *name; /* the value of `model` in [instrument] */
    const char *help;
    const struct tk_section_keys *sections; /* besides [instrument]; any other is refused */

    /* Set-up: any thread but the audio thread. Each returns null on failure. The ini outlives the
     * description, which outlives its plans, which outlive their voices. `describe` is quick, and
     * refuses what would be too large to run. */
    void *(*describe)(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error);
    void (*description_free)(void *description);
    void *(*plan)(const void *description, const struct tk_context *context,
                  struct tk_error *error);
    void (*plan_free)(void *plan);
    void *(*voice_new)(const void *plan, uint32_t seed); /* at rest, with its initial values */
    void (*voice_free)(void *voice);

    /* Optional, and not for the audio thread: what `tucket check` says about a plan. */
    void (*report)(const void *plan, char *text, size_t size);

    /* Optional, any thread, and quick: the pitch at which a note would sound, which is octaves away
     * from one that is out of reach. */
    float (*sounding_pitch)(const void *plan, float pitch);

    /* The share of one Raspberry Pi 4 core that a sounding voice is estimated to take. It orders
     * voices among threads and guides the governor; neither needs it to be exact. */
    double (*cost)(const void *plan);

    /* About how much more than at `economy` a voice costs at `standard` and at `studio`, as a share
     * of that. It lets a quality be chosen without planning them all. */
    struct {
        double standard, studio;
    } extra_cost;

    /* Playing: the audio thread or a worker, one at a time for each voice. Denormals are flushed.
     * These never allocate, lock, log or do I/O, and each takes a short, bounded time. */
    void (*act)(void *voice, const struct tk_action *action);

    /* Writes what is heard at each point, free of DC. The samples must be the same however the
     * calls are cut up, so any slower control clock counts the voice's own frames. The hardest
     * stroke peaks near 0.5, and the loudest held note is near -18 dB RMS.
     *
     * `in` is the sound that reaches the instrument from outside, on the scale of `out`, or null
     * for silence. A model whose traits do not say `listens` ignores it. */
    void (*render)(void *voice, const float *in, float *const out[TK_POINTS], int frames);

    /* Only if the traits say `pushable`: a force at the usual place of a stroke, for each frame of
     * the next `render`. A pulse that peaks at 1 is about as loud as the hardest stroke. */
    void (*push)(void *voice, const float *force);

    /* True while the voice may sound without a further note or hit: it is being blown, or a stick
     * is in flight. It wakes a voice. One that is not driven sleeps once it has become inaudible.
     */
    bool (*driven)(const void *voice);

    /* Brings the body to rest, even from NaN, and forgets notes and breath. Other values stay. */
    void (*rest)(void *voice);
};

/* A voice's cost at a quality, over that at `economy`. */
static inline double tk_model_cost_factor(const struct tk_model *model, enum tk_quality quality)
{
    return 1 + (quality == TK_STUDIO     ? model->extra_cost.studio
                : quality == TK_STANDARD ? model->extra_cost.standard
                                         : 0);
}

/* Every model of this build, then null. */
extern const struct tk_model *const tk_models[];

#endif
