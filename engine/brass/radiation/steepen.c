/* A sample p that departs at time t would arrive at t - advance p. Where later samples would
 * overtake earlier ones there is a shock, and the rule of equal areas places it at the mean of
 * their arrival times. So wavefronts are merged, from the newest back, until they are in order.
 * Between wavefronts the wave is a straight line. Each output is that exact curve's mean under a
 * triangle two samples wide, so a shock's place between samples is kept and its aliases fall by 18
 * dB an octave. */
#include "engine/brass/radiation/steepen.h"

#include <stdbool.h>

static struct tk_wavefront *front_at(struct tk_steepener *steepener, unsigned index)
{
    return &steepener->fronts[index % TK_STEEPEN_RING];
}

void tk_steepener_rest(struct tk_steepener *steepener, int delay)
{
    steepener->delay = delay;
    steepener->oldest = 0;
    steepener->end = (unsigned)delay - 1;
    steepener->oldest_age = delay - 2;
    steepener->now_pa = steepener->carried_pa = 0;
    for (int i = 0; i < delay - 1; i++)
        steepener->fronts[i] = (struct tk_wavefront){.count = 1};
}

static void push_sample(struct tk_steepener *steepener, float pa, float lag)
{
    struct tk_wavefront front = {.lag = lag, .count = 1, .first_pa = pa, .last_pa = pa};
    while (steepener->end != steepener->oldest) {
        const struct tk_wavefront *before = front_at(steepener, steepener->end - 1);
        float later = front.lag + (float)before->count - before->lag;
        if (later > 0)
            break;
        int count = front.count + before->count;
        front =
            (struct tk_wavefront){.lag = before->lag + later * (float)front.count / (float)count,
                                  .count = count,
                                  .first_pa = before->first_pa,
                                  .last_pa = pa};
        steepener->end--;
    }
    *front_at(steepener, steepener->end++) = front;
    steepener->oldest_age++;
}

/* Integrates the curve over the interval that ends `delay` - 1 samples ago, as time u runs from 0
 * to 1. No later sample can reach back into it, and the newest front lies beyond it. */
static float pop_sample(struct tk_steepener *steepener)
{
    float u = 0, pa = steepener->now_pa;
    float area = 0, moment = 0; /* twice the integral of p, and six times that of p u */
    for (;;) {
        const struct tk_wavefront *front = front_at(steepener, steepener->oldest);
        float next_u = front->lag + (float)(steepener->delay - steepener->oldest_age);
        float next_pa = front->first_pa;
        bool beyond = next_u > 1 || steepener->oldest + 1 == steepener->end;
        if (beyond) {
            next_pa = next_u > 1 ? pa + (next_pa - pa) * (1 - u) / (next_u - u) : next_pa;
            next_u = 1;
        }
        area += (next_u - u) * (pa + next_pa);
        moment += (next_u - u) * (pa * (2 * u + next_u) + next_pa * (u + 2 * next_u));
        if (beyond) {
            float rising = moment * (1.0f / 6);
            float out_pa = steepener->carried_pa + area / 2 - rising;
            steepener->carried_pa = rising;
            steepener->now_pa = next_pa;
            return out_pa;
        }
        u = next_u;
        pa = front->last_pa;
        steepener->oldest_age -= front->count;
        steepener->oldest++;
    }
}

void tk_steepen(struct tk_steepener *steepener, const float *in_pa, float *out_pa, int count,
                float from_advance, float to_advance)
{
    const float earliest = 2.0f - (float)steepener->delay;
    const float latest = 2.0f * (float)steepener->delay;
    const float slope = (to_advance - from_advance) / (float)count;
    for (int i = 0; i < count; i++) {
        float lag = -in_pa[i] * (from_advance + slope * (float)(i + 1));
        lag = lag > earliest ? lag : earliest;
        push_sample(steepener, in_pa[i], lag < latest ? lag : latest);
        out_pa[i] = pop_sample(steepener);
    }
}
