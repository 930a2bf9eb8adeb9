#include "engine/struck/varispeed.h"

#include <math.h>

enum { TICK_FRAMES = 32, MOST_SEMITONES = 24 };
#define USUAL_GLIDE_S 0.01

static void follow(struct tk_varispeed *varispeed)
{
    tk_resampler_set_rate(&varispeed->resampler,
                          varispeed->body_hz * exp2(varispeed->semitones.value / 12.0),
                          varispeed->host_hz);
}

void tk_varispeed_init(struct tk_varispeed *varispeed, double body_hz, double host_hz)
{
    *varispeed = (struct tk_varispeed){.body_hz = body_hz, .host_hz = host_hz};
    tk_resampler_init(&varispeed->resampler, body_hz, host_hz);
}

void tk_varispeed_tune(struct tk_varispeed *varispeed, float semitones, float seconds)
{
    double ticks = (seconds < 0 ? USUAL_GLIDE_S : seconds) * varispeed->host_hz / TICK_FRAMES;
    tk_ramp_aim(&varispeed->semitones, fminf(fmaxf(semitones, -MOST_SEMITONES), MOST_SEMITONES),
                varispeed->sounding ? (int)fmin(ticks, 1e9) : 0);
    follow(varispeed);
}

void tk_varispeed_render(struct tk_varispeed *varispeed, tk_body_fn *step, void *body, float *out,
                         int frames)
{
    while (frames > 0 && varispeed->semitones.steps_left > 0) {
        if (varispeed->frames_to_tick == 0) {
            varispeed->frames_to_tick = TICK_FRAMES;
            tk_ramp_step(&varispeed->semitones);
            follow(varispeed);
            continue;
        }
        int now = frames < varispeed->frames_to_tick ? frames : varispeed->frames_to_tick;
        tk_resampler_pull(&varispeed->resampler, step, body, out, now);
        varispeed->frames_to_tick -= now;
        out += now;
        frames -= now;
    }
    tk_resampler_pull(&varispeed->resampler, step, body, out, frames);
}

void tk_varispeed_rest(struct tk_varispeed *varispeed)
{
    varispeed->sounding = false;
    varispeed->frames_to_tick = 0;
    tk_varispeed_tune(varispeed, varispeed->semitones.target, 0);
    tk_resampler_rest(&varispeed->resampler);
}
