/* `model = cymbal`: a cymbal, a gong, or the pair of a hi-hat, as it is played. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/cymbal/cymbal_keys.h"
#include "engine/dsp/noise.h"
#include "engine/model/model.h"
#include "engine/struck/calibration.h"
#include "engine/struck/varispeed.h"

#define EDGE_AT 0.95
#define BELL_AT 0.14
#define FOOT_VELOCITY 0.75
#define AIM_RADIANS 0.3
#define AIM 0.025 /* of the radius: how far a player's strokes stray */

#define HAND_NEPERS_PER_S 45.0
#define TAPE_NEPERS_PER_S 8.0
#define TAPE_TIMES 3.0
#define STAMP_TIMES 1.3 /* a chick presses the cymbals together harder than a foot at rest */

#define OUTPUT_PER_M_PER_S 0.25
#define CLICK_M_PER_S_PER_N 0.002
#define CLICK_HZ 3000.0

static const struct {
    double rate_hz, top_hz;
} qualities[] = {
    [TK_ECONOMY] = {36000, 14500},
    [TK_STANDARD] = {48000, 18500},
    [TK_STUDIO] = {64000, TK_CYMBAL_TOP_HZ},
};

struct plan {
    struct tk_cymbal_plan plates[2]; /* top, bottom */
    int plate_count;
    const struct tk_cymbal_description *cymbal;
    double rate_hz, host_hz;
    float gain, click, click_pole;
};

struct voice {
    struct tk_cymbal_body plates[2];
    struct tk_hihat hihat;
    const struct plan *plan;
    struct tk_varispeed varispeed;
    struct tk_noise aim;
    float slow_force_n; /* the part of the stick's force that is too slow to radiate */
    float damping, choke, pedal;
    float held;    /* 1 since a muted stroke */
    float stamped; /* 1 since a chick, until the pedal moves or a stick lands */
};

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_cymbal_description *cymbal = tk_allocate(1, sizeof *cymbal);
    if (!(cymbal ? tk_cymbal_read(ini, cymbal, error) : tk_fail_memory(error))) {
        free(cymbal);
        return NULL;
    }
    static const enum tk_param_id taken[] = {TK_P_STRIKE, TK_P_EDGE,    TK_P_BELL, TK_P_MUTED,
                                             TK_P_TUNE,   TK_P_DAMPING, TK_P_CHOKE};
    traits->voicing = TK_ONE_BODY;
    for (int i = 0; i < TK_COUNT(taken); i++)
        traits->takes[taken[i]] = true;
    traits->takes[TK_P_PEDAL] = traits->takes[TK_P_FOOT] = cymbal->top.rim_touches;
    return cymbal;
}

static void plan_free(void *memory)
{
    struct plan *plan = memory;
    for (int i = 0; plan && i < plan->plate_count; i++)
        tk_cymbal_plan_free(&plan->plates[i]);
    free(plan);
}

static bool set_level(struct plan *plan)
{
    const struct tk_action hardest[] = {tk_hardest_stroke_at(0.5f, 0.5f),
                                        tk_hardest_stroke(TK_P_EDGE), tk_hardest_stroke(TK_P_BELL),
                                        tk_hardest_stroke(TK_P_FOOT)};
    struct tk_calibration calibration = {&tk_model_cymbal, plan, plan->host_hz, 0.005, hardest,
                                         TK_COUNT(hardest)};
    return tk_calibration_set_level(&calibration, TK_CALIBRATION_LOUDEST, plan->cymbal->level_db,
                                    &plan->gain);
}

