/* The models membrane, drum and timpani. They differ only in what a file may say. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/drum_body.h"
#include "engine/struck/calibration.h"
#include "engine/struck/keys.h"
#include "engine/struck/voice.h"

static bool check_cost(const struct tk_ini *ini, const struct tk_drum *drum, struct tk_error *error)
{
    struct tk_drum_size size = tk_drum_size(drum, TK_STANDARD);
    double ratio = fmax(1, tk_drum_note_ratio(drum, drum->highest_note));
    char what[80], remedy[80];
    snprintf(what, sizeof what, "%.0f nodes at %.0f steps a second", size.nodes,
             ratio / size.step_s);
    snprintf(remedy, sizeof remedy,
             "a less narrow head with a pitch of 30 to 1000 Hz (this has %.4g)", drum->pitch_hz);
    return tk_check_cost(size.cost * ratio, tk_ini_place(ini, "head", "size"), what, remedy, error);
}

static void set_traits(const struct tk_drum *drum, struct tk_traits *traits)
{
    static const enum tk_param_id always[] = {TK_P_STRIKE, TK_P_MUTED, TK_P_BEND};
    tk_struck_traits(traits);
    traits->voicing = drum->kind == TK_KETTLE ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = drum->lowest_note;
    traits->highest_note = drum->highest_note;
    for (int i = 0; i < TK_COUNT(always); i++)
        traits->takes[always[i]] = true;
    traits->takes[drum->kind == TK_KETTLE ? TK_P_PEDAL : TK_P_PRESS] = true;
    traits->takes[TK_P_RIM] = traits->takes[TK_P_CROSS] = drum->kind == TK_WHOLE_DRUM;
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

static bool set_level(struct tk_drum_plan *plan)
{
    const struct tk_drum *drum = plan->drum;
    const double *ear = tk_drum_heard_at[!drum->outline.round];
    struct tk_calibration calibration = {
        .level_db = drum->sound.level_db,
        .listen_s = 0.015,
        .stroke_count = drum->kind == TK_WHOLE_DRUM ? 2 : 1,
        .strokes = {tk_hardest_stroke_at(ear[0], ear[1]), tk_hardest_stroke(TK_P_RIM)}};
    return tk_struck_set_level(&plan->struck, &calibration);
}

static void *make_plan(const void *description, const struct tk_context *context,
                       struct tk_error *error)
{
    struct tk_drum_plan *plan = tk_drum_plan_new(description, context);
    if (plan && set_level(plan))
        return plan;
    tk_drum_plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void free_plan(void *plan)
{
    tk_drum_plan_free(plan);
}

static void report(const void *plan, char *text, size_t size)
{
    const struct tk_drum_plan *own = plan;
    const struct tk_skin *batter = &own->drum->heads[0];
    snprintf(text, size, "%.1f Hz at %.0f N/m; %s, %.0f nodes at %.0f steps a second",
             own->drum->pitch_hz, batter->density_kg_m2 * pow(batter->speed_m_per_s, 2),
             tk_scheme_names[own->drum->scheme], own->size.nodes, 1 / own->size.step_s);
}

#define DRUM_MODEL(id, keys, text)                                    \
    const struct tk_model tk_model_##id = {.name = #id,               \
                                           .help = (text),            \
                                           .sections = (keys),        \
                                           .describe = describe_##id, \
                                           .description_free = free,  \
                                           .plan = make_plan,         \
                                           .plan_free = free_plan,    \
                                           .report = report,          \
                                           TK_STRUCK_VOICE}

DRUM_MODEL(membrane, tk_membrane_sections, "A bare head, heard at one point");
DRUM_MODEL(drum, tk_drum_sections, "One or two heads on a shell, with a hoop and perhaps wires");
DRUM_MODEL(timpani, tk_kettle_sections, "Kettledrums, tuned by their air and played by note");
