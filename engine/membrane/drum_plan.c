#include "engine/membrane/drum_plan.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/membrane/drum_strokes.h"
#include "engine/membrane/shell.h"
#include "engine/membrane/wires.h"

#define LEAST_RATE_HZ 4000 /* so that a stroke is heard within a millisecond */
#define TOP_OF_RATE 0.36   /* the highest mode over the rate */
#define CROSSOVER 0.75     /* where the network takes over, against the highest mode */
#define LEAST_OVERTONE 8   /* modes are stepped up to this many times the pitch, */
#define HIGHEST_HZ 16000   /* unless that is above this */
#define WIRES_LOWEST_HZ 1100

/* The residual modes turn by 1.8 radians a step, and are about half critically damped. */
#define RESIDUAL_STIFFNESS 2.4f
#define RESIDUAL_LOSS 0.7f

/* Estimates for a Cortex-A72 at 1.5 GHz. */
#define MODE_S 0.7e-9
#define FIXED_COST 0.012

static const struct {
    int modes;
    double top_hz;
} qualities[] = {
    [TK_ECONOMY] = {.modes = 380, .top_hz = 2600},
    [TK_STANDARD] = {.modes = 700, .top_hz = 3600},
    [TK_STUDIO] = {.modes = TK_MOST_HEAD_MODES, .top_hz = 6000},
};

/* The lower head is moved by the air alone, and by the wires if it has any. How those rattle
 * depends on its modes, so it has the same ones at every quality. */
enum { LOWER_PISTONS = 12, LOWER_MODES_WITH_WIRES = 108 };

static double top_hz_of(const struct tk_head_shapes *shapes)
{
    double hz = 0;
    for (int i = 0; i < shapes->count; i++)
        hz = fmax(hz, shapes->modes[i].hz);
    return hz;
}

static bool choose_modes(struct tk_drum_plan *plan, enum tk_quality quality)
{
    const struct tk_drum *drum = plan->drum;
    double least_hz = fmin(LEAST_OVERTONE * drum->pitch_hz, HIGHEST_HZ);
    bool wired = drum->wires.count > 0;
    const struct tk_head_choice choices[2] = {
        {.most = qualities[quality].modes, .top_hz = fmax(qualities[quality].top_hz, least_hz)},
        {.head = 1,
         .most = wired ? LOWER_MODES_WITH_WIRES : LOWER_PISTONS,
         .top_hz = fmax(qualities[TK_ECONOMY].top_hz, least_hz),
         .pistons_only = !wired}};
    for (int i = 0; i < drum->head_count; i++)
        if (!tk_head_shapes_init(&plan->heads[i].shapes, drum, &choices[i]))
            return false;
    return true;
}

/* The air's spring adds at most w^2 (step^2 + 2 lead step) to a mode's stiffness, where w is the
 * frequency at which it would swing rigid heads. That must fit between TK_BANK_STIFFEST and 4. */
static double choose_step(const struct tk_drum_plan *plan)
{
    const struct tk_drum *drum = plan->drum;
    double rate_hz = LEAST_RATE_HZ, give = drum->cavity.port_m4_per_kg;
    for (int i = 0; i < drum->head_count; i++) {
        rate_hz = fmax(rate_hz, top_hz_of(&plan->heads[i].shapes) / TOP_OF_RATE);
        give += tk_outline_area(&drum->outline) / drum->heads[i].density_kg_m2;
    }
    double air = drum->cavity.spring_pa_per_m3 * give / (0.9 * (4 - TK_BANK_STIFFEST));
    double lead = air * drum->cavity.lead_s;
    return 1 / fmax(rate_hz, lead + sqrt(lead * lead + air));
}

/* The second difference of a mode's position is its stiffness times that position, where its
 * acceleration would give angle^2 times it. The batter's modes fade as the network comes in. */
static void place_mode(struct tk_drum_plan *plan, int which, int index)
{
    struct tk_drum_head *head = &plan->heads[which];
    const struct tk_head_mode *mode = &head->shapes.modes[index];
    struct tk_bank *bank = &head->modes.bank;
    int place = TK_RESIDUAL_MODES + index;
    double scale =
        tk_mode_bank_set(&head->modes, place, mode->hz, mode->nepers_per_s) / sqrt(mode->mass_kg);
    head->to_bank[index] = (float)scale;
    bank->input[place] = (float)(scale * mode->mean * tk_outline_area(&plan->drum->outline));
    double gain = scale * pow(2 * M_PI * mode->hz, 2) / bank->stiffness[place] *
                  tk_presence_gain(plan->drum, mode->hz) /
                  hypot(1, pow(mode->hz / plan->heads[0].treble.lowest_hz, 2));
    for (int point = 0; point < TK_POINTS; point++) {
        const struct tk_microphone *microphone = &plan->microphones[point];
        bank->output[point][place] = (float)(gain * (which ? -microphone->back : 1) *
                                             tk_microphone_hears(microphone, plan->drum, mode));
    }
}

