#include "engine/mixer/voice.h"

#include <math.h>
#include <string.h>

#define INAUDIBLE 3e-5f     /* -90 dB */
#define WINDOW_SECONDS 0.05 /* a whole period of the lowest sound */
#define RUNAWAY 64.0f       /* far above any sound, and far below overflow */
#define DECLICK_SECONDS 0.002

static int frames_in(const struct tk_voice *voice, double seconds)
{
    return (int)fmin(seconds * voice->clock->rate_hz, 1e9);
}

static void fall_asleep(struct tk_voice *voice)
{
    voice->model->rest(voice->body);
    voice->awake = voice->fading = false;
    for (int side = 0; side < 2; side++) {
        voice->gain[side] = tk_ramp_at(voice->gain[side].target);
        voice->declick[side] = tk_ramp_at(0);
        voice->last_out[side] = 0;
    }
}

/* Ends a fade early, for a new note. The last output sample is ramped to zero to avoid a click. */
static void cut_fade(struct tk_voice *voice)
{
    const float last[2] = {voice->last_out[0], voice->last_out[1]};
    fall_asleep(voice);
    for (int side = 0; side < 2; side++) {
        voice->declick[side] = tk_ramp_at(voice->last_out[side] = last[side]);
        tk_ramp_aim(&voice->declick[side], 0, frames_in(voice, DECLICK_SECONDS));
    }
}

static bool starts_a_sound(const struct tk_action *action)
{
    if (action->type == TK_SET)
        return action->value > 0 &&
               (action->param == TK_P_BREATH || action->param == TK_P_RAW_PRESSURE);
    return action->type != TK_NOTE_OFF;
}

static void act(struct tk_voice *voice, const struct tk_action *action)
{
    /* Breath that arrives after the note was faded would start a manual tone, which no note-off
     * ends. */
    bool breath = action->type == TK_SET && action->param == TK_P_BREATH;
    if (breath && voice->had_note && (voice->fading || !voice->awake))
        return;
    voice->had_note |= action->type == TK_NOTE_ON;

    bool starts = starts_a_sound(action), cuts = starts && voice->fading;
    if (cuts)
        cut_fade(voice);
    voice->model->act(voice->body, action);
    if (starts)
        voice->began = voice->clock->span_start + (uint64_t)voice->rendered;

    bool struck = starts && action->type != TK_SET;
    if (struck || cuts || (!voice->awake && voice->model->driven(voice->body))) {
        voice->awake = true;
        voice->window_left = frames_in(voice, WINDOW_SECONDS);
        voice->window_peak = 0;
    }
}

/* The gain is frozen during a fade; otherwise a panic, which resets CC11, would raise it. */
static void move_gain(const struct tk_voice *voice, struct tk_ramp *gain, float target, int frames)
{
    if (voice->fading)
        *gain = (struct tk_ramp){.value = gain->value, .target = target};
    else
        tk_ramp_aim(gain, target, voice->awake ? frames : 0);
}

static void execute(struct tk_voice *voice, const struct tk_voice_command *command)
{
    switch (command->type) {
    case TK_VOICE_ACT:
        act(voice, &command->action);
        break;
    case TK_VOICE_GAINS:
        for (int side = 0; side < 2; side++)
            move_gain(voice, &voice->gain[side], command->move.gain[side], command->move.frames);
        break;
    case TK_VOICE_FADE:
        if (voice->awake && !voice->fading) {
            voice->fading = true;
            voice->fade = tk_ramp_at(1);
            tk_ramp_aim(&voice->fade, 0, command->move.frames);
        } else if (voice->fading && command->move.frames < voice->fade.steps_left) {
            tk_ramp_aim(&voice->fade, 0, command->move.frames);
        }
        break;
    }
}

/* False if the samples have run away or are not numbers. */
static bool track_peak(struct tk_voice *voice, const float *samples, int frames)
{
    float peak = voice->window_peak;
    bool sane = true;
    for (int i = 0; i < frames; i++) {
        float size = fabsf(samples[i]);
        peak = size > peak ? size : peak;
        sane &= size < RUNAWAY;
    }
    voice->window_peak = peak;
    return sane;
}

