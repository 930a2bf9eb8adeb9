/* The analysis of a bar or a string, at the pitch that its file gives. */
#include <stdio.h>

#include "engine/analysis/closed_forms.h"
#include "engine/analysis/mode_analysis.h"
#include "engine/bar/bar_body.h"

struct probe {
    struct tk_bar_body *body;
    int place; /* of a mode; or the half waves along a waveguide */
    double expected_hz, expected_decay_s;
};

static double hz_in(const struct tk_bar_description *bar, int place)
{
    const struct tk_bar_family *family = tk_bar_family_of(bar, &place);
    return family->modes->hz[place] * bar->speed_up;
}

static float shape_at(const void *memory, double x, double y)
{
    (void)y;
    const struct probe *probe = memory;
    if (probe->body->string)
        return (float)sin(M_PI * probe->place * x);
    int index = probe->place;
    const struct tk_bar_family *family = tk_bar_family_of(probe->body->plan->bar, &index);
    return tk_beam_shape(family->modes, index, x);
}

static double step(void *memory)
{
    struct probe *probe = memory;
    const struct tk_loaded_string *string = probe->body->string;
    float sound;
    tk_bar_body_type.step(probe->body, NULL, (float *[]){&sound, &sound}, 1);
    if (!string)
        return probe->body->modal.modes.position[probe->place];
    double sum = 0;
    for (int i = 1; i < string->design.sections; i++)
        sum += shape_at(probe, (double)i / string->design.sections, 0) *
               tk_loaded_velocity(&string->waves[string->now], i, string->shares);
    return sum;
}

/* Sets the lowest mode above `hz` moving, and says what theory expects. False if there is none. */
static bool start_mode(struct probe *probe, double hz, struct tk_analysed_mode *found)
{
    const struct tk_bar_description *bar = probe->body->plan->bar;
    probe->expected_hz = TK_BAR_TOP_HZ;
    for (int place = 0; place < probe->body->plan->mode_count; place++)
        if (hz_in(bar, place) > hz && hz_in(bar, place) < probe->expected_hz) {
            probe->place = place;
            probe->expected_hz = hz_in(bar, place);
        }
    int index = probe->place;
    const struct tk_bar_family *family = tk_bar_family_of(bar, &index);
    int across = (int)(family - bar->families), along = index - family->modes->rigid + 1;
    if (bar->folded)
        snprintf(found->name, sizeof found->name, "%d,%d", across + 1, along);
    else
        snprintf(found->name, sizeof found->name, "%d%s", along, across ? " sideways" : "");
    found->theory_hz =
        across || bar->folded ? NAN : bar->speed_up * tk_uniform_beam_hz(&bar->beam, index);
    found->theory_decay_s = NAN;
    probe->expected_decay_s = TK_60_DB_NEPERS / tk_bar_nepers_per_s(bar, probe->expected_hz);
    probe->body->modal.modes.ahead[probe->place] = 1;
    return probe->expected_hz < TK_BAR_TOP_HZ;
}

/* The same for the next mode of a waveguide. */
static bool start_wave(struct probe *probe, struct tk_analysed_mode *found)
{
    const struct tk_bar_description *bar = probe->body->plan->bar;
    struct tk_loaded_string *string = probe->body->string;
    probe->place++;
    snprintf(found->name, sizeof found->name, "%d", probe->place);
    probe->expected_hz = found->theory_hz =
        bar->speed_up * tk_uniform_beam_hz(&bar->beam, probe->place - 1);
    probe->expected_decay_s = found->theory_decay_s =
        TK_60_DB_NEPERS / tk_bar_nepers_per_s(bar, bar->pitch_hz);
    struct tk_loaded_waves *waves = &string->waves[string->now];
    for (int i = 1; i < string->design.sections; i++)
        waves->from_left[i] = waves->from_right[i] = waves->from_moment[1][i] =
            shape_at(probe, (double)i / string->design.sections, 0);
    return 2 * probe->place <= string->design.sections &&
           found->theory_hz < 0.4 * probe->body->plan->struck.rate_hz;
}

bool tk_bar_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    struct probe probe = {0};
    struct tk_bar_body *body = probe.body = tk_bar_body_type.create(plan, 0);
    if (!body)
        return false;
    for (double hz = 0; analysis->count < most; analysis->count++) {
        struct tk_analysed_mode *found = &analysis->modes[analysis->count];
        tk_bar_body_type.rest(body);
        if (!(body->string ? start_wave(&probe, found) : start_mode(&probe, hz, found)))
            break;
        hz = probe.expected_hz;
        tk_mode_measure(step, &probe, 1 / body->plan->struck.rate_hz, hz, probe.expected_decay_s,
                        &found->measured);
        tk_mode_sample_shape(shape_at, &probe, &found->measured);
    }
    analysis->scheme = body->string ? "waveguide" : "modes";
    analysis->pitch_hz = body->pitch_hz;
    analysis->rate_hz = body->plan->struck.rate_hz;
    analysis->nodes = body->string ? body->string->design.sections : body->plan->mode_count;
    analysis->outline =
        (struct tk_outline){.half_width_m = 1, .half_height_m = 0.2}; /* only for drawing */
    tk_bar_body_type.destroy(body);
    return true;
}
