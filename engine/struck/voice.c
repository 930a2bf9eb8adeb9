#include "engine/struck/voice.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/ramp.h"
#include "engine/dsp/resampler.h"
#include "engine/dsp/units.h"

#define SMOOTHING_S 0.012f /* of a change that names no time */
#define DC_CORNER_HZ 10
#define PUSH_LINGERS_S 0.002

/* A hand that stays on after a muted stroke. */
#define HAND_NEPERS_PER_S 45
#define HAND_PRESS 0.125f
#define HAND_LANDS_S 0.003f

/* Rudiments: the grace notes' velocity against the accent's, and the time from the first to it. */
#define GRACE_VELOCITY 0.5f
#define FLAM_S 0.026
#define DRAG_S 0.085
#define DRAG_BOUNCE_S 0.024
#define BUZZ_BOUNCE_S 0.02
#define BUZZ_BOUNCES 12

#define PRESS_NEPERS_PER_S 6
#define TAPE_TIMES 3 /* the body's own loss that full damping adds */

/* The cost goes with the pitch, so all that bends it may raise it only so far. */
#define HIGHEST_BEND 19
#define LOWEST_BEND (-36)

enum control {
    TUNE,
    BEND,
    PRESS,
    PEDAL,
    DAMPING,
    CHOKE,
    SNARES,
    SWEEP,
    SHAKE,
    ACCELERATION,
    MOTOR,
    HAND,
    CONTROLS
};

static const enum tk_param_id control_params[HAND] = {
    [TUNE] = TK_P_TUNE,       [BEND] = TK_P_BEND,
    [PRESS] = TK_P_PRESS,     [PEDAL] = TK_P_PEDAL,
    [DAMPING] = TK_P_DAMPING, [CHOKE] = TK_P_CHOKE,
    [SNARES] = TK_P_SNARES,   [SWEEP] = TK_P_SWEEP,
    [SHAKE] = TK_P_SHAKE,     [ACCELERATION] = TK_P_ACCELERATION,
    [MOTOR] = TK_P_MOTOR};

struct voice {
    const struct tk_struck_plan *plan;
    const struct tk_body_type *type;
    void *body;
    struct tk_resampler resampler;
    struct tk_noise noise;

    struct tk_ramp controls[CONTROLS]; /* stepped once a tick */
    bool timed[CONTROLS];              /* its ramp was given a time, and is no mere smoothing */
    bool ramping;
    enum tk_sticks sticks;
    bool sounding;            /* until it is, the body is not stepped and nothing is smoothed */
    double note_speed, speed; /* of the body over its own: by the note alone, and in all */
    double tick_s;            /* the most of the body's seconds that fall within a tick */
    int frame;                /* within the tick */

    const float *force; /* for the next render, or null */
    struct tk_push push;
    float smoothed_n;
    int push_frames_left; /* until a push that has fallen to 0 is lifted */

    float dc_coefficient;
    tk_quad dc; /* a lane for each point */
};

void tk_struck_traits(struct tk_traits *traits)
{
    traits->listens = true;
    traits->takes[TK_P_TUNE] = traits->takes[TK_P_DAMPING] = traits->takes[TK_P_CHOKE] = true;
}

static void retune(struct voice *voice)
{
    const struct tk_struck_plan *plan = voice->plan;
    const struct tk_ramp *controls = voice->controls;
    float semitones =
        controls[TUNE].value + controls[BEND].value +
        voice->type->press_semitones * (controls[PRESS].value + HAND_PRESS * controls[HAND].value) +
        voice->type->pedal_semitones * controls[PEDAL].value;
    double speed =
        fmin(voice->note_speed * exp2(fmin(fmax(semitones, LOWEST_BEND), HIGHEST_BEND) / 12),
             TK_RESAMPLER_MOST_RATIO * plan->context.rate_hz / plan->rate_hz);
    if (speed != voice->speed)
        tk_resampler_set_rate(&voice->resampler, speed * plan->rate_hz, plan->context.rate_hz);
    voice->speed = speed;
    voice->tick_s = speed * TK_TICK_FRAMES / plan->context.rate_hz + 1 / plan->rate_hz;
}

