#include "engine/mixer/voice_group.h"

#include <stdlib.h>
#include <string.h>

#include "engine/kernels/quad.h"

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
    group->reflections = tk_reflections_new(plan->context.rate_hz, ~seed_for(target, seed));
    for (int i = 0; i < count; i++) {
        struct tk_voice *voice = &group->voices[i];
        voice->model = plan->model;
        voice->cost = (float)plan->model->cost(plan->data);
        voice->body = plan->model->voice_new(plan->data, seed_for(target, seed) + (uint32_t)i);
        group->bytes = tk_allocated_bytes() - before;
        *too_large = (double)group->bytes > most_bytes;
        if (!voice->body || !group->reflections || *too_large) {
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
    free(group->reflections);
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

static void feed_room(struct tk_voice_group *group, const float *sent, int frames,
                      struct tk_room_input *room)
{
    if (!sent && !tk_reflections_awake(group->reflections))
        return;
    tk_room_input_open(room);
    if (sent)
        tk_mix(room->sent, sent, 1, frames);
    tk_reflections_run(group->reflections, group->voices->clock->span_start, sent,
                       room->reflections, frames);
}

static bool is_silent(const float *samples, int frames)
{
    for (int i = 0; i < frames; i++)
        if (samples[i] != 0)
            return false;
    return true;
}

bool tk_voice_group_gather(struct tk_voice_group *group, int frames, float sum[2][TK_SPAN_FRAMES],
                           struct tk_room_input *room)
{
    float sent[TK_SPAN_FRAMES];
    bool any = false;
    for (int i = 0; i < group->voice_count; i++) {
        struct tk_voice *voice = &group->voices[i];
        if (!voice->has_output)
            continue;
        if (!any) {
            memset(sum, 0, 2 * sizeof sum[0]);
            memset(sent, 0, sizeof sent);
        }
        tk_mix(sum[0], voice->out[TK_BUS_LEFT], 1, frames);
        tk_mix(sum[1], voice->out[TK_BUS_RIGHT], 1, frames);
        tk_mix(sent, voice->out[TK_BUS_SEND], 1, frames);
        if (group->placement.in_kit)
            tk_mix(group->hearing.radiated + voice->clock->span_start % TK_MIX_TICK_FRAMES,
                   voice->out[TK_BUS_DISTANT], 1, frames);
        voice->has_output = false;
        group->hearing.radiates = group->placement.in_kit;
        any = true;
    }
    if (room)
        feed_room(group, any && !is_silent(sent, frames) ? sent : NULL, frames, room);
    return any;
}
