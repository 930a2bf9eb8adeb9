/* All the voices of a rig, with the plans that they share. Building and freeing are not for the
 * audio thread; rendering is. */
#ifndef TK_MIXER_VOICE_POOL_H
#define TK_MIXER_VOICE_POOL_H

#include "engine/base/workers.h"
#include "engine/mixer/voice.h"
#include "engine/rig/rig.h"

enum { TK_MAX_VOICE_MEGABYTES = 256 }; /* of all the voices of a rig */

struct tk_voice_pool {
    const struct tk_rig *rig;
    void *plans[TK_MAX_TARGETS]; /* by the rig's instruments */

    /* A target's voices run from its first_voice to the next target's. */
    struct tk_voice *voices;
    int voice_count;
    int first_voice[TK_MAX_TARGETS + 1];

    struct tk_voice **by_cost; /* costliest first, which is how threads share them best */
    struct tk_voice **working; /* those with anything to do in the span just rendered */
    int working_count;
    int span_frames;
};

/* On failure it must still be freed. */
bool tk_voice_pool_build(struct tk_voice_pool *pool, const struct tk_rig *rig,
                         const struct tk_context *context, uint32_t seed,
                         const struct tk_clock *clock, struct tk_error *error);
void tk_voice_pool_free(struct tk_voice_pool *pool);

/* Renders the span into each voice's own buffer. */
void tk_voice_pool_render(struct tk_voice_pool *pool, int frames, struct tk_workers *workers);

/* Sums a part's voices, always in the same order, and empties them. False if all were silent, and
 * then nothing is written. */
bool tk_voice_pool_gather(struct tk_voice_pool *pool, int part, float sum[2][TK_SPAN_FRAMES]);

#endif
