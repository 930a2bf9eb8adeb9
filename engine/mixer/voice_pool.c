#include "engine/mixer/voice_pool.h"

#include <stdlib.h>
#include <string.h>

#include "engine/kernels/quad.h"
#include "engine/mixer/sympathy.h"

#define CROSSFADE_SECONDS \
    0.06f /* of a blown instrument: about as long as the new one takes to speak */
#define RING_OUT_SECONDS 60.0f /* of a struck one: so long that it dies away by itself first */
#define ROLL_OUT_SECONDS 3.0f  /* of one that is kept going, and can no longer be stopped */

static bool add_group(struct tk_voice_pool *pool, int index, uint32_t seed,
                      const struct tk_voice_pool *previous, double *bytes_left,
                      struct tk_error *error)
{
    const struct tk_target *target = &pool->rig->targets[index];
    struct tk_plan *plan = pool->plans[target->instrument_index];
    int before = previous ? tk_rig_find(previous->rig, target->address) : -1;
    struct tk_voice_group *group = before < 0 ? NULL : previous->groups[before];
    bool too_large = false;
    if (group && group->plan == plan && group->voice_count == tk_target_voice_count(target))
        tk_voice_group_retain(group);
    else
        group = tk_voice_group_new(plan, target, seed, *bytes_left, &too_large);

    if (group) {
        pool->groups[index] = group;
        pool->entries[pool->entry_count++] =
            (struct tk_pool_entry){.group = group, .part = target->part, .target = index};
        too_large = (*bytes_left -= (double)group->bytes) < 0;
    }
    if (too_large)
        return tk_fail(error, target->place,
                       "with %s, the rig's voices need more than %d MB; give fewer `voices`",
                       target->name, TK_MAX_VOICE_MEGABYTES);
    return group || tk_fail_memory(error);
}

static int nearest_target(const struct tk_rig *rig, const struct tk_rig *old_rig, int old_index)
{
    const struct tk_target *old = &old_rig->targets[old_index];
    int index = tk_rig_find(rig, old->address);
    if (index < 0)
        index = tk_rig_find(rig, old_rig->targets[old_rig->parts[old->part].target].address);
    return index < 0 ? TK_RIG_TARGET : index;
}

static void add_outgoing(struct tk_voice_pool *pool, const struct tk_voice_pool *previous)
{
    for (int i = 0; i < previous->entry_count; i++) {
        const struct tk_pool_entry *old = &previous->entries[i];
        int target = nearest_target(pool->rig, previous->rig, old->target);
        if (!atomic_load(&old->finished) && pool->groups[target] != old->group)
            pool->entries[pool->entry_count++] =
                (struct tk_pool_entry){.group = tk_voice_group_retain(old->group),
                                       .part = pool->rig->targets[target].part,
                                       .target = target,
                                       .outgoing = true,
                                       .replaced = !old->outgoing};
    }
}

static int costlier_first(const void *a, const void *b)
{
    float first = (*(struct tk_pool_entry *const *)a)->group->voices[0].cost,
          second = (*(struct tk_pool_entry *const *)b)->group->voices[0].cost;
    return (first < second) - (first > second);
}

bool tk_voice_pool_build(struct tk_voice_pool *pool, const struct tk_context *context,
                         uint32_t seed, const struct tk_voice_pool *previous,
                         const struct tk_shelf *shelf, struct tk_error *error)
{
    const struct tk_rig *rig = pool->rig;
    if (!tk_plans_make(pool->plans, rig, context, previous ? previous->plans : NULL, shelf, error))
        return false;
    size_t most = (size_t)rig->target_count + (size_t)(previous ? previous->entry_count : 0);
    pool->entries = tk_allocate(most, sizeof *pool->entries);
    pool->by_cost = tk_allocate(most, sizeof(struct tk_pool_entry *));
    if (!pool->entries || !pool->by_cost)
        return tk_fail_memory(error);

    double bytes_left = TK_MAX_VOICE_MEGABYTES * 1e6;
    for (int i = 0; i < rig->target_count; i++)
        if (rig->targets[i].voices && !add_group(pool, i, seed, previous, &bytes_left, error))
            return false;
    if (previous)
        add_outgoing(pool, previous);

    size_t voices = 0;
    for (int i = 0; i < pool->entry_count; i++) {
        pool->by_cost[i] = &pool->entries[i];
        voices += (size_t)pool->entries[i].group->voice_count;
    }
    qsort(pool->by_cost, (size_t)pool->entry_count, sizeof(struct tk_pool_entry *), costlier_first);
    pool->working = tk_allocate(voices, sizeof(struct tk_voice *));
    return pool->working || tk_fail_memory(error);
}

void tk_voice_pool_free(struct tk_voice_pool *pool)
{
    for (int i = 0; i < pool->entry_count; i++)
        tk_voice_group_release(pool->entries[i].group);
    for (int i = 0; i < TK_MAX_TARGETS; i++)
        tk_plan_release(pool->plans[i]);
    free(pool->entries);
    free(pool->by_cost);
    free(pool->working);
}

