/* `model = cymbal`: a cymbal, a gong, or the pair of a hi-hat, as it is played. */
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/cymbal/cymbal_keys.h"
#include "engine/dsp/one_pole.h"
#include "engine/struck/calibration.h"
#include "engine/struck/radiation.h"
#include "engine/struck/voice.h"

#define EDGE_AT 0.95
#define BELL_AT 0.14
#define FOOT_VELOCITY 0.75
#define AIM_RADIANS 0.3
#define AIM 0.025 /* of the radius: how far a player's strokes stray */

#define STAMP_TIMES 1.3 /* a chick presses the cymbals together harder than a foot at rest */

#define RADIATION_EFFICIENCY 0.11 /* of a mode whose `heard` is its velocity */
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
    struct tk_struck_plan struck;
    struct tk_cymbal_plan plates[2]; /* top, bottom */
    int plate_count;
    const struct tk_cymbal_description *cymbal;
    float pa_s_per_m, click, click_coefficient;
};

struct body {
    struct tk_cymbal_body plates[2];
    struct tk_hihat hihat;
    const struct plan *plan;
    float slow_force_n; /* the part of the stick's force that is too slow to radiate */
    float pedal;
    float asked_pedal; /* as last set; a chick holds the pedal down until this changes */
    bool stamped;      /* since a chick, until the pedal moves or a stick lands */
};

static const struct tk_body_type body_type;

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_cymbal_description *cymbal = tk_allocate(1, sizeof *cymbal);
    if (!(cymbal ? tk_cymbal_read(ini, cymbal, error) : tk_fail_memory(error))) {
        free(cymbal);
        return NULL;
    }
    static const enum tk_param_id taken[] = {TK_P_STRIKE, TK_P_EDGE, TK_P_BELL, TK_P_MUTED};
    tk_struck_traits(traits);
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

static int count_modes(const struct plan *plan)
{
    return plan->plates[0].count + plan->plates[1].count;
}

static bool finish_plan(struct plan *plan)
{
    const struct tk_cymbal_description *cymbal = plan->cymbal;
    plan->struck.cost =
        plan->struck.rate_hz * (count_modes(plan) * 2.4e-9 + plan->plate_count * 0.65e-6);
    double area_m2 = M_PI * pow(cymbal->top.plate.radius_m, 2);
    plan->pa_s_per_m = (float)tk_surface_pa_s_per_m(RADIATION_EFFICIENCY * area_m2);
    plan->click_coefficient = tk_bilinear_pole_coefficient(CLICK_HZ, plan->struck.rate_hz);
    plan->click = (float)(CLICK_M_PER_S_PER_N * tk_from_decibels(cymbal->click_db));
    struct tk_calibration calibration = {.level_db = cymbal->level_db,
                                         .listen_s = 0.005,
                                         .stroke_count = 3,
                                         .strokes = {tk_hardest_stroke(TK_P_EDGE),
                                                     tk_hardest_stroke(TK_P_BELL),
                                                     tk_hardest_stroke(TK_P_FOOT)}};
    return tk_struck_set_level(&plan->struck, &calibration);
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
        plan->struck = (struct tk_struck_plan){.type = &body_type,
                                               .context = *context,
                                               .rate_hz = qualities[context->quality].rate_hz};
    }
    for (int i = 0; made && i < plan->plate_count; i++)
        made = tk_cymbal_plan_init(&plan->plates[i], i ? &cymbal->bottom : &cymbal->top,
                                   plan->struck.rate_hz, qualities[context->quality].top_hz,
                                   context->isa);
    if (made && finish_plan(plan))
        return plan;
    plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

const struct tk_cymbal_plan *tk_cymbal_top(const void *plan)
{
    return &((const struct plan *)plan)->plates[0];
}

static void report(const void *memory, char *text, size_t size)
{
    const struct plan *plan = memory;
    const struct tk_plate *plate = &plan->cymbal->top.plate;
    snprintf(text, size, "%d modes at %.0f steps a second; %.2f kg, dome at %.0f Hz",
             count_modes(plan), plan->struck.rate_hz, tk_plate_mass_kg(plate),
             tk_plate_dome_hz(plate));
}

static void destroy(void *memory)
{
    struct body *body = memory;
    for (int i = 0; i < body->plan->plate_count; i++)
        tk_modal_free(&body->plates[i].modal);
    free(body);
}

