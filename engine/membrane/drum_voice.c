#include "engine/membrane/drum_voice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/ramp.h"
#include "engine/dsp/resampler.h"
#include "engine/membrane/drum_body.h"
#include "engine/membrane/hoop.h"
#include "engine/struck/fdn.h"

#define COIL_GAIN 8 /* the rattle over the momentum of the landings: coils ring and scrape too */
#define KNOCK_ON_HEAD 0.08f /* the share of a force on the hoop that starts ripples */
#define EAR_CLEARANCE 0.12  /* of the head's size */
#define SMOOTHING_S 0.012f
#define QUIET 1e-4f /* below this a setting need not be smoothed */

/* The cost goes with the pitch, so all that bends it may raise it only so far. */
#define HIGHEST_BEND 19
#define LOWEST_BEND (-36)

enum control { TUNE, BEND, PRESS, PEDAL, DAMPING, CHOKE, SNARES, HAND, CONTROLS };

static const enum tk_param_id control_params[HAND] = {
    TK_P_TUNE, TK_P_BEND, TK_P_PRESS, TK_P_PEDAL, TK_P_DAMPING, TK_P_CHOKE, TK_P_SNARES};

/* How a stroke differs from the ordinary one. */
struct stroke {
    float least_position;
    float mass;     /* the share of the stick that the head has to stop */
    float speed;    /* against the head */
    float hoop;     /* the speed against the hoop */
    float hand;     /* how firmly a hand stays on the head */
    float hardness; /* of the stick on the hoop, over that of its tip */
};

struct voice {
    const struct tk_drum_plan *plan;
    struct tk_drum_body *body;
    struct tk_resampler resampler;
    struct tk_noise noise;
    struct tk_ramp controls[CONTROLS]; /* stepped once a tick */
    bool moving;
    double note_ratio, ratio; /* of the pitch to the drum's own: by the note alone, and in all */
    int frame;                /* within the tick */
    float peak;               /* of late */

    /* At the host's rate, and not for a bare head. */
    bool whole;
    struct tk_contact knock; /* of the stick against the hoop */
    struct tk_fdn fdn;
    struct tk_hoop_modes hoop;
    float hoop_gain, rattle_gain, hoop_keep;
};

static void retune(struct voice *voice)
{
    const struct tk_ramp *controls = voice->controls;
    float semitones = controls[TUNE].value + controls[BEND].value + 4 * controls[PRESS].value +
                      7 * controls[PEDAL].value + 0.5f * controls[HAND].value;
    const struct tk_drum_plan *plan = voice->plan;
    double ratio =
        fmin(voice->note_ratio * exp2(fmin(fmax(semitones, LOWEST_BEND), HIGHEST_BEND) / 12),
             TK_RESAMPLER_MOST_RATIO * plan->context.rate_hz * plan->size.step_s);
    if (ratio != voice->ratio)
        tk_resampler_set_rate(&voice->resampler, ratio / plan->size.step_s, plan->context.rate_hz);
    voice->ratio = ratio;
}

/* A higher note is a smaller kettle, and dies sooner; a bent one rings as long as before. */
static void apply_controls(struct voice *voice)
{
    const struct tk_ramp *controls = voice->controls;
    float damping = controls[DAMPING].value, choke = controls[CHOKE].value;
    float hand = controls[HAND].value, press = controls[PRESS].value;
    float loss = (5 + 25 * damping) * damping + 110 * choke * choke + 45 * hand + 6 * press;
    retune(voice);
    tk_drum_body_damp(voice->body, loss / (float)voice->note_ratio,
                      fminf(damping + choke + hand, 1), (float)(voice->ratio / voice->note_ratio));
    tk_wires_tighten(&voice->body->wires, controls[SNARES].value);
    if (voice->whole) {
        tk_fdn_damp(&voice->fdn, loss / 4 + 80 * choke);
        voice->hoop_keep = 1 - 60 * choke / (float)voice->plan->context.rate_hz;
    }
}

static bool init_short_waves(struct voice *voice)
{
    const struct tk_drum_plan *plan = voice->plan;
    const struct tk_drum *drum = plan->drum;
    double rate_hz = plan->context.rate_hz;
    voice->whole = true;
    voice->hoop_gain = (float)tk_from_decibels(drum->hoop.level_db);
    if (drum->wires.count > 0)
        voice->rattle_gain = (float)tk_from_decibels(drum->wires.level_db) *
                             (float)(COIL_GAIN * drum->wires.mass_kg / drum->wires.count * rate_hz /
                                     plan->size.step_s);
    tk_hoop_init(&voice->hoop, &drum->hoop, rate_hz);
    struct tk_fdn_design design = {2 * drum->outline.half_width_m, drum->heads[0].speed_m_per_s,
                                   drum->heads[0].density_kg_m2,   drum->pitch_hz,
                                   drum->sound.click_db,           drum->sound.click_decay_s};
    return tk_fdn_init(&voice->fdn, &design, rate_hz);
}

