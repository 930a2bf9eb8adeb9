/* The voices of one part or piece. A group is reference-counted, so that it can pass from an engine
 * to the one that replaces it while it sounds. */
#ifndef TK_MIXER_VOICE_GROUP_H
#define TK_MIXER_VOICE_GROUP_H

#include "engine/mixer/plans.h"
#include "engine/mixer/voice.h"

struct tk_voice_group {
    struct tk_plan *plan; /* retained */
    atomic_int references;
    size_t bytes; /* that its voices take */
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

/* Adds what its voices have rendered to `sum`, always in the same order, and empties them. `sounds`
 * says whether `sum` holds anything yet, and the result whether it does now. */
bool tk_voice_group_gather(struct tk_voice_group *group, int frames, bool sounds,
                           float sum[2][TK_SPAN_FRAMES]);

#endif
