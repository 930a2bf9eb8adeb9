/* A sample p that departs at time t would arrive at t - advance p. Where later samples would
 * overtake earlier ones there is a shock, and the rule of equal areas places it at the mean of
 * their arrival times. So wavefronts are merged, from the newest back, until they are in order.
 * Between wavefronts the wave is a straight line. Each output is that exact curve's mean under a
 * triangle two samples wide, so a shock's place between samples is kept and its aliases fall by 18
 * dB an octave. */
#include "engine/brass/radiation/steepen.h"

#include "engine/kernels/quad.h"

void tk_steepener_rest(struct tk_steepener *steepener, int delay)
{
    steepener->delay = delay;
    steepener->queue = (struct tk_wavefront_queue){.end = (unsigned)delay - 1, .oldest_due = 2};
    for (int i = 0; i < delay - 1; i++)
        steepener->fronts[i] = (struct tk_wavefront){.count = 1};
}

static inline void push_sample(struct tk_wavefront_queue *queue, struct tk_wavefront *fronts,
                               float pa, float lag)
{
    struct tk_wavefront front = {.lag = lag, .count = 1, .first_pa = pa, .last_pa = pa};
    for (; queue->end != queue->oldest; queue->end--) {
        const struct tk_wavefront *before = &fronts[(queue->end - 1) % TK_STEEPEN_RING];
        float later = front.lag + before->count - before->lag;
        if (later > 0)
            break;
        float count = front.count + before->count;
        front = (struct tk_wavefront){.lag = before->lag + later * (front.count / count),
                                      .count = count,
                                      .first_pa = before->first_pa,
                                      .last_pa = pa};
    }
    fronts[queue->end++ % TK_STEEPEN_RING] = front;
    queue->oldest_due--;
}

/* Integrates the curve over the interval that ends `delay` - 1 samples ago, as time u runs from 0
 * to 1. No later sample can reach back into it, and the newest front lies beyond it. */
static inline float pop_sample(struct tk_wavefront_queue *queue, const struct tk_wavefront *fronts)
{
    float u = 0, pa = queue->now_pa;
    float area = 0, moment = 0; /* twice the integral of p, and six times that of p u */
    const struct tk_wavefront *front = &fronts[queue->oldest % TK_STEEPEN_RING];
    float next_u = front->lag + queue->oldest_due;
    while (next_u <= 1 && queue->oldest + 1 != queue->end) {
        float width = next_u - u, piece = width * (pa + front->first_pa);
        area += piece;
        moment += 3 * u * piece + width * (piece + width * front->first_pa);
        u = next_u;
        pa = front->last_pa;
        queue->oldest_due += front->count;
        front = &fronts[++queue->oldest % TK_STEEPEN_RING];
        next_u = front->lag + queue->oldest_due;
    }
    float width = 1 - u;
    float end_pa =
        next_u > 1 ? pa + (front->first_pa - pa) * (width / (next_u - u)) : front->first_pa;
    float piece = width * (pa + end_pa);
    float rising = (moment + 3 * u * piece + width * (piece + width * end_pa)) * (1.0f / 6);
    float out_pa = queue->carried_pa + (area + piece) / 2 - rising;
    queue->carried_pa = rising;
    queue->now_pa = end_pa;
    return out_pa;
}

void tk_steepen(struct tk_steepener *steepener, const float *in_pa, float *out_pa, int count,
                float from_advance, float to_advance)
{
    const tk_quad earliest = tk_quad_splat(2.0f - (float)steepener->delay);
    const tk_quad latest = tk_quad_splat(2.0f * (float)steepener->delay);
    const float slope = (to_advance - from_advance) / (float)count;
    float *lags = out_pa; /* until each is used */
    for (int i = 0; i < count; i += 4) {
        tk_quad advance = from_advance + slope * ((float)i + (tk_quad){1, 2, 3, 4});
        tk_quad_store(
            lags + i,
            tk_quad_min(tk_quad_max(-tk_quad_load(in_pa + i) * advance, earliest), latest));
    }
    struct tk_wavefront_queue queue = steepener->queue;
    for (int i = 0; i < count; i++) {
        push_sample(&queue, steepener->fronts, in_pa[i], lags[i]);
        out_pa[i] = pop_sample(&queue, steepener->fronts);
    }
    steepener->queue = queue;
}