static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    (void)seed;
    const struct plan *plan = (const struct plan *)struck;
    struct body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->plan = plan;
    for (int i = 0; i < plan->plate_count; i++) {
        if (!tk_cymbal_body_init(&body->plates[i], &plan->plates[i])) {
            destroy(body);
            return NULL;
        }
    }
    if (plan->plate_count == 2)
        tk_hihat_init(&body->hihat, &plan->cymbal->hihat, &body->plates[0], &body->plates[1]);
    return body;
}

static void damp(void *memory, const struct tk_damping *damping)
{
    struct body *body = memory;
    double rubbing = tk_hihat_nepers_per_s(&body->plan->cymbal->hihat, body->pedal) *
                     (1 + STAMP_TIMES * body->stamped) / damping->speed;
    for (int i = 0; i < body->plan->plate_count; i++)
        tk_modal_damp(&body->plates[i].modal, damping->times, damping->nepers_per_s + rubbing);
}

static void move_pedal(struct body *body, float pedal)
{
    body->pedal = pedal;
    body->stamped = false;
    tk_hihat_set_pedal(&body->hihat, pedal);
}

static void set(void *memory, enum tk_param_id param, float value)
{
    struct body *body = memory;
    if (param == TK_P_PEDAL && body->plan->plate_count == 2 && value != body->asked_pedal)
        move_pedal(body, body->asked_pedal = value);
}

/* The high spot at which the rims meet first is as small and hard as a stick's tip. */
static void chick(struct body *body, double velocity)
{
    const struct tk_cymbal_description *cymbal = body->plan->cymbal;
    move_pedal(body, 1);
    body->stamped = true;
    tk_cymbal_body_drop(&body->plates[0], cymbal->hihat.foot_m_per_s * (0.1 + 0.9 * velocity));
    tk_cymbal_body_strike(&body->plates[0], &cymbal->stick,
                          tk_striker_speed(&cymbal->stick, FOOT_VELOCITY * velocity), 1, M_PI);
}

static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct body *body = memory;
    const struct tk_cymbal_description *cymbal = body->plan->cymbal;
    if (stroke->kind == TK_P_FOOT) {
        if (body->plan->plate_count == 2)
            chick(body, stroke->velocity);
        return;
    }
    body->stamped = false;
    double radius = stroke->kind == TK_P_EDGE   ? EDGE_AT
                    : stroke->kind == TK_P_BELL ? BELL_AT
                                                : cymbal->strike_at;
    double angle = AIM_RADIANS * stroke->scatter[0];
    radius = fabs(radius + AIM * stroke->scatter[1]);
    if (stroke->placed) {
        radius = 2 * hypot(stroke->x - 0.5, stroke->y - 0.5);
        angle = atan2(stroke->y - 0.5, stroke->x - 0.5);
    }
    const struct tk_striker *striker = stroke->kind == TK_P_EDGE   ? &cymbal->edge
                                       : stroke->kind == TK_P_BELL ? &cymbal->bell
                                                                   : &cymbal->stick;
    tk_cymbal_body_strike(&body->plates[0], striker, tk_striker_speed(striker, stroke->velocity),
                          radius, angle);
}

/* The place that is struck radiates a pressure that follows the force: the stick's click. */
static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *body = memory;
    const struct plan *plan = body->plan;
    struct tk_cymbal_body *top = &body->plates[0];
    for (int i = 0; i < count; i++) {
        if (in)
            tk_modal_listen(&top->modal, plan->pa_s_per_m, in[i]);
        float force_n = top->modal.contacts.active ? (float)tk_modal_touch(&top->modal) : 0;
        force_n -= tk_bilinear_pole(&body->slow_force_n, plan->click_coefficient, force_n);
        float velocity = plan->click * force_n + tk_cymbal_body_step(top);
        if (plan->plate_count == 2) {
            velocity += tk_cymbal_body_step(&body->plates[1]);
            tk_hihat_clash(&body->hihat);
        }
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = plan->pa_s_per_m * velocity;
    }
}

static bool driven(const void *memory)
{
    const struct body *body = memory;
    return body->plates[0].modal.contacts.active;
}

static void rest(void *memory)
{
    struct body *body = memory;
    for (int i = 0; i < body->plan->plate_count; i++)
        tk_cymbal_body_rest(&body->plates[i]);
    tk_hihat_rest(&body->hihat);
    body->slow_force_n = 0;
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 8,
    .choke_nepers_per_s = 45,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .set = set,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};

const struct tk_model tk_model_cymbal = {
    .name = "cymbal",
    .help = "A cymbal, a gong or a hi-hat: stiff plates with free edges",
    .sections = tk_cymbal_sections,
    .describe = describe,
    .description_free = free,
    .plan = plan_new,
    .plan_free = plan_free,
    .report = report,
    TK_STRUCK_VOICE,
};
