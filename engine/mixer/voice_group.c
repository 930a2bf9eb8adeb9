#include "engine/mixer/voice_group.h"

#include <stdlib.h>
#include <string.h>

/* From the address, so that adding a part changes the sound of no other: 32-bit FNV-1a. */
static uint32_t seed_for(const struct tk_target *target, uint32_t seed)
{
    uint32_t hash = 2166136261U ^ seed * 2654435761U;
    for (const char *c = target->address; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 16777619U;
    return hash;
}

struct tk_voice_group *tk_voice_group_new(struct tk_plan *plan, const struct tk_target *target,
                                          uint32_t seed, double most_bytes, bool *too_large)
{
    int count = tk_target_voice_count(target);
    struct tk_voice_group *group =
        tk_allocate(1, sizeof *group + (size_t)count * sizeof group->voices[0]);
    if (!group)
        return NULL;
    group->plan = tk_plan_retain(plan);
    atomic_init(&group->references, 1);
    group->voice_count = count;

    size_t before = tk_allocated_bytes();
    for (int i = 0; i < count; i++) {
        struct tk_voice *voice = &group->voices[i];
        voice->model = plan->model;
        voice->cost = (float)plan->model->cost(plan->data);
        voice->body = plan->model->voice_new(plan->data, seed_for(target, seed) + (uint32_t)i);
        group->bytes = tk_allocated_bytes() - before;
        *too_large = (double)group->bytes > most_bytes;
        if (!voice->body || *too_large) {
            tk_voice_group_release(group);
            return NULL;
        }
    }
    return group;
}

struct tk_voice_group *tk_voice_group_retain(struct tk_voice_group *group)
{
    atomic_fetch_add(&group->references, 1);
    return group;
}

void tk_voice_group_release(struct tk_voice_group *group)
{
    if (!group || atomic_fetch_sub(&group->references, 1) > 1)
        return;
    for (int i = 0; i < group->voice_count; i++)
        if (group->voices[i].body)
            group->plan->model->voice_free(group->voices[i].body);
    tk_plan_release(group->plan);
    free(group);
}

void tk_voice_group_attach(struct tk_voice_group *group, const struct tk_clock *clock, int target)
{
    for (int i = 0; i < group->voice_count; i++) {
        group->voices[i].clock = clock;
        group->voices[i].target = target;
    }
}

void tk_voice_group_fade(struct tk_voice_group *group, float seconds)
{
    for (int i = 0; i < group->voice_count; i++)
        if (tk_voice_has_work(&group->voices[i]))
            tk_voice_fade(&group->voices[i], seconds);
}

bool tk_voice_group_gather(struct tk_voice_group *group, int frames, bool sounds,
                           float sum[2][TK_SPAN_FRAMES])
{
    for (int i = 0; i < group->voice_count; i++) {
        struct tk_voice *voice = &group->voices[i];
        if (!voice->has_output)
            continue;
        if (!sounds)
            memset(sum, 0, 2 * sizeof sum[0]);
        for (int side = 0; side < 2; side++)
            for (int frame = 0; frame < frames; frame++)
                sum[side][frame] += voice->out[side][frame];
        voice->has_output = false;
        sounds = true;
    }
    return sounds;
}
