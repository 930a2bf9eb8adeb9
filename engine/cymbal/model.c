/* `model = cymbal`: a cymbal, a gong, or the pair of a hi-hat, as it is played. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/cymbal/cymbal_keys.h"
#include "engine/dsp/one_pole.h"
#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

#define EDGE_AT 0.95
#define BELL_AT 0.6 /* of the cup's radius */
#define AIM_RADIANS 0.3
#define AIM 0.025 /* of the radius: how far a player's strokes stray */

#define LEVELLED_PEAK 0.45

enum { HIGH_PASSES = 2 };
enum { PEDAL_STEPS = 32, FRICTION_STEPS = 128, CULL_STEPS = 1024 };

static const struct {
    double rate_hz, top_hz;
} qualities[] = {
    [TK_ECONOMY] = {.rate_hz = 36000, .top_hz = 14500},
    [TK_STANDARD] = {.rate_hz = 48000, .top_hz = 18500},
    [TK_STUDIO] = {.rate_hz = 64000, .top_hz = TK_SHELL_TOP_HZ},
};

struct plan {
    struct tk_struck_plan struck;
    struct tk_cymbal_plan plates[2]; /* top, bottom */
    int plate_count;
    const struct tk_cymbal_description *cymbal;
    float click, rattle; /* the gains of the stick's force and the rims' */
    float click_pa_per_n;
    float high_passes[HIGH_PASSES]; /* of the radiation, and of `cutoff` */
};