static void design_treble(struct tk_drum_plan *plan, int which)
{
    const struct tk_drum *drum = plan->drum;
    struct tk_drum_head *head = &plan->heads[which];
    double area_m2 = tk_outline_area(&drum->outline);
    double gain = which ? tk_from_decibels(drum->wires.level_db)
                        : tk_fdn_click_gain(drum->sound.click_db) * tk_presence_gain(drum, 4000);
    head->treble = (struct tk_fdn_design){
        .skin = drum->heads[which],
        .area_m2 = area_m2,
        .perimeter_m = 2 * sqrt(M_PI * area_m2),
        .lowest_hz = which ? WIRES_LOWEST_HZ : CROSSOVER * top_hz_of(&head->shapes),
        .bright_hz = which ? drum->wires.bright_hz : drum->sound.bright_hz,
        .decay_s = drum->sound.click_decay_s,
        .gain = {gain, gain}};
}

static bool plan_head(struct tk_drum_plan *plan, int which)
{
    struct tk_drum_head *head = &plan->heads[which];
    head->to_bank = tk_allocate(head->shapes.count + 3, sizeof(float));
    if (!head->to_bank || !tk_mode_bank_plan(&head->modes, TK_RESIDUAL_MODES + head->shapes.count,
                                             plan->step_s, plan->struck.context.isa))
        return false;
    for (int place = 0; place < TK_RESIDUAL_MODES; place++) {
        head->modes.bank.stiffness[place] = RESIDUAL_STIFFNESS;
        head->modes.bank.loss[place] = RESIDUAL_LOSS;
    }
    design_treble(plan, which);
    for (int i = 0; i < head->shapes.count; i++)
        place_mode(plan, which, i);
    return true;
}

void tk_drum_head_shape(const struct tk_drum_head *head, struct tk_spot spot, double radius_m,
                        float *shape)
{
    memset(shape, 0, head->modes.size * sizeof *shape);
    shape += TK_RESIDUAL_MODES;
    tk_head_shapes_at(&head->shapes, spot, radius_m, shape);
    for (int i = 0; i < head->shapes.count; i += 4)
        tk_quad_store(shape + i, tk_quad_load(shape + i) * tk_quad_load(head->to_bank + i));
}

static bool fill(struct tk_drum_plan *plan)
{
    const struct tk_drum *drum = plan->drum;
    if (!choose_modes(plan, plan->struck.context.quality))
        return false;
    plan->step_s = choose_step(plan);
    plan->struck.rate_hz = 1 / plan->step_s;
    for (int point = 0; point < TK_POINTS; point++)
        plan->microphones[point] = tk_microphone_at(drum, point);
    for (int i = 0; i < drum->head_count; i++)
        if (!plan_head(plan, i))
            return false;
    if (!plan->struck.context.full_model)
        tk_mode_bank_cut_input(&plan->heads[0].modes, TK_AIR_MODES);
    if (!tk_wires_plan(plan) || !tk_shell_plan(&plan->shell, drum, &plan->struck.context))
        return false;
    double modes =
        plan->heads[0].modes.size + plan->heads[1].modes.size * (1 + 0.9 * plan->wire_count);
    plan->struck.cost =
        FIXED_COST + MODE_S * modes * plan->struck.rate_hz *
                         tk_drum_note_ratio(drum, (drum->lowest_note + drum->highest_note) / 2.0);
    return true;
}

struct tk_drum_plan *tk_drum_plan_new(const struct tk_drum *drum, const struct tk_context *context)
{
    struct tk_drum_plan *plan = tk_allocate(1, sizeof *plan);
    if (!plan)
        return NULL;
    plan->drum = drum;
    plan->struck = (struct tk_struck_plan){
        .type = &tk_drum_body_type,
        .context = *context,
        .own_note = drum->kind == TK_KETTLE ? tk_hz_to_note(drum->pitch_hz) : 0,
        .reach_semitones = TK_KETTLE_REACH,
        .lowest_note = drum->lowest_note,
        .highest_note = drum->highest_note};
    if (fill(plan))
        return plan;
    tk_drum_plan_free(plan);
    return NULL;
}

void tk_drum_plan_free(struct tk_drum_plan *plan)
{
    if (!plan)
        return;
    for (int i = 0; i < 2; i++) {
        tk_head_shapes_free(&plan->heads[i].shapes);
        free(plan->heads[i].to_bank);
        tk_mode_bank_free(&plan->heads[i].modes);
    }
    tk_mode_bank_free(&plan->shell);
    free(plan->wire_shapes);
    free(plan);
}
