#include "engine/mixer/voice.h"

#include <math.h>
#include <string.h>

#include "engine/kernels/quad.h"

#define INAUDIBLE 3e-5f     /* -90 dB */
#define WINDOW_SECONDS 0.05 /* a whole period of the lowest sound */
#define RUNAWAY 64.0f       /* far above any sound, and far below overflow */
#define DECLICK_SECONDS 0.002
#define DEAF_SECONDS 0.25

static int frames_in(const struct tk_voice *voice, double seconds)
{
    return (int)fmin(seconds * voice->clock->rate_hz, 1e9);
}

static void fall_asleep(struct tk_voice *voice)
{
    voice->model->rest(voice->body);
    voice->awake = voice->fading = false;
    for (int route = 0; route < TK_ROUTES; route++)
        voice->gain[route] = tk_ramp_at(voice->gain[route].target);
    for (int bus = 0; bus < TK_BUSES; bus++) {
        voice->declick[bus] = tk_ramp_at(0);
        voice->last_out[bus] = 0;
    }
}

static void wake(struct tk_voice *voice)
{
    voice->awake = true;
    voice->window_left = frames_in(voice, WINDOW_SECONDS);
    voice->window_peak = 0;
}

static uint64_t next_frame(const struct tk_voice *voice)
{
    return voice->clock->span_start + (uint64_t)voice->rendered;
}