static void *plan_new(const void *description, const struct tk_context *context,
                      struct tk_error *error)
{
    const struct tk_cymbal_description *cymbal = description;
    struct plan *plan = tk_allocate(1, sizeof *plan);
    bool made = plan;
    if (plan) {
        plan->cymbal = cymbal;
        plan->plate_count = cymbal->top.rim_touches ? 2 : 1;
        plan->rate_hz = qualities[context->quality].rate_hz;
        plan->host_hz = context->rate_hz;
        plan->gain = OUTPUT_PER_M_PER_S;
        plan->click_pole = (float)exp(-2 * M_PI * CLICK_HZ / plan->rate_hz);
        plan->click = (float)(CLICK_M_PER_S_PER_N * tk_from_decibels(cymbal->click_db) *
                              (1 + plan->click_pole) / 2);
    }
    for (int i = 0; made && i < plan->plate_count; i++)
        made = tk_cymbal_plan_init(&plan->plates[i], i ? &cymbal->bottom : &cymbal->top,
                                   plan->rate_hz, qualities[context->quality].top_hz, context->isa);
    if (made && set_level(plan))
        return plan;
    plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

const struct tk_cymbal_plan *tk_cymbal_top(const void *plan)
{
    return &((const struct plan *)plan)->plates[0];
}

static int count_modes(const struct plan *plan)
{
    return plan->plates[0].count + plan->plates[1].count;
}

static void report(const void *memory, char *text, size_t size)
{
    const struct plan *plan = memory;
    const struct tk_plate *plate = &plan->cymbal->top.plate;
    snprintf(text, size, "%d modes at %.0f steps a second; %.2f kg, dome at %.0f Hz",
             count_modes(plan), plan->rate_hz, tk_plate_mass_kg(plate), tk_plate_dome_hz(plate));
}

static double cost(const void *memory)
{
    const struct plan *plan = memory;
    return plan->rate_hz * (count_modes(plan) * 2.4e-9 + plan->plate_count * 0.65e-6);
}

static void voice_free(void *memory)
{
    struct voice *voice = memory;
    for (int i = 0; voice && i < voice->plan->plate_count; i++)
        tk_modal_free(&voice->plates[i].modal);
    free(voice);
}

static void *voice_new(const void *memory, uint32_t seed)
{
    const struct plan *plan = memory;
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice)
        return NULL;
    voice->plan = plan;
    voice->aim = tk_noise_seeded(seed);
    for (int i = 0; i < plan->plate_count; i++) {
        if (!tk_cymbal_body_init(&voice->plates[i], &plan->plates[i])) {
            voice_free(voice);
            return NULL;
        }
    }
    if (plan->plate_count == 2)
        tk_hihat_init(&voice->hihat, &plan->cymbal->hihat, &voice->plates[0], &voice->plates[1]);
    tk_varispeed_init(&voice->varispeed, plan->rate_hz, plan->host_hz);
    return voice;
}

/* A change of damping bends the envelope but never steps the waveform, so it needs no smoothing. */
static void damp(struct voice *voice)
{
    double hand = fmaxf(voice->held, voice->choke);
    double nepers_per_s = HAND_NEPERS_PER_S * hand * hand +
                          TAPE_NEPERS_PER_S * voice->damping * voice->damping +
                          tk_hihat_nepers_per_s(&voice->plan->cymbal->hihat, voice->pedal) *
                              (1 + STAMP_TIMES * voice->stamped);
    for (int i = 0; i < voice->plan->plate_count; i++)
        tk_modal_damp(&voice->plates[i].modal, 1 + TAPE_TIMES * voice->damping, nepers_per_s);
}

static void change(struct voice *voice, float *setting, float value)
{
    if (*setting == value)
        return;
    *setting = value;
    if (setting == &voice->pedal) {
        tk_hihat_set_pedal(&voice->hihat, value);
        voice->stamped = 0;
    }
    damp(voice);
}

