#include "engine/bar/bar_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"

/* What holds a bar that nothing else does. */
#define CORD_HZ 12.0
#define CORD_NEPERS_PER_S 40.0

#define TUBE_Q 25.0

enum { LOWEST_NOTE = 11, HIGHEST_NOTE = 114 }; /* notes beyond move by octaves */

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

/* A hand or a damper is taken to stop the tube too. */
static void damp(void *memory, const struct tk_damping *damping)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    double more = damping->nepers_per_s + body->released * TK_60_DB_NEPERS / bar->release_s;
    double rate_hz = body->plan->struck.rate_hz;
    double warped = tan(M_PI * fmin(body->pitch_hz / rate_hz, 0.4)) / M_PI;
    tk_resonator_tune(&body->tube, (float)warped,
                      (float)(1 / (1 / TUBE_Q + more / (M_PI * body->pitch_hz))));
    if (body->string)
        tk_loaded_string_damp(body->string,
                              damping->times * tk_bar_nepers_per_s(bar, bar->pitch_hz) + more);
    else
        tk_modal_damp(&body->modal, damping->times, more);
}

static void rest(void *memory)
{
    struct tk_bar_body *body = memory;
    if (body->string)
        tk_loaded_string_rest(body->string);
    else
        tk_modal_rest(&body->modal);
    body->tube.band = body->tube.low = 0;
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
static void set_pitch(struct tk_bar_body *body, double pitch_hz)
{
    rest(body);
    body->pitch_hz = pitch_hz;
    for (int place = 0; place < body->plan->mode_count; place++)
        place_mode(body, place);
}

double tk_bar_rate_hz(const struct tk_bar_description *bar)
{
    double square = bar->speed_up * bar->speed_up;
    return bar->scheme == TK_BAR_MODES ? TK_BAR_RATE_HZ
                                       : tk_loaded_string_rate_hz(square * bar->beam.tension,
                                                                  square * bar->beam.foundation);
}

static bool make_string(struct tk_bar_body *body)
{
    const struct tk_bar_description *bar = body->plan->bar;
    body->string = tk_allocate(1, sizeof *body->string);
    if (!body->string)
        return false;
    double square = bar->speed_up * bar->speed_up;
    tk_loaded_string_init(body->string, square * bar->beam.tension, square * bar->beam.foundation,
                          bar->mass_kg, body->plan->struck.context.isa);
    return true;
}

static void destroy(void *memory)
{
    struct tk_bar_body *body = memory;
    tk_modal_free(&body->modal);
    free(body->string);
    free(body);
}

static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    (void)seed;
    struct tk_bar_body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    const struct tk_bar_plan *plan = body->plan = (const struct tk_bar_plan *)struck;
    int rows = (plan->mode_count - 1) / TK_MODE_CLASSES + 1;
    if (!(plan->bar->scheme == TK_BAR_MODES
              ? tk_modal_init(&body->modal, rows, struck->rate_hz, struck->context.isa)
              : make_string(body))) {
        destroy(body);
        return NULL;
    }
    set_pitch(body, plan->bar->pitch_hz);
    damp(body, &TK_UNDAMPED);
    return body;
}

static void choose_bar(struct tk_bar_body *body, double note)
{
    double pitch_hz = tk_note_to_hz(
        tk_fold_octaves(note, LOWEST_NOTE, fmax(body->plan->bar->highest_note + 1, HIGHEST_NOTE)));
    if (pitch_hz != body->pitch_hz)
        set_pitch(body, pitch_hz);
}

static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    if (bar->lowest_note > 0 && !isnan(stroke->pitch))
        choose_bar(body, stroke->pitch);
    body->released = false;

    struct tk_striker stick = bar->stick;
    stick.law.stiffness_n *=
        pow(body->pitch_hz / bar->stick_hz, GRADING * (stick.law.exponent + 1));
    double speed_m_per_s = tk_striker_speed(&stick, stroke->velocity);
    double x =
        fmin(fmax(stroke->placed ? stroke->x : bar->strike_at, end_margins[bar->beam.ends[0]]),
             1 - end_margins[bar->beam.ends[1]]);
    if (body->string) {
        tk_loaded_string_strike(body->string, &stick, speed_m_per_s, x);
        return;
    }
    for (int place = 0; place < body->plan->mode_count; place++) {
        int index = place;
        const struct tk_beam_modes *plane = tk_bar_plane_of(bar, &index);
        body->modal.struck[place] = body->scales[place] * tk_beam_shape(plane, index, x);
    }
    tk_modal_strike(&body->modal, &stick, speed_m_per_s);
}

static void release(void *memory, float pitch)
{
    (void)pitch;
    ((struct tk_bar_body *)memory)->released = true;
}

static bool driven(const void *memory)
{
    const struct tk_bar_body *body = memory;
    return body->string ? body->string->contacts.active : body->modal.contacts.active;
}

/* One step, which returns the velocity that is heard. */
static float step_bar(struct tk_bar_body *body, int junction, float pressure_pa)
{
    double pa_s_per_m = body->plan->pa_s_per_m;
    if (body->string) {
        if (pressure_pa != 0)
            tk_loaded_string_push(body->string, junction,
                                  pressure_pa * tk_receiving_area_m2(pa_s_per_m));
        return tk_loaded_string_step(body->string, junction);
    }
    float no_rings[TK_MODE_RINGS][TK_MODE_CLASSES] = {0};
    if (pressure_pa != 0)
        tk_modal_listen(&body->modal, pa_s_per_m, pressure_pa);
    if (body->modal.contacts.active)
        tk_modal_touch(&body->modal);
    return body->modal.step(&body->modal.modes, no_rings).heard;
}

/* At its own frequency and undamped, the tube's flow equals the bar's velocity. */
static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    int junction = body->string ? tk_loaded_string_junction(body->string, bar->listen_at) : 0;
    float tube_gain = (float)(bar->resonator / TUBE_Q);
    for (int i = 0; i < count; i++) {
        float velocity = step_bar(body, junction, in ? in[i] : 0);
        velocity += tube_gain * tk_resonator_step(&body->tube, velocity).band;
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = body->plan->pa_s_per_m * velocity;
    }
}

const struct tk_body_type tk_bar_body_type = {
    .tape_nepers_per_s = 15,
    .choke_nepers_per_s = 50,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .release = release,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};
