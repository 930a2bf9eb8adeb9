/* The gain is a moving average, over the look-ahead, of an instant-attack limiter's gain. When a
 * frame leaves the delay line, every gain in the average was computed after it went in, so none is
 * above what that frame needs, but for 1% of release, which the ceiling allows for. */
#include "engine/dsp/limiter.h"

#include <math.h>

#define CEILING 0.97f
#define NEAR_CEILING 0.96f /* a peak that comes so near holds the gain too */
#define LOOK_AHEADS_PER_SECOND \
    8000                  /* enough to round the corner at which the gain starts to fall */
#define HOLD_SECONDS 0.02 /* so that a bass note's own cycles do not move the gain */
#define RELEASE_DB_PER_SECOND 40

struct tk_instant_limiter tk_instant_limiter_at(double rate_hz)
{
    return (struct tk_instant_limiter){.hold_frames = (int)(HOLD_SECONDS * rate_hz),
                                       .release =
                                           (float)pow(10, RELEASE_DB_PER_SECOND / 20.0 / rate_hz),
                                       .gain = 1};
}

void tk_limiter_init(struct tk_limiter *limiter, double rate_hz)
{
    int delay = (int)fmin(fmax(rate_hz / LOOK_AHEADS_PER_SECOND, 1), TK_LIMITER_MAX_DELAY);
    *limiter = (struct tk_limiter){
        .delay_frames = delay, .instant = tk_instant_limiter_at(rate_hz), .gain_sum = delay};
    for (int i = 0; i < delay; i++)
        limiter->gains[i] = 1;
}

static float step_gain(struct tk_instant_limiter *instant, float left, float right)
{
    float peak = fabsf(left) > fabsf(right) ? fabsf(left) : fabsf(right);
    if (instant->hold_left > 0)
        instant->hold_left--;
    else if (instant->gain < 1)
        instant->gain = fminf(1, instant->gain * instant->release);
    if (peak * instant->gain > CEILING)
        instant->gain = CEILING / peak;
    if (peak * instant->gain > NEAR_CEILING)
        instant->hold_left = instant->hold_frames;
    return instant->gain;
}

void tk_limiter_run(struct tk_limiter *limiter, float *left, float *right, int frames)
{
    for (int i = 0; i < frames; i++) {
        int at = limiter->position;
        float in[2] = {left[i], right[i]};
        float gain = limiter->gain_sum == limiter->delay_frames
                         ? 1
                         : (float)(limiter->gain_sum / limiter->delay_frames);
        left[i] = gain * limiter->delayed[at][0];
        right[i] = gain * limiter->delayed[at][1];
        limiter->delayed[at][0] = in[0];
        limiter->delayed[at][1] = in[1];

        float needed = step_gain(&limiter->instant, in[0], in[1]);
        limiter->gain_sum += (double)needed - limiter->gains[at];
        limiter->gains[at] = needed;
        limiter->position = at + 1 == limiter->delay_frames ? 0 : at + 1;
    }
}

void tk_instant_limiter_run(struct tk_instant_limiter *instant, float *left, float *right,
                            int frames)
{
    for (int i = 0; i < frames; i++) {
        float gain = step_gain(instant, left[i], right[i]);
        left[i] *= gain;
        right[i] *= gain;
    }
}