/* A higher note is a smaller body, and dies sooner; a bent one rings as long as before. */
static void damp(struct voice *voice)
{
    const struct tk_ramp *controls = voice->controls;
    float tape = controls[DAMPING].value, choke = controls[CHOKE].value;
    float hand = controls[HAND].value, speed = (float)voice->speed;
    float nepers_per_s = voice->type->tape_nepers_per_s * tape * tape +
                         voice->type->choke_nepers_per_s * choke * choke +
                         HAND_NEPERS_PER_S * hand + PRESS_NEPERS_PER_S * controls[PRESS].value;
    struct tk_damping damping = {.times =
                                     (1 + TAPE_TIMES * tape) * (float)voice->note_speed / speed,
                                 .nepers_per_s = nepers_per_s / speed,
                                 .muffling = fminf(tape + choke + hand, 1),
                                 .speed = speed};
    voice->type->damp(voice->body, &damping);
}

static void apply_controls(struct voice *voice)
{
    retune(voice);
    static const enum control passed_on[] = {PEDAL, SNARES, SWEEP, SHAKE, ACCELERATION, MOTOR};
    for (int i = 0; voice->type->set && i < TK_COUNT(passed_on); i++)
        voice->type->set(voice->body, control_params[passed_on[i]],
                         voice->controls[passed_on[i]].value);
    voice->sounding |= voice->type->driven(voice->body); /* a gesture may play it */
    damp(voice);
}

void *tk_struck_voice_new(const void *plan, uint32_t seed)
{
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice)
        return NULL;
    voice->plan = plan;
    voice->type = voice->plan->type;
    if (!(voice->body = voice->type->create(plan, ~seed))) {
        free(voice);
        return NULL;
    }
    double host_hz = voice->plan->context.rate_hz;
    voice->noise = tk_noise_seeded(seed);
    voice->note_speed = voice->speed = 1;
    voice->dc_coefficient = tk_one_pole_coefficient(DC_CORNER_HZ, host_hz);
    for (int i = 0; i < HAND; i++)
        voice->controls[i] = tk_ramp_at(tk_params[control_params[i]].initial);
    tk_resampler_init(&voice->resampler, voice->plan->rate_hz, host_hz);
    apply_controls(voice);
    return voice;
}

void tk_struck_voice_free(void *memory)
{
    struct voice *voice = memory;
    if (voice)
        voice->type->destroy(voice->body);
    free(voice);
}

double tk_struck_cost(const void *plan)
{
    return ((const struct tk_struck_plan *)plan)->cost;
}

static void aim(struct voice *voice, enum control control, float value, float seconds)
{
    double ticks = seconds * voice->plan->context.rate_hz / TK_TICK_FRAMES;
    tk_ramp_aim(&voice->controls[control], value, (int)fmin(ticks, 1e9));
    voice->ramping = true;
}

static void set(struct voice *voice, const struct tk_action *action)
{
    if (action->param == TK_P_STICKS)
        voice->sticks = (enum tk_sticks)lroundf(action->value);
    for (int i = 0; i < HAND; i++) {
        if (action->param != control_params[i])
            continue;
        voice->timed[i] = action->seconds >= 0;
        aim(voice, i, action->value,
            voice->timed[i]   ? action->seconds
            : voice->sounding ? SMOOTHING_S
                              : 0);
    }
    apply_controls(voice);
}

static double fold(const struct tk_struck_plan *plan, double note)
{
    return tk_fold_octaves(note, plan->lowest_note - plan->reach_semitones,
                           plan->highest_note + plan->reach_semitones);
}

float tk_struck_sounding_pitch(const void *state, float pitch)
{
    const struct tk_struck_plan *plan = state;
    return (float)(plan->own_note != 0 ? fold(plan, pitch)
                                       : tk_fold_octaves(pitch, plan->folds_below_note, INFINITY));
}

static void choose_note(struct voice *voice, double note)
{
    voice->note_speed = exp2((fold(voice->plan, note) - voice->plan->own_note) / 12);
}

static void land(struct voice *voice, struct tk_stroke stroke)
{
    for (int i = 0; i < TK_COUNT(stroke.scatter); i++)
        stroke.scatter[i] = tk_noise_next(&voice->noise);
    voice->type->strike(voice->body, &stroke);
}

