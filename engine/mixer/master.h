/* The main output: room, master fader and limiter. Setting up and freeing are not for the audio
 * thread; the rest is. */
#ifndef TK_MIXER_MASTER_H
#define TK_MIXER_MASTER_H

#include "engine/dsp/limiter.h"
#include "engine/mixer/voice.h"
#include "engine/room/room.h"

enum { TK_MAX_MASTER_CHANGES = 64 };

struct tk_master {
    const struct tk_clock *clock;
    struct tk_room *room; /* null when dry, and then there is no limiter either */
    struct tk_room_input room_input;
    struct tk_limiter limiter;
    struct tk_ramp gain;

    struct tk_master_change { /* of its fader */
        int offset;           /* frames into the span */
        float value, seconds;
    } changes[TK_MAX_MASTER_CHANGES];
    int change_count;
};

/* `values` are the rig's own, by parameter. False if memory runs out. */
bool tk_master_init(struct tk_master *master, const struct tk_clock *clock, const float *values,
                    bool dry);
void tk_master_free(struct tk_master *master);

/* Between spans: goes on from where `previous` is, with the room's tail, and moves to `values`. */
void tk_master_take_over(struct tk_master *master, struct tk_master *previous, const float *values,
                         const float *previous_values);

/* If so, the span must end before the next change. */
static inline bool tk_master_is_full(const struct tk_master *master)
{
    return master->change_count == TK_MAX_MASTER_CHANGES;
}

/* At the clock's present frame: one of the rig's settings, or TK_P_PANIC. */
void tk_master_set(struct tk_master *master, enum tk_param_id param, float value, float seconds);

/* Where the span's sends and reflections are gathered, or null if none are wanted. */
static inline struct tk_room_input *tk_master_room_input(struct tk_master *master)
{
    return master->room && tk_room_is_on(master->room) ? &master->room_input : NULL;
}

/* The span, in place. */
void tk_master_run(struct tk_master *master, float *left, float *right, int frames);

#endif
