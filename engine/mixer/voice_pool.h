/* All the voices of an engine: a group for each part and piece, and the outgoing groups of the
 * engine before it, which are dying away. */
#ifndef TK_MIXER_VOICE_POOL_H
#define TK_MIXER_VOICE_POOL_H

#include "engine/base/workers.h"
#include "engine/mixer/outputs.h"
#include "engine/mixer/voice_group.h"

enum { TK_MAX_VOICE_MEGABYTES = 256 }; /* of all the voices of a rig */

struct tk_pool_entry {
    struct tk_voice_group *group; /* retained */
    int part;
    bool worked;   /* one of its voices had work in this span */
    int target;    /* of an outgoing group, the one of the same address or else its kit, or 0 */
    bool outgoing; /* it takes no more notes */
    bool replaced; /* it became outgoing with this engine */
    atomic_bool finished; /* outgoing and silent: the audio thread will not touch `group` again */
};

struct tk_voice_pool {
    const struct tk_rig *rig;
    const struct tk_clock *clock;
    struct tk_plan *plans[TK_MAX_TARGETS];         /* by the rig's instruments */
    struct tk_voice_group *groups[TK_MAX_TARGETS]; /* by target; null for the rig and for kits */

    struct tk_pool_entry *entries;  /* in order of target, then the outgoing ones */
    struct tk_pool_entry **by_cost; /* costliest first, which is how threads share them best */
    int entry_count;
    struct tk_voice **working; /* those with anything to do in the span just rendered */
    int working_count;
    int span_frames;
};

/* Not for the audio thread, and from one thread at a time. */

/* `pool` has its rig and clock, and is otherwise zero. `previous` may be null, and may be playing:
 * its plans and groups are shared where they fit, as are the plans on `shelf`. On failure the pool
 * must still be freed. */
bool tk_voice_pool_build(struct tk_voice_pool *pool, const struct tk_context *context,
                         uint32_t seed, const struct tk_voice_pool *previous,
                         const struct tk_shelf *shelf, struct tk_error *error);
void tk_voice_pool_free(struct tk_voice_pool *pool);

/* Releases the outgoing groups that have finished. Returns how many have not. */
int tk_voice_pool_collect(struct tk_voice_pool *pool);

/* The rest is for the audio thread. */

/* Before the first span, and after the previous pool's last: claims the voices, and begins the
 * fade of those that were replaced. */
void tk_voice_pool_start(struct tk_voice_pool *pool);

void tk_voice_pool_fade_outgoing(struct tk_voice_pool *pool, float seconds);

/* Renders the span into each voice's own buffer. */
void tk_voice_pool_render(struct tk_voice_pool *pool, int frames, struct tk_workers *workers);

/* One part's sound in a span. A sum holds nothing unless its flag is set. */
struct tk_part_sums {
    float all[2][TK_SPAN_FRAMES];
    float main[2][TK_SPAN_FRAMES]; /* without what has outputs of its own */
    bool sounds, sounds_in_main;
};

/* Sums a part's voices, or for -1 those of parts that are gone, gives each group to `outputs`, and
 * empties them. `room` is as for tk_voice_group_gather, and hears only the main mix. */
void tk_voice_pool_gather(struct tk_voice_pool *pool, int part, struct tk_part_sums *sums,
                          struct tk_output_mixer *outputs, struct tk_room_input *room);

/* At the end of each tick: moves the players, and lets the pieces hear each other. */
void tk_voice_pool_tick(struct tk_voice_pool *pool, bool clear_reflections);

#endif