/* Rudiments are ordinary strokes under another grip. Both sticks set out at once, and the one that
 * plays the accent has further to go. */
static void play_rudiment(struct voice *voice, struct tk_stroke stroke)
{
    enum tk_param_id rudiment = stroke.kind;
    stroke.kind = TK_P_STRIKE;
    if (rudiment == TK_P_BUZZ) {
        stroke.grip = (struct tk_grip){.bounces = BUZZ_BOUNCES, .bounce_s = BUZZ_BOUNCE_S};
    } else {
        struct tk_stroke grace = stroke;
        grace.velocity *= GRACE_VELOCITY;
        if (rudiment == TK_P_DRAG)
            grace.grip = (struct tk_grip){.bounces = 1, .bounce_s = DRAG_BOUNCE_S};
        land(voice, grace);
        stroke.grip.delay_s = rudiment == TK_P_DRAG ? DRAG_S : FLAM_S;
    }
    land(voice, stroke);
}

/* How firmly a hand stays on the body after a stroke, from 0 to 1. */
static float hand_left_by(enum tk_param_id stroke)
{
    switch (stroke) {
    case TK_P_MUTED:
        return 1;
    case TK_P_CROSS:
    case TK_P_SLAP:
        return 0.5f;
    case TK_P_BASS:
        return 0.15f;
    default:
        return 0;
    }
}

/* A stroke lands on the settings that were sent before it, so their smoothing ends here. */
static void strike(struct voice *voice, const struct tk_action *action)
{
    bool hit = action->type == TK_HIT;
    struct tk_stroke stroke = {.kind = hit ? action->param : TK_P_STRIKE,
                               .velocity = action->velocity,
                               .pitch = hit ? NAN : action->pitch,
                               .placed = hit && action->placed,
                               .x = action->x,
                               .y = action->y,
                               .time_s = action->time_s,
                               .sticks = voice->sticks};
    if (!hit && voice->plan->own_note != 0)
        choose_note(voice, action->pitch);
    for (int i = 0; i < HAND; i++)
        if (!voice->timed[i])
            aim(voice, i, voice->controls[i].target, 0);
    if (stroke.kind == TK_P_FOOT) /* it leaves the pedal down */
        aim(voice, PEDAL, 1, 0);
    float hand = hand_left_by(stroke.kind);
    aim(voice, HAND, hand, hand > 0 ? HAND_LANDS_S : 0);
    apply_controls(voice);
    voice->sounding = true;
    if (stroke.kind == TK_P_FLAM || stroke.kind == TK_P_DRAG || stroke.kind == TK_P_BUZZ)
        play_rudiment(voice, stroke);
    else
        land(voice, stroke);
    damp(voice);
}

void tk_struck_act(void *memory, const struct tk_action *action)
{
    struct voice *voice = memory;
    if (action->type == TK_SET) {
        set(voice, action);
    } else if (action->type != TK_NOTE_OFF) {
        strike(voice, action);
    } else if (voice->type->release) {
        voice->type->release(voice->body, action->pitch);
        damp(voice);
    }
}

static void end_tick(struct voice *voice)
{
    voice->frame = 0;
    if (!voice->ramping)
        return;
    bool moved = voice->ramping = false;
    for (int i = 0; i < CONTROLS; i++) {
        moved |= voice->controls[i].steps_left > 0;
        tk_ramp_step(&voice->controls[i]);
    }
    if ((voice->ramping = moved))
        apply_controls(voice);
}

void tk_struck_push(void *memory, const float *force)
{
    ((struct voice *)memory)->force = force;
}

/* The body's steps get the force through two poles, as they get a sound from outside. */
static void push_frame(struct voice *voice, float force)
{
    struct tk_push *push = &voice->push;
    if (force != 0) {
        if (voice->push_frames_left == 0 || !voice->type->driven(voice->body)) {
            *push = (struct tk_push){0};
            voice->smoothed_n = 0;
            voice->sounding = true;
            voice->type->strike(voice->body, &(struct tk_stroke){.kind = TK_P_STRIKE,
                                                                 .velocity = 1,
                                                                 .pitch = NAN,
                                                                 .grip.push = push});
            damp(voice);
        }
        voice->push_frames_left = (int)(PUSH_LINGERS_S * voice->plan->context.rate_hz);
    } else if (voice->push_frames_left == 0 || --voice->push_frames_left == 0) {
        *push = (struct tk_push){.ended = true};
        return;
    }
    float coefficient = voice->resampler.input_coefficient;
    push->frame_n = force * voice->plan->push_n;
    tk_one_pole(&push->force_n, coefficient,
                tk_one_pole(&voice->smoothed_n, coefficient, push->frame_n));
}

