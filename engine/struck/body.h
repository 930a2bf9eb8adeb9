/* What the one struck voice (engine/struck/voice.h) needs of a body: a head, a plate, a bar or a
 * set of strings. The voice does the rest: ramps, damping, choke, tuning, resampling and level.
 *
 * A body runs at a rate of its own, and its seconds are those at its own pitch. The voice tunes it
 * by stepping it faster or slower, which adds no energy and moves no mode past half the rate.
 *
 * `create` and `destroy` are not for the audio thread. The rest is for one thread at a time, and
 * never allocates. */
#ifndef TK_STRUCK_BODY_H
#define TK_STRUCK_BODY_H

#include "engine/model/model.h"
#include "engine/struck/striker.h"

/* The values of the setting `sticks`. */
enum tk_sticks { TK_OWN_STICKS, TK_WITH_RODS, TK_WITH_BRUSHES };

struct tk_stroke {
    enum tk_param_id kind; /* a TK_STROKE of the parameter table; TK_P_STRIKE for a note */
    float velocity;        /* above 0, up to 1 */
    float pitch;           /* of a note, as in struct tk_action; otherwise NAN */
    bool placed;           /* x and y are given; otherwise it lands where it usually does */
    float x, y;            /* from 0 to 1; 0.5, 0.5 is the centre */
    float scatter[3];      /* fresh random numbers from -1 to 1, for the player's aim and force */
    double time_s;         /* of a note, as in struct tk_action */
    enum tk_sticks sticks;
    struct tk_grip grip;
};

/* What the player strikes with, and how it is held, if the instrument's own striker is `own`. */
static inline struct tk_striker tk_stroke_striker(const struct tk_stroke *stroke,
                                                  const struct tk_striker *own)
{
    struct tk_striker striker =
        stroke->sticks == TK_OWN_STICKS
            ? *own
            : tk_strikers[stroke->sticks == TK_WITH_RODS ? TK_RODS : TK_BRUSH];
    striker.grip = stroke->grip;
    return striker;
}

/* A mode that decays at `own` nepers a second must now decay at times * own + nepers_per_s. */
struct tk_damping {
    float times;
    float nepers_per_s;
    float muffling; /* from 0 to 1: how much of that is something soft, which takes treble first */
    float speed;    /* the body's seconds in one of the host's */
};

#define TK_UNDAMPED ((struct tk_damping){.times = 1, .speed = 1})

/* The voice moves its parameters once a tick. */
enum { TK_TICK_FRAMES = 32 };

struct tk_struck_plan;

struct tk_body_type {
    float tape_nepers_per_s, choke_nepers_per_s; /* at a `damping` and a `choke` of 1 */
    float press_semitones, pedal_semitones;      /* at a `press` and a `pedal` of 1 */
    bool pushable; /* `strike` gives the stroke's grip to a contact, and so takes a push */

    void *(*create)(const struct tk_struck_plan *plan, uint32_t seed); /* at rest, or null */
    void (*destroy)(void *body);

    /* The voice calls `damp` after each of the three that come before it. */
    void (*strike)(void *body, const struct tk_stroke *stroke);
    void (*release)(void *body, float pitch); /* optional: a note ends */
    void (*set)(void *body, enum tk_param_id param,
                float value); /* optional: the parameters that only a body knows */
    void (*damp)(void *body, const struct tk_damping *damping);

    /* `count` steps. `in` is the sound pressure that falls on it, or null for none; `out` takes the
     * pressure at each point, referred to a distance of 1 m. All are in pascals. */
    void (*step)(void *body, const float *in, float *const out[TK_POINTS], int count);

    /* Optional: adds what is too high for the body's own rate to the resampled `out`, at the host's
     * rate. The frames lie within one tick, from its frame `first`. */
    void (*add_treble)(void *body, float *const out[TK_POINTS], int first, int frames);

    /* With `add_treble`: whether a striker may land within so many of the body's seconds. If so,
     * only the first of its frames has steps, so that the landing is heard at its own frame. */
    bool (*may_land)(const void *body, double seconds);

    bool (*driven)(const void *body); /* a striker is in flight or touching */
    void (*rest)(void *body);         /* even from NaN */
};

/* The first member of every struck model's plan. */
struct tk_struck_plan {
    const struct tk_body_type *type;
    struct tk_context context;
    double rate_hz; /* steps a second, at its own pitch */
    double cost;    /* as in struct tk_model */

    /* If `own_note` is not 0 the body sounds that, and is sped up or slowed for other notes. Those
     * further than `reach_semitones` outside its range move by octaves. */
    double own_note, reach_semitones;
    double folds_below_note; /* if the body takes notes itself: it moves lower ones up by octaves */
    int lowest_note, highest_note; /* both 0 if notes do not set its pitch */

    float push_n; /* the force for a push of 1 */
    float gain;   /* from pascals to samples: see tk_struck_set_level */
};

#endif
