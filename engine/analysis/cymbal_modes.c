/* The analysis of a cymbal, or of a hi-hat's top one with the pedal open. */
#include <stdio.h>
#include <string.h>

#include "engine/analysis/closed_forms.h"
#include "engine/analysis/mode_analysis.h"
#include "engine/cymbal/cymbal_keys.h"

#define SMALL_AMPLITUDE 1e-10f

struct probe {
    struct tk_cymbal_body body;
    const struct tk_cymbal_mode *mode;
};

static double step(void *memory)
{
    struct probe *probe = memory;
    tk_cymbal_body_step(&probe->body);
    if (probe->body.plan->design->rim_touches)
        memset(probe->body.classes[TK_RING_RIM], 0, sizeof probe->body.classes[TK_RING_RIM]);
    return probe->body.modal.modes.position[probe->mode->place];
}

static float shape_at(const void *memory, double x, double y)
{
    const struct probe *probe = memory;
    double radius = 2 * hypot(x - 0.5, y - 0.5);
    if (radius > 1)
        return 0;
    return tk_cymbal_radial_shape(probe->body.plan, probe->mode, tk_shell_station_at(radius)) *
           (float)cos(probe->mode->diameters * atan2(y - 0.5, x - 0.5));
}

/* The first twin of the lowest mode above a frequency, or null. */
static const struct tk_cymbal_mode *next_above(const struct tk_cymbal_plan *plan, double hz)
{
    const struct tk_cymbal_mode *next = NULL;
    for (const struct tk_cymbal_mode *mode = plan->modes; mode < plan->modes + plan->count; mode++)
        if (mode->hz > hz && (!next || mode->hz < next->hz))
            next = mode;
    return next;
}

/* NAN unless the plate is flat and uniform. */
static double flat_plate_hz(const struct tk_plate *plate, int diameters, int circles)
{
    if (plate->rise_m + plate->cup_rise_m + plate->flange_m + plate->taper > 0)
        return NAN;
    double poisson = plate->material.poisson, kappa = tk_plate_kappa(plate, plate->thickness_m);
    return tk_free_plate_eigenvalue(diameters, circles, poisson) * kappa /
           (2 * M_PI * plate->radius_m * plate->radius_m);
}

static void measure(struct probe *probe, struct tk_analysed_mode *found)
{
    const struct tk_cymbal_plan *plan = probe->body.plan;
    const struct tk_cymbal_mode *mode = probe->mode;
    snprintf(found->name, sizeof found->name, "(%d,%d)", mode->diameters, mode->circles);
    found->theory_hz = flat_plate_hz(&plan->design->plate, mode->diameters, mode->circles);
    found->theory_decay_s = NAN;
    double decay_s = TK_60_DB_NEPERS * plan->modal.step_s / plan->modal.loss[probe->mode->place];
    tk_cymbal_body_rest(&probe->body);
    probe->body.modal.modes.ahead[probe->mode->place] = SMALL_AMPLITUDE;
    tk_mode_measure(step, probe, plan->modal.step_s, mode->hz, decay_s, &found->measured);
    tk_mode_sample_shape(shape_at, probe, &found->measured);
}

bool tk_cymbal_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_cymbal_plan *top = tk_cymbal_top(plan);
    struct probe probe = {.mode = next_above(top, 0)};
    if (!tk_cymbal_body_init(&probe.body, top))
        return false;
    for (; probe.mode && analysis->count < most; probe.mode = next_above(top, probe.mode->hz))
        measure(&probe, &analysis->modes[analysis->count++]);
    tk_modal_free(&probe.body.modal);
    analysis->scheme = "modes";
    analysis->pitch_hz = next_above(top, 0)->hz;
    analysis->rate_hz = 1 / top->modal.step_s;
    analysis->nodes = top->count;
    analysis->outline = (struct tk_outline){.round = true,
                                            .half_width_m = top->design->plate.radius_m,
                                            .half_height_m = top->design->plate.radius_m};
    return true;
}