void *tk_drum_voice_new(const void *plan, uint32_t seed)
{
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice)
        return NULL;
    voice->plan = plan;
    voice->body = tk_drum_body_new(plan);
    if (!voice->body || (voice->plan->drum->kind != TK_BARE_HEAD && !init_short_waves(voice))) {
        tk_drum_voice_free(voice);
        return NULL;
    }
    voice->noise = tk_noise_seeded(seed);
    voice->note_ratio = voice->ratio = 1;
    for (int i = 0; i < HAND; i++)
        voice->controls[i] = tk_ramp_at(tk_params[control_params[i]].initial);
    tk_resampler_init(&voice->resampler, 1 / voice->plan->size.step_s,
                      voice->plan->context.rate_hz);
    apply_controls(voice);
    return voice;
}

void tk_drum_voice_free(void *voice)
{
    struct voice *own = voice;
    if (!own)
        return;
    tk_drum_body_free(own->body);
    tk_fdn_free(&own->fdn);
    free(own);
}

static void aim(struct voice *voice, enum control control, float value, float seconds)
{
    double ticks = seconds * voice->plan->context.rate_hz / TK_FDN_BLOCK;
    tk_ramp_aim(&voice->controls[control], value, (int)fmin(ticks, 1e9));
    voice->moving = true;
}

static void set(struct voice *voice, const struct tk_action *action)
{
    bool sounding = voice->peak > QUIET || tk_drum_voice_driven(voice);
    for (int i = 0; i < HAND; i++)
        if (action->param == control_params[i])
            aim(voice, i, action->value,
                !sounding             ? 0
                : action->seconds < 0 ? SMOOTHING_S
                                      : action->seconds);
}

static struct stroke stroke_of(enum tk_param_id id)
{
    switch (id) {
    case TK_P_RIM:
        return (struct stroke){0.3f, 0.5f, 1.4f, 0.6f, 0, 3};
    case TK_P_CROSS:
        return (struct stroke){0.8f, 0.4f, 0.7f, 1, 0.5f, 1.1f};
    case TK_P_MUTED:
        return (struct stroke){0, 1, 0.9f, 0, 1, 0};
    default:
        return (struct stroke){0, 1, 1, 0, 0, 0};
    }
}

/* The hoop does not give way at all. */
static void launch_impacts(struct voice *voice, const struct stroke *stroke, double speed)
{
    struct tk_striker striker = voice->plan->drum->striker;
    tk_fdn_click(&voice->fdn, &striker, speed, stroke->speed + stroke->hoop);
    if (stroke->hoop > 0) {
        striker.mass_kg /= 2;
        striker.law.stiffness_n *= stroke->hardness;
        tk_contact_launch(&voice->knock, &striker, speed * stroke->hoop);
    }
}

/* A round drum is the same all round, so its listener is taken to sit by the stick. Otherwise one
 * side would be far louder than the other, and a stroke right under the ear louder still. */
static void turn_to_listener(double *x, double *y)
{
    double radius = hypot(*x - 0.5, *y - 0.5), angle = -0.1 * fabs(atan2(*y - 0.5, *x - 0.5));
    *x = 0.5 + radius * cos(angle);
    *y = 0.5 + radius * sin(angle);
}

/* Right under the ear, the stick's own speed would be heard at 30 times the usual level. */
static void avoid_ear(const struct tk_drum *drum, double *x, double *y)
{
    const double *ear = tk_drum_heard_at[!drum->outline.round];
    if (hypot(*x - ear[0], *y - ear[1]) < EAR_CLEARANCE)
        *x = ear[0] - sqrt(EAR_CLEARANCE * EAR_CLEARANCE - pow(*y - ear[1], 2));
}

/* No player hits the same place twice, or just as hard. But a stroke that is placed on a
 * bare head does not stray. */
static void strike(struct voice *voice, const struct tk_action *action)
{
    const struct tk_drum *drum = voice->plan->drum;
    bool hit = action->type == TK_HIT, placed = hit && action->placed;
    struct stroke stroke = stroke_of(hit ? action->param : TK_P_STRIKE);
    float stray = !placed ? 0.025f : voice->whole ? 0.008f : 0;
    double x = placed ? action->x : 0.5 + fmax(drum->strike_at, stroke.least_position) / 2;
    double y = placed ? action->y : 0.5;
    if (placed && voice->whole && drum->outline.round)
        turn_to_listener(&x, &y);
    else if (placed)
        avoid_ear(drum, &x, &y);
    x += stray * tk_noise_next(&voice->noise);
    y += stray * tk_noise_next(&voice->noise);
    double speed = tk_striker_speed(&drum->striker, action->velocity) *
                   (1 + stray * tk_noise_next(&voice->noise));

    if (voice->whole)
        launch_impacts(voice, &stroke, speed);
    const struct tk_contact *stick = &voice->body->stick;
    if (!stick->active || stick->speed_m_per_s < speed * stroke.speed) {
        struct tk_striker striker = drum->striker;
        striker.mass_kg *= stroke.mass;
        tk_drum_body_strike(voice->body, &striker, speed * stroke.speed, x, y);
    }
    aim(voice, HAND, stroke.hand, stroke.hand > 0 ? 0.003f : 0);
    apply_controls(voice);
}

