/* The models membrane, drum and timpani. A membrane is a grid, and the others are modes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/drum_plan.h"
#include "engine/membrane/grid_body.h"
#include "engine/struck/calibration.h"
#include "engine/struck/keys.h"
#include "engine/struck/voice.h"

/* A whole drum's cost is bounded, since its modes are counted. */
static bool check_cost(const struct tk_ini *ini, const struct tk_drum *drum, struct tk_error *error)
{
    if (drum->kind != TK_BARE_HEAD)
        return true;
    struct tk_membrane_size size = tk_membrane_size(drum, TK_STANDARD);
    char what[80], remedy[80];
    snprintf(what, sizeof what, "%.0f nodes at %.0f steps a second", size.nodes, 1 / size.step_s);
    snprintf(remedy, sizeof remedy,
             "a less narrow head with a pitch of 30 to 1000 Hz (this has %.4g)", drum->pitch_hz);
    return tk_check_cost(size.cost, tk_ini_place(ini, "head", "size"), what, remedy, error);
}

static void set_traits(const struct tk_drum *drum, struct tk_traits *traits)
{
    static const enum tk_param_id always[] = {TK_P_STRIKE, TK_P_MUTED, TK_P_BEND};
    static const enum tk_param_id with_sticks[] = {TK_P_FLAM,  TK_P_DRAG,  TK_P_BUZZ,
                                                   TK_P_SWIRL, TK_P_SWEEP, TK_P_STICKS};
    tk_struck_traits(traits);
    traits->pushable = true;
    traits->voicing = drum->kind == TK_KETTLE ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = drum->lowest_note;
    traits->highest_note = drum->highest_note;
    for (int i = 0; i < TK_COUNT(always); i++)
        traits->takes[always[i]] = true;
    traits->takes[drum->kind == TK_KETTLE ? TK_P_PEDAL : TK_P_PRESS] = true;
    traits->takes[TK_P_RIM] = traits->takes[TK_P_CROSS] = drum->kind == TK_WHOLE_DRUM;
    bool sticks = drum->kind == TK_WHOLE_DRUM && tk_striker_is_stick(&drum->striker) &&
                  drum->cane.grip_n == 0;
    for (int i = 0; i < TK_COUNT(with_sticks); i++)
        traits->takes[with_sticks[i]] = sticks;
    traits->takes[TK_P_SLAP] = traits->takes[TK_P_BASS] =
        drum->striker.type == TK_HAND || drum->striker.type == TK_FINGER;
    traits->takes[TK_P_SNARES] = drum->wires.count > 0;
}

static void *describe(const struct tk_ini *ini, enum tk_drum_kind kind, struct tk_traits *traits,
                      struct tk_error *error)
{
    struct tk_drum *drum = tk_allocate(1, sizeof *drum);
    if (!drum) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    if (!tk_drum_read(ini, kind, drum, error) || !check_cost(ini, drum, error)) {
        free(drum);
        return NULL;
    }
    set_traits(drum, traits);
    return drum;
}

static void *describe_membrane(const struct tk_ini *ini, struct tk_traits *traits,
                               struct tk_error *error)
{
    return describe(ini, TK_BARE_HEAD, traits, error);
}

static void *describe_drum(const struct tk_ini *ini, struct tk_traits *traits,
                           struct tk_error *error)
{
    return describe(ini, TK_WHOLE_DRUM, traits, error);
}

static void *describe_timpani(const struct tk_ini *ini, struct tk_traits *traits,
                              struct tk_error *error)
{
    return describe(ini, TK_KETTLE, traits, error);
}

static void *plan_membrane(const void *description, const struct tk_context *context,
                           struct tk_error *error)
{
    const struct tk_drum *drum = description;
    const double *heard = tk_grid_heard_at(&drum->outline);
    struct tk_calibration calibration = {.level_db = drum->sound.level_db,
                                         .listen_s = 0.015,
                                         .stroke_count = 1,
                                         .strokes = {tk_hardest_stroke_at(heard[0], heard[1])}};
    struct tk_grid_plan *plan = tk_grid_plan_new(drum, context);
    if (plan && tk_struck_set_level(&plan->struck, &calibration))
        return plan;
    tk_grid_plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void *plan_drum(const void *description, const struct tk_context *context,
                       struct tk_error *error)
{
    const struct tk_drum *drum = description;
    struct tk_calibration calibration = {
        .level_db = drum->sound.level_db,
        .listen_s = 0.015,
        .stroke_count = drum->kind == TK_WHOLE_DRUM ? 2 : 1,
        .strokes = {tk_hardest_stroke_at(0.92, 0.5), tk_hardest_stroke(TK_P_RIM)}};
    struct tk_drum_plan *plan = tk_drum_plan_new(drum, context);
    if (plan && tk_struck_set_level(&plan->struck, &calibration))
        return plan;
    tk_drum_plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void free_membrane(void *plan)
{
    tk_grid_plan_free(plan);
}

static void free_drum(void *plan)
{
    tk_drum_plan_free(plan);
}

static void report_membrane(const void *memory, char *text, size_t size)
{
    const struct tk_grid_plan *plan = memory;
    snprintf(text, size, "%.1f Hz at %.0f N/m; %s, %.0f nodes at %.0f steps a second",
             plan->drum->pitch_hz, plan->drum->heads[0].tension_n_per_m,
             tk_scheme_names[plan->drum->scheme], plan->size.nodes, plan->struck.rate_hz);
}

static void report_drum(const void *memory, char *text, size_t size)
{
    const struct tk_drum_plan *plan = memory;
    snprintf(text, size,
             "%.1f Hz at %.0f N/m; %d modes at %.0f steps a second, statistical above %.0f Hz",
             plan->drum->pitch_hz, plan->drum->heads[0].tension_n_per_m,
             plan->heads[0].shapes.count + plan->heads[1].shapes.count, plan->struck.rate_hz,
             plan->heads[0].treble.lowest_hz);
}

#define DRUM_MODEL(id, body, more, most, keys, text)                                             \
    const struct tk_model tk_model_##id = {.name = #id,                                          \
                                           .help = (text),                                       \
                                           .sections = (keys),                                   \
                                           .describe = describe_##id,                            \
                                           .description_free = free,                             \
                                           .plan = plan_##body,                                  \
                                           .plan_free = free_##body,                             \
                                           .report = report_##body,                              \
                                           .extra_cost = {.standard = (more), .studio = (most)}, \
                                           TK_STRUCK_VOICE}

DRUM_MODEL(membrane, membrane, 0.6, 5, tk_membrane_sections, "A bare head, heard at one point");
DRUM_MODEL(drum, drum, 0.2, 0.8, tk_drum_sections,
           "One or two heads on a shell, with a hoop and perhaps wires");
DRUM_MODEL(timpani, drum, 0.3, 1, tk_kettle_sections,
           "Kettledrums, tuned by their air and played by note");