int tk_voice_pool_collect(struct tk_voice_pool *pool)
{
    int sounding = 0;
    for (int i = 0; i < pool->entry_count; i++) {
        struct tk_pool_entry *entry = &pool->entries[i];
        if (atomic_load(&entry->finished)) {
            tk_voice_group_release(entry->group);
            entry->group = NULL;
        } else {
            sounding += entry->outgoing;
        }
    }
    return sounding;
}

/* Null once it has finished. Only the audio thread sets that flag, so it needs no ordering here. */
static struct tk_voice_group *group_of(const struct tk_pool_entry *entry)
{
    return atomic_load_explicit(&entry->finished, memory_order_relaxed) ? NULL : entry->group;
}

static void fade_replaced(struct tk_voice_group *group)
{
    bool blown = group->plan->instrument->traits.voicing == TK_BLOWN;
    for (struct tk_voice *voice = group->voices; voice < group->voices + group->voice_count;
         voice++)
        if (tk_voice_has_work(voice))
            tk_voice_fade(voice, blown                               ? CROSSFADE_SECONDS
                                 : voice->model->driven(voice->body) ? ROLL_OUT_SECONDS
                                                                     : RING_OUT_SECONDS);
}

void tk_voice_pool_start(struct tk_voice_pool *pool)
{
    for (int i = 0; i < pool->entry_count; i++) {
        const struct tk_pool_entry *entry = &pool->entries[i];
        tk_voice_group_attach(entry->group, pool->clock, entry->target);
        if (entry->outgoing)
            entry->group->voices[0].in = NULL;
        if (entry->replaced)
            fade_replaced(entry->group);
    }
}

void tk_voice_pool_fade_outgoing(struct tk_voice_pool *pool, float seconds)
{
    for (int i = 0; i < pool->entry_count; i++)
        if (pool->entries[i].outgoing && group_of(&pool->entries[i]))
            tk_voice_group_fade(pool->entries[i].group, seconds);
}

static void render_voice(void *argument, int index)
{
    struct tk_voice_pool *pool = argument;
    tk_voice_finish_span(pool->working[index], pool->span_frames);
}

void tk_voice_pool_render(struct tk_voice_pool *pool, int frames, struct tk_workers *workers)
{
    pool->span_frames = frames;
    pool->working_count = 0;
    for (int i = 0; i < pool->entry_count; i++) {
        struct tk_pool_entry *entry = pool->by_cost[i];
        struct tk_voice_group *group = group_of(entry);
        int before = pool->working_count;
        for (int k = 0; group && k < group->voice_count; k++)
            if (tk_voice_has_work(&group->voices[k]))
                pool->working[pool->working_count++] = &group->voices[k];
        entry->worked = pool->working_count > before;
        if (group && entry->outgoing && !entry->worked && !tk_reflections_awake(group->reflections))
            atomic_store(&entry->finished, true);
    }
    tk_workers_run(workers, render_voice, pool, pool->working_count);
}

static void add_sum(float to[2][TK_SPAN_FRAMES], bool *sounds, float from[2][TK_SPAN_FRAMES],
                    int frames)
{
    for (int side = 0; side < 2; side++)
        if (*sounds)
            tk_mix(to[side], from[side], 1, frames);
        else
            memcpy(to[side], from[side], (size_t)frames * sizeof(float));
    *sounds = true;
}

void tk_voice_pool_gather(struct tk_voice_pool *pool, int part, struct tk_part_sums *sums,
                          struct tk_output_mixer *outputs, struct tk_room_input *room)
{
    const int frames = pool->span_frames;
    sums->sounds = sums->sounds_in_main = false;
    for (int i = 0; i < pool->entry_count; i++) {
        const struct tk_pool_entry *entry = &pool->entries[i];
        if (entry->part != part || !group_of(entry) ||
            !(entry->worked || tk_reflections_awake(entry->group->reflections)))
            continue;
        float sum[2][TK_SPAN_FRAMES];
        bool apart = part >= 0 && tk_output_mixer_is_apart(outputs, entry->target);
        if (apart && tk_reflections_awake(entry->group->reflections))
            tk_reflections_clear(entry->group->reflections);
        if (!tk_voice_group_gather(entry->group, frames, sum, apart ? NULL : room))
            continue;
        add_sum(sums->all, &sums->sounds, sum, frames);
        if (!apart)
            add_sum(sums->main, &sums->sounds_in_main, sum, frames);
        if (part >= 0)
            tk_output_mixer_add(outputs, entry->target, sum);
    }
}

void tk_voice_pool_tick(struct tk_voice_pool *pool, bool clear_reflections)
{
    for (int i = 0; i < pool->rig->part_count; i++) {
        const struct tk_part *part = &pool->rig->parts[i];
        if (part->piece_count)
            tk_sympathy_tick(pool->groups + part->target + 1, part->piece_count);
    }
    for (int i = 0; i < pool->entry_count; i++) {
        struct tk_voice_group *group = group_of(&pool->entries[i]);
        if (!group)
            continue;
        if (group->hearing.radiates)
            memset(group->hearing.radiated, 0, sizeof group->hearing.radiated);
        group->hearing.radiates = false;
        if (clear_reflections)
            tk_reflections_clear(group->reflections);
        tk_reflections_tick(group->reflections, group->placement.position, group->placement.sway_m);
    }
}
