#include "engine/struck/varispeed.h"

#include <math.h>

enum { TICK_FRAMES = 32, MOST_SEMITONES = 24 };
#define USUAL_GLIDE_S 0.01

static void follow(struct tk_pace *pace)
{
    tk_resampler_set_rate(&pace->resampler, pace->body_hz * exp2(pace->semitones.value / 12.0),
                          pace->host_hz);
}

void tk_pace_init(struct tk_pace *pace, double body_hz, double host_hz)
{
    *pace = (struct tk_pace){.body_hz = body_hz, .host_hz = host_hz};
    tk_resampler_init(&pace->resampler, body_hz, host_hz);
}

void tk_pace_tune(struct tk_pace *pace, float semitones, float seconds)
{
    double ticks = (seconds < 0 ? USUAL_GLIDE_S : seconds) * pace->host_hz / TICK_FRAMES;
    tk_ramp_aim(&pace->semitones, fminf(fmaxf(semitones, -MOST_SEMITONES), MOST_SEMITONES),
                pace->sounding ? (int)fmin(ticks, 1e9) : 0);
    follow(pace);
}

void tk_pace_render(struct tk_pace *pace, tk_body_fn *step, void *body, float *out, int frames)
{
    while (frames > 0 && pace->semitones.steps_left > 0) {
        if (pace->frames_to_tick == 0) {
            pace->frames_to_tick = TICK_FRAMES;
            tk_ramp_step(&pace->semitones);
            follow(pace);
            continue;
        }
        int now = frames < pace->frames_to_tick ? frames : pace->frames_to_tick;
        tk_resampler_pull(&pace->resampler, step, body, out, now);
        pace->frames_to_tick -= now;
        out += now;
        frames -= now;
    }
    tk_resampler_pull(&pace->resampler, step, body, out, frames);
}

void tk_pace_rest(struct tk_pace *pace)
{
    pace->sounding = false;
    pace->frames_to_tick = 0;
    tk_pace_tune(pace, pace->semitones.target, 0);
    tk_resampler_rest(&pace->resampler);
}