static void strike(struct voice *voice, enum tk_param_id stroke, const struct tk_action *action)
{
    const struct tk_cymbal_description *cymbal = voice->plan->cymbal;
    voice->varispeed.sounding = true;
    if (stroke == TK_P_FOOT)
        change(voice, &voice->pedal, 1);
    change(voice, &voice->held, stroke == TK_P_MUTED);
    change(voice, &voice->stamped, stroke == TK_P_FOOT);
    if (stroke == TK_P_FOOT) {
        tk_cymbal_body_drop(&voice->plates[0],
                            cymbal->hihat.foot_m_per_s * (0.1 + 0.9 * action->velocity));
        /* The high spot at which the rims meet first is as small and hard as a stick's tip. */
        tk_cymbal_body_strike(&voice->plates[0], &cymbal->stick, FOOT_VELOCITY * action->velocity,
                              1, M_PI);
        return;
    }
    double radius = stroke == TK_P_EDGE   ? EDGE_AT
                    : stroke == TK_P_BELL ? BELL_AT
                                          : cymbal->strike_at;
    double angle = AIM_RADIANS * tk_noise_next(&voice->aim);
    radius = fabs(radius + AIM * tk_noise_next(&voice->aim));
    if (action->type == TK_HIT && action->placed) {
        radius = 2 * hypot(action->x - 0.5, action->y - 0.5);
        angle = atan2(action->y - 0.5, action->x - 0.5);
    }
    const struct tk_striker *striker = stroke == TK_P_EDGE   ? &cymbal->edge
                                       : stroke == TK_P_BELL ? &cymbal->bell
                                                             : &cymbal->stick;
    tk_cymbal_body_strike(&voice->plates[0], striker, action->velocity, radius, angle);
}

static void act(void *memory, const struct tk_action *action)
{
    struct voice *voice = memory;
    bool hihat = voice->plan->plate_count == 2;
    if (action->type == TK_NOTE_ON)
        strike(voice, TK_P_STRIKE, action);
    else if (action->type == TK_HIT && (hihat || action->param != TK_P_FOOT))
        strike(voice, action->param, action);
    else if (action->type != TK_SET)
        return;
    else if (action->param == TK_P_TUNE)
        tk_varispeed_tune(&voice->varispeed, action->value, action->seconds);
    else if (action->param == TK_P_DAMPING)
        change(voice, &voice->damping, action->value);
    else if (action->param == TK_P_CHOKE)
        change(voice, &voice->choke, action->value);
    else if (action->param == TK_P_PEDAL && hihat)
        change(voice, &voice->pedal, action->value);
}

/* The place that is struck radiates a pressure that follows the force: the stick's click. */
static void step(void *memory, float *samples, int count)
{
    struct voice *voice = memory;
    const struct plan *plan = voice->plan;
    struct tk_cymbal_body *top = &voice->plates[0];
    for (int i = 0; i < count; i++) {
        float force_n = top->modal.contact.active ? (float)tk_modal_touch(&top->modal) : 0;
        float sound = plan->click * (force_n - voice->slow_force_n) + tk_cymbal_body_step(top);
        voice->slow_force_n = force_n + plan->click_pole * (voice->slow_force_n - force_n);
        if (plan->plate_count == 2) {
            sound += tk_cymbal_body_step(&voice->plates[1]);
            tk_hihat_clash(&voice->hihat);
        }
        samples[i] = plan->gain * sound;
    }
}

static void render(void *memory, const float *in, float *const out[TK_POINTS], int frames)
{
    (void)in;
    struct voice *voice = memory;
    tk_varispeed_render(&voice->varispeed, step, voice, out[TK_CLOSE], frames);
    memcpy(out[TK_DISTANT], out[TK_CLOSE], (size_t)frames * sizeof(float));
}

static bool driven(const void *memory)
{
    const struct voice *voice = memory;
    return voice->plates[0].modal.contact.active;
}

static void rest(void *memory)
{
    struct voice *voice = memory;
    for (int i = 0; i < voice->plan->plate_count; i++)
        tk_cymbal_body_rest(&voice->plates[i]);
    tk_hihat_rest(&voice->hihat);
    tk_varispeed_rest(&voice->varispeed);
    voice->slow_force_n = 0;
}

const struct tk_model tk_model_cymbal = {
    .name = "cymbal",
    .help = "A cymbal, a gong or a hi-hat: stiff plates with free edges",
    .sections = tk_cymbal_sections,
    .describe = describe,
    .description_free = free,
    .plan = plan_new,
    .plan_free = plan_free,
    .voice_new = voice_new,
    .voice_free = voice_free,
    .report = report,
    .cost = cost,
    .act = act,
    .render = render,
    .driven = driven,
    .rest = rest,
};