/* Ends a fade early, for a new note. The last output sample is ramped to zero to avoid a click. */
static void cut_fade(struct tk_voice *voice)
{
    float last[TK_BUSES];
    memcpy(last, voice->last_out, sizeof last);
    fall_asleep(voice);
    for (int bus = 0; bus < TK_BUSES; bus++) {
        voice->declick[bus] = tk_ramp_at(voice->last_out[bus] = last[bus]);
        tk_ramp_aim(&voice->declick[bus], 0, frames_in(voice, DECLICK_SECONDS));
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
        voice->began = next_frame(voice);

    bool struck = starts && action->type != TK_SET;
    if (struck || cuts || (!voice->awake && voice->model->driven(voice->body)))
        wake(voice);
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
        for (int route = 0; route < TK_ROUTES; route++)
            move_gain(voice, &voice->gain[route], command->move.gain[route], command->move.frames);
        break;
    case TK_VOICE_FADE:
        voice->deaf_until = next_frame(voice) + (uint64_t)command->move.frames +
                            (uint64_t)frames_in(voice, DEAF_SECONDS);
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
    float peak = tk_peak(samples, frames);
    if (peak < RUNAWAY && peak > voice->window_peak)
        voice->window_peak = peak;
    if (peak < RUNAWAY && peak > voice->recent_peak)
        voice->recent_peak = peak;
    return peak < RUNAWAY;
}

static void mix_ramped(float *sum, const float *in, struct tk_ramp *gain, int frames)
{
    struct tk_ramp ramp = *gain;
    int i = 0;
    for (; i < frames && ramp.steps_left > 0; i++)
        sum[i] += tk_ramp_step(&ramp) * in[i];
    if (ramp.value != 0)
        tk_mix(sum + i, in + i, ramp.value, frames - i);
    *gain = ramp;
}

/* Applies the fade to the two points, and routes them to the buses. */
static void apply_gains(struct tk_voice *voice, float *const points[TK_POINTS], int frames)
{
    static const enum tk_bus buses[TK_ROUTES] = {[TK_CLOSE_LEFT] = TK_BUS_LEFT,
                                                 [TK_CLOSE_RIGHT] = TK_BUS_RIGHT,
                                                 [TK_OVERHEAD_LEFT] = TK_BUS_LEFT,
                                                 [TK_OVERHEAD_RIGHT] = TK_BUS_RIGHT,
                                                 [TK_ROOM_SEND] = TK_BUS_SEND};
    for (int i = 0; voice->fading && i < frames; i++) {
        float fade = tk_ramp_step(&voice->fade);
        for (int point = 0; point < TK_POINTS; point++)
            points[point][i] *= fade * fade * (3 - 2 * fade); /* smoothstep */
    }
    for (int route = 0; route < TK_ROUTES; route++)
        mix_ramped(voice->out[buses[route]] + voice->rendered,
                   points[route <= TK_CLOSE_RIGHT ? TK_CLOSE : TK_DISTANT], &voice->gain[route],
                   frames);

    for (int bus = 0; bus < TK_BUSES; bus++) {
        float *out = voice->out[bus] + voice->rendered;
        for (int i = 0; i < frames && voice->declick[bus].steps_left > 0; i++)
            out[i] += tk_ramp_step(&voice->declick[bus]);
        voice->last_out[bus] = out[frames - 1];
    }
}

/* The input from the next frame to be rendered, or null. */
static const float *input(const struct tk_voice *voice)
{
    return voice->in ? voice->in + voice->clock->span_start % TK_MIX_TICK_FRAMES + voice->rendered
                     : NULL;
}

/* Renders up to `frames`, stopping where the voice may fall asleep so that where it does cannot
 * depend on the block size. Returns how many. */
static int render_segment(struct tk_voice *voice, int frames)
{
    if (frames > voice->window_left)
        frames = voice->window_left;
    if (voice->fading && frames > voice->fade.steps_left)
        frames = voice->fade.steps_left;

    float close[TK_SPAN_FRAMES];
    float *const points[TK_POINTS] = {
        [TK_CLOSE] = close, [TK_DISTANT] = voice->out[TK_BUS_DISTANT] + voice->rendered};
    if (voice->pushed)
        voice->model->push(voice->body, voice->force + voice->rendered);
    voice->model->render(voice->body, input(voice), points, frames);
    if (!track_peak(voice, close, frames) || !track_peak(voice, points[TK_DISTANT], frames)) {
        memset(points[TK_DISTANT], 0, (size_t)frames * sizeof(float));
        voice->diverged = true;
        fall_asleep(voice);
        return frames;
    }
    apply_gains(voice, points, frames);

    bool silent = voice->fading && voice->fade.steps_left == 0;
    if ((voice->window_left -= frames) == 0) {
        silent |=
            voice->window_peak < INAUDIBLE && !voice->in && !voice->model->driven(voice->body);
        voice->last_peak = voice->window_peak;
        voice->window_peak = 0;
        voice->window_left = frames_in(voice, WINDOW_SECONDS);
    }
    if (silent)
        fall_asleep(voice);
    return frames;
}

/* Skips to the frame at which its input wakes it. False if none before `offset` does. */
static bool wakes_before(struct tk_voice *voice, int offset)
{
    for (; (voice->in || voice->pushed) && voice->rendered < offset; voice->rendered++)
        if (((voice->in && *input(voice) != 0) ||
             (voice->pushed && voice->force[voice->rendered] != 0)) &&
            next_frame(voice) >= voice->deaf_until) {
            wake(voice);
            return true;
        }
    return false;
}

static void render_until(struct tk_voice *voice, int offset)
{
    while (voice->rendered < offset && (voice->awake || wakes_before(voice, offset))) {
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

void tk_voice_set_gains(struct tk_voice *voice, const float gains[TK_ROUTES], float seconds)
{
    struct tk_voice_command command = {.type = TK_VOICE_GAINS,
                                       .move.frames = frames_in(voice, seconds)};
    memcpy(command.move.gain, gains, sizeof command.move.gain);
    enqueue(voice, command);
}

void tk_voice_fade(struct tk_voice *voice, float seconds)
{
    enqueue(voice, (struct tk_voice_command){.type = TK_VOICE_FADE,
                                             .move.frames = 1 + frames_in(voice, seconds)});
}

void tk_voice_push(struct tk_voice *voice, float force)
{
    if (!voice->pushed)
        memset(voice->force, 0, sizeof voice->force);
    voice->pushed = true;
    voice->force[voice->clock->offset] = force;
}

float tk_voice_take_peak(struct tk_voice *voice)
{
    float peak = voice->recent_peak;
    voice->recent_peak = 0;
    return peak;
}

void tk_voice_finish_span(struct tk_voice *voice, int frames)
{
    execute_commands(voice);
    render_until(voice, frames);
    voice->rendered = 0;
    voice->pushed = false;
}

float tk_voice_audibility(const struct tk_voice *voice)
{
    return fmaxf(voice->last_peak, voice->window_peak) *
           fmaxf(voice->gain[TK_CLOSE_LEFT].target, voice->gain[TK_CLOSE_RIGHT].target);
}