/* Applies the fade and the pan gains to the mono samples in `left`. */
static void apply_gains(struct tk_voice *voice, float *left, float *right, int frames)
{
    for (int i = 0; voice->fading && i < frames; i++) {
        float fade = tk_ramp_step(&voice->fade);
        left[i] *= fade * fade * (3 - 2 * fade); /* smoothstep */
    }
    struct tk_ramp to_left = voice->gain[0], to_right = voice->gain[1];
    for (int i = 0; i < frames; i++) {
        right[i] = left[i] * tk_ramp_step(&to_right);
        left[i] *= tk_ramp_step(&to_left);
    }
    voice->gain[0] = to_left;
    voice->gain[1] = to_right;

    for (int side = 0; side < 2; side++) {
        float *out = side ? right : left;
        for (int i = 0; i < frames && voice->declick[side].steps_left > 0; i++)
            out[i] += tk_ramp_step(&voice->declick[side]);
        voice->last_out[side] = out[frames - 1];
    }
}

/* Renders up to `frames`, stopping where the voice may fall asleep so that where it does cannot
 * depend on the block size. Returns how many. */
static int render_segment(struct tk_voice *voice, int frames)
{
    if (frames > voice->window_left)
        frames = voice->window_left;
    if (voice->fading && frames > voice->fade.steps_left)
        frames = voice->fade.steps_left;

    float *left = voice->out[0] + voice->rendered;
    float distant[TK_SPAN_FRAMES];
    voice->model->render(voice->body, NULL, (float *[]){left, distant}, frames);
    if (!track_peak(voice, left, frames)) {
        memset(left, 0, (size_t)frames * sizeof *left);
        voice->diverged = true;
        fall_asleep(voice);
        return frames;
    }
    apply_gains(voice, left, voice->out[1] + voice->rendered, frames);

    bool silent = voice->fading && voice->fade.steps_left == 0;
    if ((voice->window_left -= frames) == 0) {
        silent |= voice->window_peak < INAUDIBLE && !voice->model->driven(voice->body);
        voice->last_peak = voice->window_peak;
        voice->window_peak = 0;
        voice->window_left = frames_in(voice, WINDOW_SECONDS);
    }
    if (silent)
        fall_asleep(voice);
    return frames;
}

static void render_until(struct tk_voice *voice, int offset)
{
    while (voice->awake && voice->rendered < offset) {
        if (!voice->has_output)
            memset(voice->out, 0, sizeof voice->out);
        voice->has_output = true;
        voice->rendered += render_segment(voice, offset - voice->rendered);
    }
    voice->rendered = offset;
}

static void execute_commands(struct tk_voice *voice)
{
    for (int i = 0; i < voice->command_count; i++) {
        render_until(voice, voice->commands[i].offset);
        execute(voice, &voice->commands[i]);
    }
    voice->command_count = 0;
}

static void enqueue(struct tk_voice *voice, struct tk_voice_command command)
{
    if (voice->command_count == TK_MAX_VOICE_COMMANDS)
        execute_commands(voice); /* the same samples, only sooner and on this thread */
    command.offset = voice->clock->offset;
    voice->commands[voice->command_count++] = command;
}

void tk_voice_act(struct tk_voice *voice, const struct tk_action *action)
{
    enqueue(voice, (struct tk_voice_command){.type = TK_VOICE_ACT, .action = *action});
}

void tk_voice_set_gains(struct tk_voice *voice, float left_gain, float right_gain, float seconds)
{
    enqueue(voice, (struct tk_voice_command){
                       .type = TK_VOICE_GAINS,
                       .move = {{left_gain, right_gain}, frames_in(voice, seconds)}});
}

void tk_voice_fade(struct tk_voice *voice, float seconds)
{
    enqueue(voice, (struct tk_voice_command){.type = TK_VOICE_FADE,
                                             .move.frames = 1 + frames_in(voice, seconds)});
}

void tk_voice_finish_span(struct tk_voice *voice, int frames)
{
    execute_commands(voice);
    render_until(voice, frames);
    voice->rendered = 0;
}

float tk_voice_audibility(const struct tk_voice *voice)
{
    return fmaxf(voice->last_peak, voice->window_peak) *
           fmaxf(voice->gain[0].target, voice->gain[1].target);
}