struct body {
    struct tk_cymbal_body plates[2];
    struct tk_hihat hihat;
    const struct plan *plan;
    float low_passed[TK_POINTS][HIGH_PASSES];
    struct tk_damping damping;
    bool damping_due, pedal_known;
    unsigned steps; /* since it was at rest */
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
    traits->pushable = true;
    traits->takes[TK_P_STICKS] = tk_striker_is_stick(&cymbal->stick) && !cymbal->hihat.handheld;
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

/* Of a step on a Raspberry Pi 4. */
static double step_seconds(const struct tk_cymbal_plan *plate)
{
    const double paired_row_s = 32e-9, single_row_s = 22e-9, rings_s = 400e-9;
    const struct tk_mode_rows rows = plate->modal.modes.rows;
    return rows.paired * paired_row_s + (rows.all - rows.paired) * single_row_s + rings_s;
}

static bool finish_plan(struct plan *plan)
{
    const struct tk_cymbal_description *cymbal = plan->cymbal;
    for (int i = 0; i < plan->plate_count; i++)
        plan->struck.cost += plan->struck.rate_hz * step_seconds(&plan->plates[i]);
    /* A force F on a wide plate of m kg/m^2 radiates rho F / (2 pi m) at 1 m, whatever its modes
     * do: Cremer and Heckl, "Structure-Borne Sound", on point-excited plates. */
    const struct tk_plate *plate = &cymbal->top.plate;
    plan->click_pa_per_n =
        (float)(TK_AIR_KG_M3 / (2 * M_PI * plate->material.density_kg_m3 * plate->thickness_m));
    plan->click = (float)tk_from_decibels(cymbal->click_db);
    plan->rattle = (float)tk_from_decibels(cymbal->rattle_db);
    plan->high_passes[0] =
        tk_bilinear_pole_coefficient(tk_plate_dipole_hz(plate), plan->struck.rate_hz);
    plan->high_passes[1] = tk_bilinear_pole_coefficient(cymbal->cutoff_hz, plan->struck.rate_hz);
    struct tk_calibration calibration = {.level_db = cymbal->level_db,
                                         .least_peak = cymbal->levelled ? LEVELLED_PEAK : 0,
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
    struct tk_context own = *context;
    own.rate_hz = qualities[context->quality].rate_hz;
    for (int i = 0; made && i < plan->plate_count; i++)
        made = tk_cymbal_plan_init(&plan->plates[i], i ? &cymbal->bottom : &cymbal->top,
                                   qualities[context->quality].top_hz, &own);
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
    snprintf(text, size,
             "%d modes at %.0f steps a second; %.2f kg, dome at %.0f Hz, coincidence at %.0f Hz",
             count_modes(plan), plan->struck.rate_hz, tk_plate_mass_kg(plate),
             tk_plate_dome_hz(plate), tk_plate_coincidence_hz(plate));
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

static bool is_hihat(const struct body *body)
{
    return body->plan->plate_count == 2;
}

/* A stroke brings several calls, so the work waits for the next step. */
static void damp(void *memory, const struct tk_damping *damping)
{
    struct body *body = memory;
    body->damping_due |= is_hihat(body) || damping->times != body->damping.times ||
                         damping->nepers_per_s != body->damping.nepers_per_s;
    body->damping = *damping;
}

static void apply_damping(struct body *body)
{
    const struct tk_damping *damping = &body->damping;
    body->damping_due = false;
    if (is_hihat(body))
        tk_hihat_damp(&body->hihat, damping->times, damping->nepers_per_s, damping->speed);
    else
        tk_modal_damp(&body->plates[0].modal, damping->times, damping->nepers_per_s);
}

static void set(void *memory, enum tk_param_id param, float value)
{
    struct body *body = memory;
    if (param != TK_P_PEDAL || !is_hihat(body) || value == body->hihat.pedal)
        return;
    body->hihat.pedal = value;
    if (!body->pedal_known) /* the first value only says where the foot already is */
        tk_hihat_settle(&body->hihat);
    body->pedal_known = true;
}

/* A stroke lands on a hi-hat that is already where its pedal was last put. */
static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct body *body = memory;
    const struct tk_cymbal_description *cymbal = body->plan->cymbal;
    if (is_hihat(body))
        tk_hihat_settle(&body->hihat);
    if (stroke->kind == TK_P_FOOT) {
        if (is_hihat(body))
            tk_hihat_chick(&body->hihat, 0.1f + 0.9f * stroke->velocity);
        return;
    }
    if (cymbal->hihat.handheld && stroke->kind == TK_P_STRIKE && !stroke->grip.push) {
        tk_hihat_crash(&body->hihat, stroke->velocity);
        return;
    }
    double x = stroke->kind == TK_P_EDGE   ? EDGE_AT
               : stroke->kind == TK_P_BELL ? BELL_AT * cymbal->top.plate.cup
                                           : cymbal->strike_at;
    double angle = AIM_RADIANS * stroke->scatter[0];
    x = fabs(x + AIM * stroke->scatter[1]);
    if (stroke->placed) {
        x = 2 * hypot(stroke->x - 0.5, stroke->y - 0.5);
        angle = atan2(stroke->y - 0.5, stroke->x - 0.5);
    }
    const struct tk_striker *own = stroke->kind == TK_P_EDGE   ? &cymbal->edge
                                   : stroke->kind == TK_P_BELL ? &cymbal->bell
                                                               : &cymbal->stick;
    struct tk_striker striker = tk_stroke_striker(stroke, own);
    tk_cymbal_body_strike(&body->plates[0], &striker, tk_striker_speed(&striker, stroke->velocity),
                          x, angle);
}

static struct tk_modes_output step_hihat(struct body *body, float *force_n)
{
    double seconds = PEDAL_STEPS * body->plates[0].modal.step_s / body->damping.speed;
    int first = body->plates[0].modal.modes.backwards; /* the one that is still in the cache */
    struct tk_modes_output one = tk_cymbal_body_step(&body->plates[first]);
    struct tk_modes_output other = tk_cymbal_body_step(&body->plates[!first]);
    *force_n += body->plan->rattle * tk_hihat_clash(&body->hihat);
    if (body->steps % PEDAL_STEPS == 0)
        tk_hihat_follow_pedal(&body->hihat, seconds);
    if (body->steps % FRICTION_STEPS == 0)
        apply_damping(body);
    return (struct tk_modes_output){.heard = one.heard + other.heard,
                                    .distant = one.distant + other.distant};
}

static float high_pass(struct body *body, enum tk_point point, float pa)
{
    for (int i = 0; i < HIGH_PASSES; i++)
        pa -= tk_bilinear_pole(&body->low_passed[point][i], body->plan->high_passes[i], pa);
    return pa;
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *body = memory;
    const struct plan *plan = body->plan;
    struct tk_cymbal_body *top = &body->plates[0];
    if (body->damping_due)
        apply_damping(body);
    for (int i = 0; i < count; i++) {
        if (++body->steps % CULL_STEPS == 0 && !is_hihat(body))
            tk_cymbal_body_cull(top);
        if (in)
            tk_modal_listen(&top->modal, 1, in[i]);
        float force_n = top->modal.contacts.active ? (float)tk_modal_touch(&top->modal) : 0;
        force_n *= plan->click;
        struct tk_modes_output pa =
            is_hihat(body) ? step_hihat(body, &force_n) : tk_cymbal_body_step(top);
        out[TK_CLOSE][i] = high_pass(body, TK_CLOSE, pa.heard + plan->click_pa_per_n * force_n);
        out[TK_DISTANT][i] =
            high_pass(body, TK_DISTANT, pa.distant + plan->click_pa_per_n * force_n);
    }
}

static bool driven(const void *memory)
{
    const struct body *body = memory;
    return body->plates[0].modal.contacts.active ||
           (is_hihat(body) && tk_hihat_moving(&body->hihat));
}

static void rest(void *memory)
{
    struct body *body = memory;
    for (int i = 0; i < body->plan->plate_count; i++)
        tk_cymbal_body_rest(&body->plates[i]);
    if (is_hihat(body)) {
        tk_hihat_rest(&body->hihat);
        body->damping_due = true; /* NaN may have reached the friction */
    }
    memset(body->low_passed, 0, sizeof body->low_passed);
    body->steps = 0;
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
    .pushable = true,
};

const struct tk_model tk_model_cymbal = {
    .name = "cymbal",
    .help = "A cymbal, a gong or a hi-hat: thin shells with free edges",
    .sections = tk_cymbal_sections,
    .describe = describe,
    .description_free = free,
    .plan = plan_new,
    .plan_free = plan_free,
    .report = report,
    .extra_cost = {.standard = 0.5, .studio = 1.1},
    TK_STRUCK_VOICE,
};
