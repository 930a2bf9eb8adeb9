/* `model = bar`: one bar, string or folded shell, or one for each note. */
#include <stdio.h>
#include <stdlib.h>

#include "engine/bar/bar_body.h"
#include "engine/base/memory.h"
#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_bar_description *bar = tk_bar_read(ini, error);
    if (!bar)
        return NULL;
    traits->voicing = bar->lowest_note > 0 ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = bar->lowest_note;
    traits->highest_note = bar->highest_note;
    tk_struck_traits(traits);
    traits->pushable = true;
    traits->takes[TK_P_STRIKE] = traits->takes[TK_P_MUTED] = true;
    traits->takes[TK_P_BEND] = traits->voicing == TK_PER_NOTE;
    traits->takes[TK_P_PEDAL] = isfinite(bar->release_s);
    traits->takes[TK_P_MOTOR] = bar->motor_depth > 0;
    return bar;
}

static void description_free(void *bar)
{
    tk_bar_free(bar);
}

static double cost_of(const struct tk_bar_plan *plan)
{
    const struct tk_bar_description *bar = plan->bar;
    double rate_hz = plan->struck.rate_hz;
    if (bar->scheme == TK_BAR_MODES)
        return rate_hz * (200e-9 + plan->mode_count * 2.2e-9);
    double sections = tk_loaded_design_of(&bar->beam, bar->speed_up).sections;
    return rate_hz * (200e-9 + sections * 3.5e-9);
}

static bool fill_plan(struct tk_bar_plan *plan, const struct tk_bar_description *bar,
                      const struct tk_context *context)
{
    *plan = (struct tk_bar_plan){.struck = {.type = &tk_bar_body_type,
                                            .context = *context,
                                            .rate_hz = tk_bar_rate_hz(bar),
                                            .lowest_note = bar->lowest_note,
                                            .highest_note = bar->highest_note},
                                 .bar = bar,
                                 .pa_s_per_m = (float)tk_surface_pa_s_per_m(bar->area_m2)};
    for (int i = 0; i < bar->family_count; i++)
        plan->mode_count += bar->families[i].modes->count;
    if (bar->folded)
        plan->air = tk_folded_shell_air(&bar->shell);
    plan->struck.cost = cost_of(plan);
    struct tk_calibration calibration = {.level_db = bar->level_db,
                                         .listen_s = 0.03,
                                         .stroke_count = 3,
                                         .strokes = {tk_hardest_stroke_at(0, 0),
                                                     tk_hardest_stroke_at(1, 0),
                                                     tk_hardest_stroke_at(bar->listen_at, 0)}};
    return tk_struck_set_level(&plan->struck, &calibration);
}

static void *plan_new(const void *description, const struct tk_context *context,
                      struct tk_error *error)
{
    struct tk_bar_plan *plan = tk_allocate(1, sizeof *plan);
    if (plan && fill_plan(plan, description, context))
        return plan;
    free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void report(const void *memory, char *text, size_t size)
{
    const struct tk_bar_plan *plan = memory;
    const struct tk_beam_modes *modes = plan->bar->families[0].modes;
    if (!modes) {
        snprintf(text, size, "a waveguide at %.1f Hz", plan->bar->pitch_hz);
        return;
    }
    if (plan->bar->folded) {
        snprintf(text, size, "%d modes from %.1f Hz, round air at %.0f Hz", plan->mode_count,
                 plan->bar->pitch_hz, plan->air.hz);
        return;
    }
    const double *hz = modes->hz + modes->rigid;
    int used = snprintf(text, size, "%d modes from %.1f Hz, in the ratios 1", plan->mode_count,
                        plan->bar->pitch_hz);
    for (int i = 1; i < 4 && modes->rigid + i < modes->count && (size_t)used < size; i++)
        used += snprintf(text + used, size - used, ", %.3f", hz[i] / hz[0]);
}

const struct tk_model tk_model_bar = {
    .name = "bar",
    .help = "A bar, a stiff string or a folded shell, alone or one for each note",
    .sections = tk_bar_sections,
    .describe = describe,
    .description_free = description_free,
    .plan = plan_new,
    .plan_free = free,
    .report = report,
    TK_STRUCK_VOICE,
};