/* Renders up to `frames` within one tick, in pascals. Returns how many. */
static int render_body(struct voice *voice, const float *in, float *const out[TK_POINTS],
                       int frames)
{
    const struct tk_body_type *type = voice->type;
    if (type->may_land && type->may_land(voice->body, voice->tick_s))
        frames = tk_resampler_frames_of_step(&voice->resampler, frames);
    float heard[TK_POINTS][TK_RESAMPLER_BATCH], falling[TK_RESAMPLER_BATCH];
    float *const steps[TK_POINTS] = {heard[TK_CLOSE], heard[TK_DISTANT]};
    int count = tk_resampler_steps(&voice->resampler, &frames);
    bool any = tk_resampler_take(&voice->resampler, in, frames, (float)TK_FULL_SCALE_PA, falling);
    if (count > 0)
        type->step(voice->body, any ? falling : NULL, steps, count);
    tk_resampler_give_pair(&voice->resampler, steps, out, frames);
    if (type->add_treble)
        type->add_treble(voice->body, out, voice->frame, frames);
    return frames;
}

/* The same for a body at rest, up to the frame at which a sound reaches it. */
static int render_silence(struct voice *voice, const float *in, float *const out[TK_POINTS],
                          int frames)
{
    int done = 0;
    for (; done < frames && !(in && in[done] != 0); done++)
        out[TK_CLOSE][done] = out[TK_DISTANT][done] = 0;
    voice->sounding = done < frames;
    return done;
}

static void scale_without_dc(struct voice *voice, float *const out[TK_POINTS], int frames)
{
    const float coefficient = voice->dc_coefficient, kept = voice->plan->gain * (1 - coefficient);
    float *close = out[TK_CLOSE], *distant = out[TK_DISTANT];
    tk_quad dc = voice->dc;
    for (int i = 0; i < frames; i++) {
        tk_quad change = (tk_quad){close[i], distant[i]} - dc, passed = kept * change;
        dc += coefficient * change;
        close[i] = passed[0];
        distant[i] = passed[1];
    }
    voice->dc = dc;
}

void tk_struck_render(void *memory, const float *in, float *const out[TK_POINTS], int frames)
{
    struct voice *voice = memory;
    for (int done = 0; done < frames;) {
        int left = TK_TICK_FRAMES - voice->frame;
        if (voice->force || voice->push_frames_left > 0) {
            push_frame(voice, voice->force ? voice->force[done] : 0);
            left = 1;
        }
        int now = (voice->sounding ? render_body : render_silence)(
            voice, in ? in + done : NULL, (float *[]){out[TK_CLOSE] + done, out[TK_DISTANT] + done},
            left < frames - done ? left : frames - done);
        done += now;
        if ((voice->frame += now) == TK_TICK_FRAMES)
            end_tick(voice);
    }
    voice->force = NULL;
    scale_without_dc(voice, out, frames);
}

/* A ramp that was given a time keeps the voice awake, so that it runs in silence too. */
bool tk_struck_driven(const void *memory)
{
    const struct voice *voice = memory;
    for (int i = 0; i < HAND; i++)
        if (voice->timed[i] && voice->controls[i].steps_left > 0)
            return true;
    return voice->type->driven(voice->body);
}

void tk_struck_rest(void *memory)
{
    struct voice *voice = memory;
    voice->controls[HAND].target = voice->controls[SWEEP].target = voice->controls[SHAKE].target =
        0;
    for (int i = 0; i < CONTROLS; i++)
        aim(voice, i, voice->controls[i].target, 0);
    apply_controls(voice);
    voice->type->rest(voice->body);
    tk_resampler_rest(&voice->resampler);
    voice->sounding = false;
    voice->push_frames_left = 0;
    voice->frame = 0;
    voice->dc = (tk_quad){0};
}
