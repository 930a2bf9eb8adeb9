/* The voices of one part or piece. A group is reference-counted, so that it can pass from an engine
 * to the one that replaces it while it sounds. */
#ifndef TK_MIXER_VOICE_GROUP_H
#define TK_MIXER_VOICE_GROUP_H

#include "engine/mixer/plans.h"
#include "engine/mixer/voice.h"
#include "engine/room/reflections.h"
#include "engine/room/room.h"

/* Control writes it at any time, and the mixer reads it at the end of each tick. */
struct tk_placement {
    struct tk_position position;
    float sway_m;
    bool in_kit;    /* other pieces may hear it */
    float sympathy; /* the gain on what a piece hears from the others of its kit */
};

/* What a piece hears: see engine/mixer/sympathy.h. */
struct tk_hearing {
    float now[TK_MIX_TICK_FRAMES];
    float radiated[TK_MIX_TICK_FRAMES]; /* its own distant sound in this tick, for the others */
    bool radiates;                      /* `radiated` is not all zeros */
    int gate_frames_left;
};

struct tk_voice_group {
    struct tk_plan *plan; /* retained */
    atomic_int references;
    size_t bytes; /* that its voices take */
    struct tk_placement placement;
    struct tk_reflections *reflections;
    struct tk_hearing hearing;
    int voice_count;
    struct tk_voice voices[];
};

/* Not for the audio thread. Null if memory runs out, or if it would take over `most_bytes`, which
 * sets `too_large`. */
struct tk_voice_group *tk_voice_group_new(struct tk_plan *plan, const struct tk_target *target,
                                          uint32_t seed, double most_bytes, bool *too_large);
struct tk_voice_group *tk_voice_group_retain(struct tk_voice_group *group);
void tk_voice_group_release(struct tk_voice_group *group);

/* The rest is for the audio thread. */

/* Makes its voices those of that engine and target. */
void tk_voice_group_attach(struct tk_voice_group *group, const struct tk_clock *clock, int target);

void tk_voice_group_fade(struct tk_voice_group *group, float seconds);

/* Sums what its voices have rendered, always in the same order, and empties them. False if all were
 * silent, and then nothing is written. Their sends and reflections go to `room`, unless it is null.
 */
bool tk_voice_group_gather(struct tk_voice_group *group, int frames, float sum[2][TK_SPAN_FRAMES],
                           struct tk_room_input *room);

#endif
