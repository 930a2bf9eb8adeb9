#include "engine/bar/bar_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"

/* What holds a bar that nothing else does. */
#define CORD_HZ 12.0
#define CORD_NEPERS_PER_S 40.0

#define TUBE_Q 25.0

/* Players take harder mallets for higher bars: contact time goes with pitch to minus this power. */
#define GRADING 0.7

/* Nearer to an end that is held, a stroke would make no sound. */
static const double end_margins[] = {[TK_END_PINNED] = 0.02, [TK_END_CLAMPED] = 0.15};

const struct tk_beam_modes *tk_bar_plane_of(const struct tk_bar_description *bar, int *index)
{
    if (*index < bar->planes[0]->count)
        return bar->planes[0];
    *index -= bar->planes[0]->count;
    return bar->planes[1];
}

double tk_bar_nepers_per_s(const struct tk_bar_description *bar, double hz)
{
    return bar->viscous_nepers_per_s +
           fmax(bar->nepers_per_s + bar->nepers_per_cycle * (hz - bar->pitch_hz),
                bar->nepers_per_s * fmin(hz / bar->pitch_hz, 1));
}

void tk_bar_body_damp(struct tk_bar_body *body, double times, double nepers_per_s)
{
    const struct tk_bar_description *bar = body->plan->bar;
    body->tube.keep = (float)exp(-2 * nepers_per_s / body->rate_hz);
    if (body->string)
        tk_loaded_string_damp(body->string,
                              times * tk_bar_nepers_per_s(bar, bar->pitch_hz) + nepers_per_s);
    else
        tk_modal_damp(&body->modal, times, nepers_per_s);
}

static void place_mode(struct tk_bar_body *body, int place)
{
    const struct tk_bar_description *bar = body->plan->bar;
    int index = place;
    const struct tk_beam_modes *plane = tk_bar_plane_of(bar, &index);
    double own_hz = plane->hz[index] * bar->speed_up, hz = own_hz * body->pitch_hz / bar->pitch_hz;
    double unit_mass = 1 / sqrt(bar->mass_kg), scale = 0;
    if (hz == 0)
        scale = tk_modal_set(&body->modal, place, CORD_HZ, CORD_NEPERS_PER_S, 0);
    else if (hz <= TK_BAR_TOP_HZ)
        scale = tk_modal_set(&body->modal, place, hz, tk_bar_nepers_per_s(bar, hz),
                             unit_mass * tk_beam_shape(plane, index, bar->listen_at) /
                                 (1 + pow(bar->cutoff_hz / own_hz, 2)));
    else
        tk_modal_clear(&body->modal, place);
    body->scales[place] =
        (float)(scale * unit_mass * (plane == bar->planes[0] ? 1 : bar->sideways));
}

/* Every note is the same bar with all its frequencies scaled, so that all are in tune alike. */
void tk_bar_body_set_pitch(struct tk_bar_body *body, double pitch_hz)
{
    tk_bar_body_rest(body);
    body->pitch_hz = pitch_hz;
    for (int place = 0; place < body->plan->mode_count; place++)
        place_mode(body, place);
    double turn = 2 * sin(M_PI * fmin(pitch_hz / body->rate_hz, 0.4));
    body->tube = (struct tk_bar_tube){.turn = (float)turn, .loss = (float)(turn / TUBE_Q)};
}

static bool make_string(struct tk_bar_body *body)
{
    const struct tk_bar_description *bar = body->plan->bar;
    body->string = tk_allocate(1, sizeof *body->string);
    if (!body->string)
        return false;
    double square = bar->speed_up * bar->speed_up;
    tk_loaded_string_init(body->string, square * bar->beam.tension, square * bar->beam.foundation,
                          bar->mass_kg, body->plan->context.isa);
    body->rate_hz = 1 / body->string->step_s;
    return true;
}

bool tk_bar_body_init(struct tk_bar_body *body, const struct tk_bar_plan *plan)
{
    *body = (struct tk_bar_body){.plan = plan, .rate_hz = TK_BAR_RATE_HZ};
    int rows = (plan->mode_count - 1) / TK_MODE_CLASSES + 1;
    if (!(plan->bar->scheme == TK_BAR_MODES
              ? tk_modal_init(&body->modal, rows, body->rate_hz, plan->context.isa)
              : make_string(body)))
        return false;
    tk_bar_body_set_pitch(body, plan->bar->pitch_hz);
    tk_bar_body_damp(body, 1, 0);
    return true;
}

void tk_bar_body_free(struct tk_bar_body *body)
{
    tk_modal_free(&body->modal);
    free(body->string);
}

void tk_bar_body_strike(struct tk_bar_body *body, double velocity, double x)
{
    const struct tk_bar_description *bar = body->plan->bar;
    struct tk_striker stick = bar->stick;
    stick.law.stiffness_n *=
        pow(body->pitch_hz / bar->stick_hz, GRADING * (stick.law.exponent + 1));
    x = fmin(fmax(x, end_margins[bar->beam.ends[0]]), 1 - end_margins[bar->beam.ends[1]]);
    if (body->string) {
        tk_loaded_string_strike(body->string, &stick, velocity, x);
        return;
    }
    for (int place = 0; place < body->plan->mode_count; place++) {
        int index = place;
        const struct tk_beam_modes *plane = tk_bar_plane_of(bar, &index);
        body->modal.struck[place] = body->scales[place] * tk_beam_shape(plane, index, x);
    }
    tk_modal_strike(&body->modal, &stick, velocity);
}

bool tk_bar_body_touched(const struct tk_bar_body *body)
{
    return body->string ? body->string->contact.active : body->modal.contact.active;
}

static float step_modes(struct tk_modal *modal)
{
    float no_rings[TK_MODE_RINGS][TK_MODE_CLASSES] = {0};
    if (modal->contact.active)
        tk_modal_touch(modal);
    return modal->step(&modal->modes, no_rings);
}

/* At the tube's own frequency its flow equals the drive. */
static float step_tube(struct tk_bar_tube *tube, float drive)
{
    tube->flow *= tube->keep;
    tube->flow += tube->loss * (drive - tube->flow) - tube->turn * tube->pressure;
    tube->pressure += tube->turn * (1 - tube->loss / 2) * tube->flow;
    return tube->flow;
}

void tk_bar_body_run(void *memory, float *samples, int count)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    int junction = body->string ? tk_loaded_string_junction(body->string, bar->listen_at) : 0;
    for (int i = 0; i < count; i++) {
        float velocity =
            body->string ? tk_loaded_string_step(body->string, junction) : step_modes(&body->modal);
        samples[i] = body->plan->gain *
                     (velocity + (float)bar->resonator * step_tube(&body->tube, velocity));
    }
}

void tk_bar_body_rest(struct tk_bar_body *body)
{
    if (body->string)
        tk_loaded_string_rest(body->string);
    else
        tk_modal_rest(&body->modal);
    body->tube.flow = body->tube.pressure = 0;
}
