#include "engine/mixer/sympathy.h"

#include <math.h>

#include "engine/kernels/quad.h"

#define THRESHOLD 0.003f  /* -50 dB: less is not passed on, so that a piece can sleep again */
#define HOLD_SECONDS 0.05 /* a whole period of the lowest sound */
#define NEAREST_M 0.5f    /* two pieces of one pan still stand side by side */

static bool has_wires(const struct tk_voice_group *piece)
{
    return piece->plan->instrument->traits.takes[TK_P_SNARES];
}

static bool hears(struct tk_voice_group *const *pieces, int listener, int source)
{
    bool wired = has_wires(pieces[listener]);
    return wired == has_wires(pieces[source]) ? source < listener : wired;
}

/* Zeroes what comes before the first sample over the threshold, or long after the last. False if
 * that is everything. */
static bool gate(struct tk_hearing *hearing, int hold_frames)
{
    bool open = false;
    for (int i = 0; i < TK_MIX_TICK_FRAMES; i++) {
        if (fabsf(hearing->now[i]) > THRESHOLD)
            hearing->gate_frames_left = hold_frames;
        if (hearing->gate_frames_left > 0) {
            hearing->gate_frames_left--;
            open = true;
        } else {
            hearing->now[i] = 0;
        }
    }
    return open;
}

static bool listen_to_others(struct tk_voice_group *const *pieces, int count, int index)
{
    struct tk_voice_group *listener = pieces[index];
    bool any = false;
    for (int i = 0; listener->placement.sympathy > 0 && i < count; i++) {
        if (!pieces[i]->hearing.radiates || !hears(pieces, index, i))
            continue;
        if (!any)
            memset(listener->hearing.now, 0, sizeof listener->hearing.now);
        any = true;
        float apart_m = tk_distance_m(listener->placement.position, pieces[i]->placement.position);
        tk_mix(listener->hearing.now, pieces[i]->hearing.radiated,
               listener->placement.sympathy / hypotf(apart_m, NEAREST_M), TK_MIX_TICK_FRAMES);
    }
    if (!any)
        listener->hearing.gate_frames_left = 0;
    return any && gate(&listener->hearing, (int)(HOLD_SECONDS * listener->plan->context.rate_hz));
}

void tk_sympathy_tick(struct tk_voice_group *const *pieces, int count)
{
    for (int i = 0; i < count; i++)
        pieces[i]->voices[0].in =
            listen_to_others(pieces, count, i) ? pieces[i]->hearing.now : NULL;
}
