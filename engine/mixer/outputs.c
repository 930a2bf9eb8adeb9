#include "engine/mixer/outputs.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/fader.h"
#include "engine/kernels/quad.h"

void tk_output_mixer_init(struct tk_output_mixer *mixer, const struct tk_clock *clock, bool dry)
{
    mixer->clock = clock;
    mixer->dry = dry;
    mixer->whole_limiter = tk_instant_limiter_at(clock->rate_hz);
    for (int i = 0; i < TK_MAX_TARGETS; i++)
        mixer->assignments[i] = (struct tk_assignment){
            .ears_to = NAN, .limiter = tk_instant_limiter_at(clock->rate_hz)};
}

void tk_output_mixer_assign(struct tk_output_mixer *mixer, int target, const float *values,
                            const float *kit)
{
    struct tk_assignment *assignment = &mixer->assignments[target];
    const float *pair = target == TK_RIG_TARGET           ? &values[TK_P_EARS_OUTPUT]
                        : kit && values[TK_P_OUTPUT] == 0 ? &kit[TK_P_OUTPUT]
                                                          : &values[TK_P_OUTPUT];
    for (int side = 0; side < 2; side++)
        assignment->channels[side] = (int)pair[side];
    float gain = tk_fader_gain(values[TK_P_EARS]) * (kit ? tk_fader_gain(kit[TK_P_EARS]) : 1);
    assignment->ears_from = isnan(assignment->ears_to) ? gain : assignment->ears_to;
    assignment->ears_to = gain;
}

void tk_output_mixer_begin(struct tk_output_mixer *mixer, float *const *channels, int channel_count,
                           int start, int frames)
{
    mixer->channels = channels;
    mixer->channel_count = channel_count;
    mixer->start = start;
    mixer->frames = frames;
    mixer->any_apart = false;
    for (int i = 0; i < channel_count; i++)
        memset(channels[i] + start, 0, (size_t)frames * sizeof(float));
    if (tk_output_mixer_is_apart(mixer, TK_RIG_TARGET))
        memset(mixer->ears, 0, sizeof mixer->ears);
}

static void mix_at_ears_gain(const struct tk_output_mixer *mixer, int target,
                             float to[2][TK_SPAN_FRAMES], float from[2][TK_SPAN_FRAMES])
{
    const struct tk_assignment *assignment = &mixer->assignments[target];
    float slope = (assignment->ears_to - assignment->ears_from) / TK_MIX_TICK_FRAMES;
    int done = (int)(mixer->clock->span_start % TK_MIX_TICK_FRAMES);
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < mixer->frames; i++)
            to[side][i] += (assignment->ears_from + slope * (float)(done + i)) * from[side][i];
}

/* A mono output has the power of a centred pair. */
static void send(struct tk_output_mixer *mixer, int target, float sum[2][TK_SPAN_FRAMES])
{
    struct tk_assignment *assignment = &mixer->assignments[target];
    float sides[2][TK_SPAN_FRAMES];
    memcpy(sides, sum, sizeof sides);
    bool mono = !assignment->channels[1] || assignment->channels[1] == assignment->channels[0];
    for (int i = 0; mono && i < mixer->frames; i++)
        sides[0][i] = sides[1][i] = (sides[0][i] + sides[1][i]) * (float)M_SQRT1_2;
    if (!mixer->dry)
        tk_instant_limiter_run(&assignment->limiter, sides[0], sides[1], mixer->frames);
    for (int side = 0; side < 2 - mono; side++)
        tk_mix(mixer->channels[assignment->channels[side] - 1] + mixer->start, sides[side], 1,
               mixer->frames);
}

void tk_output_mixer_add(struct tk_output_mixer *mixer, int target, float sum[2][TK_SPAN_FRAMES])
{
    if (tk_output_mixer_is_apart(mixer, TK_RIG_TARGET))
        mix_at_ears_gain(mixer, target, mixer->ears, sum);
    if (!tk_output_mixer_is_apart(mixer, target))
        return;
    send(mixer, target, sum);
    if (!mixer->any_apart)
        memset(mixer->apart, 0, sizeof mixer->apart);
    mixer->any_apart = true;
    for (int side = 0; side < 2; side++)
        tk_mix(mixer->apart[side], sum[side], 1, mixer->frames);
}

void tk_output_mixer_click(struct tk_output_mixer *mixer, const float *values, bool accent)
{
    tk_click_strike(&mixer->click, mixer->clock->rate_hz, accent);
    mixer->click.in_ears = tk_fader_gain(values[TK_P_CLICK]);
    mixer->click.in_main = tk_fader_gain(values[TK_P_CLICK_MAIN]);
}

void tk_output_mixer_whole(struct tk_output_mixer *mixer, float *const main[2],
                           float *const whole[2])
{
    for (int side = 0; side < 2; side++) {
        memcpy(whole[side], main[side], (size_t)mixer->frames * sizeof(float));
        if (mixer->any_apart)
            tk_mix(whole[side], mixer->apart[side], 1, mixer->frames);
    }
    if (mixer->any_apart || mixer->whole_limiter.gain < 1)
        tk_instant_limiter_run(&mixer->whole_limiter, whole[0], whole[1], mixer->frames);
}

void tk_output_mixer_end(struct tk_output_mixer *mixer, float *const main[2])
{
    float click[TK_SPAN_FRAMES];
    bool clicks = tk_click_render(&mixer->click, click, mixer->frames);
    for (int side = 0; clicks && side < 2; side++) {
        tk_mix(main[side], click, mixer->click.in_main, mixer->frames);
        tk_mix(mixer->ears[side], click, mixer->click.in_ears, mixer->frames);
    }
    if (!tk_output_mixer_is_apart(mixer, TK_RIG_TARGET))
        return;
    float ears[2][TK_SPAN_FRAMES] = {0};
    mix_at_ears_gain(mixer, TK_RIG_TARGET, ears, mixer->ears);
    send(mixer, TK_RIG_TARGET, ears);
}
