#include "engine/membrane/drum_strokes.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/membrane/drum_body.h"
#include "engine/membrane/hoop.h"
#include "engine/struck/fdn.h"
#include "engine/struck/radiation.h"

#define COIL_GAIN 8 /* the rattle over the momentum of the landings: coils ring and scrape too */
#define KNOCK_ON_HEAD 0.08f /* the share of a force on the hoop that starts ripples */
#define EAR_CLEARANCE 0.12  /* of the head's size */

/* How a stroke differs from the ordinary one. */
struct stroke {
    float least_position;
    float mass;     /* the share of the stick that the head has to stop */
    float speed;    /* against the head */
    float hoop;     /* the speed against the hoop */
    float hardness; /* of the stick on the hoop, over that of its tip */
};

struct voice {
    const struct tk_drum_plan *plan;
    struct tk_drum_body *body;
    struct tk_noise noise;

    /* At the host's rate, and not for a bare head. */
    bool whole;
    struct tk_contacts knocks; /* of sticks against the hoop */
    struct tk_fdn fdn;
    struct tk_hoop_modes hoop;
    float hoop_gain, rattle_gain, hoop_keep;
};

static void damp(void *memory, const struct tk_damping *damping)
{
    struct voice *voice = memory;
    float nepers_per_s = damping->nepers_per_s * damping->speed;
    tk_drum_body_damp(voice->body, damping);
    if (voice->whole) {
        tk_fdn_damp(&voice->fdn, nepers_per_s * (0.25f + nepers_per_s / 150));
        voice->hoop_keep =
            1 - nepers_per_s * nepers_per_s / 200 / (float)voice->plan->struck.context.rate_hz;
    }
}

static void set(void *memory, enum tk_param_id param, float value)
{
    if (param == TK_P_SNARES)
        tk_wires_tighten(&((struct voice *)memory)->body->wires, value);
}

static bool init_short_waves(struct voice *voice)
{
    const struct tk_drum_plan *plan = voice->plan;
    const struct tk_drum *drum = plan->drum;
    double rate_hz = plan->struck.context.rate_hz;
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

static void destroy(void *memory)
{
    struct voice *voice = memory;
    tk_drum_body_free(voice->body);
    tk_fdn_free(&voice->fdn);
    free(voice);
}

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice)
        return NULL;
    voice->plan = (const struct tk_drum_plan *)plan;
    voice->body = tk_drum_body_new(voice->plan);
    if (!voice->body || (voice->plan->drum->kind != TK_BARE_HEAD && !init_short_waves(voice))) {
        destroy(voice);
        return NULL;
    }
    voice->noise = tk_noise_seeded(seed);
    return voice;
}

static struct stroke stroke_of(enum tk_param_id id)
{
    switch (id) {
    case TK_P_RIM:
        return (struct stroke){
            .least_position = 0.3f, .mass = 0.5f, .speed = 1.4f, .hoop = 0.6f, .hardness = 3};
    case TK_P_CROSS:
        return (struct stroke){
            .least_position = 0.8f, .mass = 0.4f, .speed = 0.7f, .hoop = 1, .hardness = 1.1f};
    case TK_P_MUTED:
        return (struct stroke){.mass = 1, .speed = 0.9f};
    default:
        return (struct stroke){.mass = 1, .speed = 1};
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
        tk_contacts_launch(&voice->knocks, &striker, speed * stroke->hoop);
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
static void strike(void *memory, const struct tk_stroke *action)
{
    struct voice *voice = memory;
    const struct tk_drum *drum = voice->plan->drum;
    bool placed = action->placed;
    struct stroke stroke = stroke_of(action->kind);
    float stray = !placed ? 0.025f : voice->whole ? 0.008f : 0;
    double x = placed ? action->x : 0.5 + fmax(drum->strike_at, stroke.least_position) / 2;
    double y = placed ? action->y : 0.5;
    if (placed && voice->whole && drum->outline.round)
        turn_to_listener(&x, &y);
    else if (placed)
        avoid_ear(drum, &x, &y);
    x += stray * action->scatter[0];
    y += stray * action->scatter[1];
    double speed =
        tk_striker_speed(&drum->striker, action->velocity) * (1 + stray * action->scatter[2]);

    if (voice->whole)
        launch_impacts(voice, &stroke, speed);
    struct tk_striker striker = drum->striker;
    striker.mass_kg *= stroke.mass;
    tk_drum_body_strike(voice->body, &striker, speed * stroke.speed, x, y);
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct voice *voice = memory;
    for (int i = 0; i < count; i++)
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = tk_drum_body_step(voice->body, in ? in[i] : 0);
}

static void add_hoop(struct voice *voice, float *out, int first, int frames)
{
    for (int n = 0; n < frames && (voice->knocks.active || voice->hoop.frames_left); n++) {
        float knock = 0;
        tk_contacts_step(&voice->knocks, 1 / voice->plan->struck.context.rate_hz, 0);
        TK_EACH_CONTACT (&voice->knocks, i)
            knock += voice->hoop_gain * (float)voice->knocks.each[i].force_n;
        tk_fdn_strike(&voice->fdn, first + n, KNOCK_ON_HEAD * knock);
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

static void add_treble(void *memory, float *const out[TK_POINTS], int first, int frames)
{
    struct voice *voice = memory;
    float newtons[TK_FDN_BLOCK] = {0};
    float pa_per_n = (float)(TK_MONOPOLE_PA / voice->plan->drum->heads[0].density_kg_m2);
    add_hoop(voice, newtons, first, frames);
    tk_fdn_radiate(&voice->fdn, first, frames, newtons);
    for (int n = 0; n < frames; n++)
        for (int point = 0; point < TK_POINTS; point++)
            out[point][n] += pa_per_n * newtons[n];
    if (first + frames == TK_FDN_BLOCK) {
        rattle(voice);
        tk_fdn_tick(&voice->fdn);
    }
}

static bool driven(const void *memory)
{
    const struct voice *voice = memory;
    return voice->body->strikers.contacts.active || voice->fdn.tip.active || voice->knocks.active;
}

static void rest(void *memory)
{
    struct voice *voice = memory;
    tk_drum_body_rest(voice->body);
    if (voice->whole)
        tk_fdn_rest(&voice->fdn);
    tk_hoop_rest(&voice->hoop);
    voice->knocks.active = 0;
}

#define DRUM_BODY                                                                             \
    .tape_nepers_per_s = 30, .choke_nepers_per_s = 110, .press_semitones = 4,                 \
    .pedal_semitones = 7, .create = create, .destroy = destroy, .strike = strike, .set = set, \
    .damp = damp, .step = step, .driven = driven, .rest = rest

const struct tk_body_type tk_membrane_body_type = {DRUM_BODY};
const struct tk_body_type tk_drum_body_type = {DRUM_BODY, .add_treble = add_treble};
