#include "engine/mixer/voice_pool.h"

#include <stdlib.h>
#include <string.h>

/* Below this many instruments, planning them in turn is quicker than starting threads. */
enum { MANY_INSTRUMENTS = 4 };

struct planning {
    struct tk_voice_pool *pool;
    const struct tk_context *context;
    struct tk_error *errors; /* by instrument */
};

static void plan_instrument(void *argument, int index)
{
    const struct planning *planning = argument;
    const struct tk_instrument *instrument = planning->pool->rig->instruments[index];
    if (instrument->model)
        planning->pool->plans[index] = instrument->model->plan(
            instrument->description, planning->context, &planning->errors[index]);
}

static bool plan_instruments(struct tk_voice_pool *pool, const struct tk_context *context,
                             struct tk_error *error)
{
    int count = pool->rig->instrument_count;
    struct planning planning = {
        .pool = pool, .context = context, .errors = calloc((size_t)count, sizeof *error)};
    if (!planning.errors)
        return tk_fail_memory(error);

    struct tk_workers *workers = count < MANY_INSTRUMENTS ? NULL : tk_workers_new(0, NULL, NULL);
    unsigned long denormals = tk_denormals_flush(); /* as the workers do */
    tk_workers_run(workers, plan_instrument, &planning, count);
    tk_denormals_restore(denormals);
    tk_workers_free(workers);

    bool planned = true;
    for (int i = 0; i < count && planned; i++)
        if (!(planned = pool->plans[i] || !pool->rig->instruments[i]->model))
            *error = planning.errors[i];
    free(planning.errors);
    return planned;
}

/* From the address, so that adding a part changes the sound of no other: Fowler, Noll and Vo. */
static uint32_t seed_for(const struct tk_target *target, uint32_t seed)
{
    uint32_t hash = 2166136261U ^ seed * 2654435761U;
    for (const char *c = target->address; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 16777619U;
    return hash;
}

/* `bytes_left` of the rig's allowance goes down by what they take. */
static bool make_voices(struct tk_voice_pool *pool, int index, uint32_t seed,
                        const struct tk_clock *clock, double *bytes_left, struct tk_error *error)
{
    const struct tk_target *target = &pool->rig->targets[index];
    const struct tk_model *model = target->instrument->model;
    const void *plan = pool->plans[target->instrument_index];
    for (int i = 0; i < tk_target_voice_count(target); i++) {
        struct tk_voice *voice = &pool->voices[pool->first_voice[index] + i];
        voice->model = model;
        voice->clock = clock;
        voice->target = index;
        voice->cost = (float)model->cost(plan);
        size_t before = tk_allocated_bytes();
        if (!(voice->body = model->voice_new(plan, seed_for(target, seed) + (uint32_t)i)))
            return tk_fail_memory(error);
        if ((*bytes_left -= (double)(tk_allocated_bytes() - before)) < 0)
            return tk_fail(error, target->place,
                           "with %s, the rig's voices need more than %d MB; give fewer `voices`",
                           target->name, TK_MAX_VOICE_MEGABYTES);
    }
    return true;
}

static int costlier_first(const void *a, const void *b)
{
    float first = (*(struct tk_voice *const *)a)->cost,
          second = (*(struct tk_voice *const *)b)->cost;
    return (first < second) - (first > second);
}

bool tk_voice_pool_build(struct tk_voice_pool *pool, const struct tk_rig *rig,
                         const struct tk_context *context, uint32_t seed,
                         const struct tk_clock *clock, struct tk_error *error)
{
    *pool = (struct tk_voice_pool){.rig = rig};
    if (!plan_instruments(pool, context, error))
        return false;

    for (int i = 0; i < rig->target_count; i++)
        pool->first_voice[i + 1] = pool->first_voice[i] + tk_target_voice_count(&rig->targets[i]);
    size_t count = (size_t)pool->first_voice[rig->target_count];
    pool->voices = tk_allocate(count, sizeof(struct tk_voice));
    pool->by_cost = tk_allocate(count, sizeof(struct tk_voice *));
    pool->working = tk_allocate(count, sizeof(struct tk_voice *));
    if (!pool->voices || !pool->by_cost || !pool->working)
        return tk_fail_memory(error);
    pool->voice_count = (int)count;

    double bytes_left = TK_MAX_VOICE_MEGABYTES * 1e6;
    for (int i = 0; i < rig->target_count; i++)
        if (rig->targets[i].voices && !make_voices(pool, i, seed, clock, &bytes_left, error))
            return false;
    for (size_t i = 0; i < count; i++)
        pool->by_cost[i] = &pool->voices[i];
    qsort(pool->by_cost, count, sizeof(struct tk_voice *), costlier_first);
    return true;
}

void tk_voice_pool_free(struct tk_voice_pool *pool)
{
    for (int i = 0; i < pool->voice_count; i++)
        if (pool->voices[i].body)
            pool->voices[i].model->voice_free(pool->voices[i].body);
    for (int i = 0; i < TK_MAX_TARGETS; i++)
        if (pool->plans[i])
            pool->rig->instruments[i]->model->plan_free(pool->plans[i]);
    free(pool->voices);
    free(pool->by_cost);
    free(pool->working);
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
    for (int i = 0; i < pool->voice_count; i++)
        if (tk_voice_has_work(pool->by_cost[i]))
            pool->working[pool->working_count++] = pool->by_cost[i];
    tk_workers_run(workers, render_voice, pool, pool->working_count);
}

bool tk_voice_pool_gather(struct tk_voice_pool *pool, int part, float sum[2][TK_SPAN_FRAMES])
{
    const struct tk_part *range = &pool->rig->parts[part];
    int end = pool->first_voice[range->target + range->piece_count + 1];
    bool any = false;
    for (int i = pool->first_voice[range->target]; i < end; i++) {
        struct tk_voice *voice = &pool->voices[i];
        if (!voice->has_output)
            continue;
        if (!any)
            memset(sum, 0, sizeof voice->out);
        for (int side = 0; side < 2; side++)
            for (int frame = 0; frame < pool->span_frames; frame++)
                sum[side][frame] += voice->out[side][frame];
        voice->has_output = false;
        any = true;
    }
    return any;
}
