#include "engine/mixer/governor.h"

#include <math.h>

#define HIGH_LOAD 0.8f
#define SAFE_LOAD 0.7f
#define DEADLINE_LOAD 0.97f
#define FADE_SECONDS 0.02f
#define JUST_PLAYED_SECONDS 0.1

/* Held notes go only when the deadline has been missed this often with nothing else to shed: one
 * note less is better than all of them broken up. */
enum { MISSES_BEFORE_HELD_NOTES = 12 };

static struct tk_voice *least_audible(struct tk_voice_pool *pool, uint64_t newest, bool held_too)
{
    struct tk_voice *least = NULL;
    for (int i = 0; i < pool->working_count; i++) {
        struct tk_voice *voice = pool->working[i];
        if (!voice->awake || voice->fading || voice->command_count || voice->began == newest ||
            tk_clock_seconds_since(voice->clock, voice->began) < JUST_PLAYED_SECONDS ||
            (!held_too && voice->model->driven(voice->body)))
            continue;
        if (!least || tk_voice_audibility(voice) < tk_voice_audibility(least))
            least = voice;
    }
    return least;
}

void tk_governor_run(struct tk_governor *governor, struct tk_voice_pool *pool, float load)
{
    float cost = 0, remaining_cost = 0;
    uint64_t newest = 0;
    for (int i = 0; i < pool->working_count; i++) {
        const struct tk_voice *voice = pool->working[i];
        if (!voice->awake)
            continue;
        cost += voice->cost;
        remaining_cost += voice->fading ? 0 : voice->cost;
        newest = voice->began > newest ? voice->began : newest;
    }

    /* A single slow block is usually another program's doing, so the load is capped at the previous
     * block's, scaled by the change in the voices' estimated cost. */
    float expected = governor->last_cost > 0 ? governor->last_load * cost / governor->last_cost : 0;
    float trusted_load = fminf(load, expected);
    governor->last_load = load;
    governor->last_cost = cost;
    governor->missed_in_row = trusted_load > DEADLINE_LOAD ? governor->missed_in_row + 1 : 0;
    if (trusted_load <= HIGH_LOAD)
        return;

    while (remaining_cost * trusted_load > cost * SAFE_LOAD) {
        struct tk_voice *voice = least_audible(pool, newest, false);
        if (!voice && governor->missed_in_row >= MISSES_BEFORE_HELD_NOTES) {
            voice = least_audible(pool, newest, true);
            governor->missed_in_row = 0;
        }
        if (!voice)
            break;
        tk_voice_fade(voice, FADE_SECONDS);
        remaining_cost -= voice->cost;
        governor->faded++;
    }
}