static void choose_kettle(struct voice *voice, double note)
{
    const struct tk_drum *drum = voice->plan->drum;
    note = tk_fold_octaves(note, drum->lowest_note - TK_KETTLE_REACH,
                           drum->highest_note + TK_KETTLE_REACH);
    voice->note_ratio = tk_drum_note_ratio(drum, note);
}

void tk_drum_voice_act(void *voice, const struct tk_action *action)
{
    struct voice *own = voice;
    if (action->type == TK_NOTE_ON && own->plan->drum->kind == TK_KETTLE)
        choose_kettle(own, action->pitch);
    if (action->type == TK_NOTE_ON || action->type == TK_HIT)
        strike(own, action);
    else if (action->type == TK_SET)
        set(own, action);
}

static void add_hoop(struct voice *voice, float *out, int frames)
{
    for (int n = 0; n < frames && (voice->knock.active || voice->hoop.frames_left); n++) {
        float knock = 0;
        if (voice->knock.active) {
            knock = voice->hoop_gain * (float)tk_contact_step(&voice->knock,
                                                              (struct tk_contact_point){0},
                                                              1 / voice->plan->context.rate_hz);
            tk_fdn_strike(&voice->fdn, voice->frame + n, KNOCK_ON_HEAD * knock);
        }
        if (knock != 0 || voice->hoop.frames_left)
            out[n] += tk_hoop_step(&voice->hoop, knock, voice->hoop_keep);
    }
}

/* Each landing starts a ripple. The body's steps are too coarse to say just when, and a coil has
 * many turns to land on, so its moment within the tick, its path and its sign are left to chance.
 */
static void rattle(struct voice *voice)
{
    float *landings = voice->body->landings;
    for (int i = 0; i < voice->body->wires.count; i++)
        if (landings[i] > 0) {
            uint32_t bits = tk_noise_bits(&voice->noise);
            voice->fdn.leaving[(bits >> 8) % TK_FDN_LINES][(bits >> 16) % TK_FDN_BLOCK] +=
                landings[i] * (bits >> 31 ? voice->rattle_gain : -voice->rattle_gain);
            landings[i] = 0;
        }
}

static void end_tick(struct voice *voice)
{
    voice->frame = 0;
    voice->peak *= 0.98f;
    if (voice->whole) {
        rattle(voice);
        tk_fdn_tick(&voice->fdn);
    }
    if (!voice->moving)
        return;
    voice->moving = false;
    for (int i = 0; i < CONTROLS; i++) {
        tk_ramp_step(&voice->controls[i]);
        voice->moving |= voice->controls[i].steps_left > 0;
    }
    apply_controls(voice);
}

static void render_close(void *voice, float *out, int frames)
{
    struct voice *own = voice;
    while (frames > 0) {
        int now = TK_FDN_BLOCK - own->frame < frames ? TK_FDN_BLOCK - own->frame : frames;
        tk_resampler_pull(&own->resampler, tk_drum_body_run, own->body, out, now);
        if (own->whole) {
            add_hoop(own, out, now);
            tk_fdn_radiate(&own->fdn, own->frame, now, out);
        }
        for (int n = 0; n < now; n++)
            out[n] *= own->plan->gain;
        if (own->frame == 0)
            own->peak = fmaxf(own->peak, fabsf(out[0]));
        own->frame += now;
        if (own->frame == TK_FDN_BLOCK)
            end_tick(own);
        out += now;
        frames -= now;
    }
}

void tk_drum_voice_render(void *voice, const float *in, float *const out[TK_POINTS], int frames)
{
    (void)in;
    render_close(voice, out[TK_CLOSE], frames);
    memcpy(out[TK_DISTANT], out[TK_CLOSE], (size_t)frames * sizeof(float));
}

bool tk_drum_voice_driven(const void *voice)
{
    const struct voice *own = voice;
    return own->body->stick.active || own->fdn.tip.active || own->knock.active;
}

void tk_drum_voice_rest(void *voice)
{
    struct voice *own = voice;
    tk_drum_body_rest(own->body);
    if (own->whole)
        tk_fdn_rest(&own->fdn);
    tk_hoop_rest(&own->hoop);
    own->knock.active = false;
    own->frame = 0;
    own->peak = 0;
    own->controls[HAND].target = 0;
    for (int i = 0; i < CONTROLS; i++)
        own->controls[i] = tk_ramp_at(own->controls[i].target);
    apply_controls(own);
    tk_resampler_rest(&own->resampler);
}
