#include "engine/bar/bar_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"

/* What holds a bar that nothing else does. */
#define CORD_HZ 12.0
#define CORD_NEPERS_PER_S 40.0

#define TUBE_Q 25.0

/* Openings of the tubes in a second. */
#define SLOWEST_MOTOR_HZ 1.0f
#define FASTEST_MOTOR_HZ 10.0f

enum { LOWEST_NOTE = 11, HIGHEST_NOTE = 114 }; /* notes beyond move by octaves */

/* Players take harder mallets for higher bars: contact time goes with pitch to minus this power. */
#define GRADING 0.7

/* Nearer to an end that is held, a stroke would make no sound. */
static const double end_margins[] = {[TK_END_PINNED] = 0.02, [TK_END_CLAMPED] = 0.15};

const struct tk_bar_family *tk_bar_family_of(const struct tk_bar_description *bar, int *index)
{
    const struct tk_bar_family *family = bar->families;
    for (; *index >= family->modes->count; family++)
        *index -= family->modes->count;
    return family;
}

double tk_bar_nepers_per_s(const struct tk_bar_description *bar, double hz)
{
    return bar->viscous_nepers_per_s +
           fmax(bar->nepers_per_s + bar->nepers_per_cycle * (hz - bar->pitch_hz),
                bar->nepers_per_s * fmin(hz / bar->pitch_hz, 1));
}

static void tune_air(struct tk_resonator *air, const struct tk_bar_plan *plan,
                     struct tk_air_resonance resonance, double more_nepers_per_s)
{
    double warped = tan(M_PI * fmin(resonance.hz / plan->struck.rate_hz, 0.4)) / M_PI;
    tk_resonator_tune(
        air, (float)warped,
        (float)(1 / (1 / resonance.quality + more_nepers_per_s / (M_PI * resonance.hz))));
}

/* A hand or a damper is taken to stop the tube too. */
static void damp(void *memory, const struct tk_damping *damping)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    double touch = body->released * pow(1 - body->pedal, 2);
    double more = damping->nepers_per_s + touch * TK_60_DB_NEPERS / bar->release_s;
    tune_air(&body->tube, body->plan, (struct tk_air_resonance){body->pitch_hz, TUBE_Q}, more);
    if (bar->folded) {
        struct tk_air_resonance air = body->plan->air;
        air.hz *= body->pitch_hz / bar->pitch_hz;
        tune_air(&body->air, body->plan, air, 0);
    }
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
    body->tube.band = body->tube.low = body->air.band = body->air.low = 0;
}

/* The second output of a shell is the sound of the volume that it sweeps: that of a pulsating
 * sphere of the same area, whose efficiency is (k a)^2 / (1 + (k a)^2). */
static void radiate_shell(struct tk_bar_body *body, int place, double hz, double heard)
{
    const struct tk_bar_description *bar = body->plan->bar;
    int index = place;
    const struct tk_bar_family *family = tk_bar_family_of(bar, &index);
    double ka = 2 * M_PI * hz / TK_AIR_M_PER_S * sqrt(bar->area_m2 / (4 * M_PI));
    double swept = family->mean * tk_beam_swept(&family->beam, family->modes, index) /
                   (1 - bar->shell.taper / 2);
    struct tk_modes *modes = &body->modal.modes;
    modes->distant[place] = (float)(modes->heard[place] * swept * ka / hypot(1, ka));
    modes->heard[place] *= (float)(heard * sqrt(tk_folded_shell_efficiency(&bar->shell, hz)));
}

static void place_mode(struct tk_bar_body *body, int place)
{
    const struct tk_bar_description *bar = body->plan->bar;
    int index = place;
    const struct tk_bar_family *family = tk_bar_family_of(bar, &index);
    double own_hz = family->modes->hz[index] * bar->speed_up;
    double hz = own_hz * body->pitch_hz / bar->pitch_hz;
    double unit_mass = 1 / sqrt(bar->mass_kg), scale = 0;
    double heard = hz == 0 ? 0
                           : family->heard * tk_beam_shape(family->modes, index, bar->listen_at) /
                                 (1 + pow(bar->cutoff_hz / own_hz, 2));
    if (hz == 0)
        scale = tk_modal_set(&body->modal, place, CORD_HZ, CORD_NEPERS_PER_S, 0);
    else if (hz <= TK_BAR_TOP_HZ)
        scale = tk_modal_set(&body->modal, place, hz, tk_bar_nepers_per_s(bar, hz),
                             unit_mass * (bar->folded ? 1 : heard));
    else
        tk_modal_clear(&body->modal, place);
    if (bar->folded)
        radiate_shell(body, place, own_hz, heard);
    body->scales[place] = (float)(scale * unit_mass * family->struck);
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
    return bar->scheme == TK_BAR_MODES ? TK_BAR_RATE_HZ
                                       : 1 / tk_loaded_design_of(&bar->beam, bar->speed_up).step_s;
}

static bool make_string(struct tk_bar_body *body)
{
    const struct tk_bar_description *bar = body->plan->bar;
    body->string = tk_allocate(1, sizeof *body->string);
    if (!body->string)
        return false;
    tk_loaded_string_init(body->string, tk_loaded_design_of(&bar->beam, bar->speed_up),
                          bar->mass_kg, body->plan->struck.context.isa);
    return true;
}

static bool make_modes(struct tk_bar_body *body)
{
    const struct tk_bar_plan *plan = body->plan;
    int rows = (plan->mode_count - 1) / TK_MODE_CLASSES + 1;
    body->scales = tk_allocate(plan->mode_count, sizeof *body->scales);
    return body->scales &&
           tk_modal_init(&body->modal,
                         (struct tk_mode_rows){.precise = rows, .paired = rows, .all = rows},
                         plan->struck.rate_hz, plan->struck.context.isa);
}

static void destroy(void *memory)
{
    struct tk_bar_body *body = memory;
    tk_modal_free(&body->modal);
    free(body->string);
    free(body->scales);
    free(body);
}

static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    (void)seed;
    struct tk_bar_body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    const struct tk_bar_plan *plan = body->plan = (const struct tk_bar_plan *)struck;
    if (!(plan->bar->scheme == TK_BAR_MODES ? make_modes : make_string)(body)) {
        destroy(body);
        return NULL;
    }
    set_pitch(body, plan->bar->pitch_hz);
    damp(body, &TK_UNDAMPED);
    return body;
}

static void choose_bar(struct tk_bar_body *body, double note)
{
    double pitch_hz =
        tk_note_to_hz(tk_fold_octaves(note, LOWEST_NOTE,
                                      fmax(body->plan->bar->highest_note + 1, HIGHEST_NOTE))) /
        body->plan->bar->strike_note;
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
    body->motor_turns =
        (float)fmod(body->motor_hz * stroke->time_s, 1); /* one shaft for all bars */

    struct tk_striker stick = bar->stick;
    stick.grip.push = stroke->grip.push;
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
        const struct tk_bar_family *family = tk_bar_family_of(bar, &index);
        body->modal.struck[place] = body->scales[place] * tk_beam_shape(family->modes, index, x);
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

/* One step, which returns the velocity that is heard.
 *
 * What the walls of a shell push outside they draw in at its mouth, so the two cancel under the
 * resonance of the air, and above it the walls are heard alone. */
static float step_bar(struct tk_bar_body *body, int junction, float pressure_pa)
{
    double pa_s_per_m = body->plan->pa_s_per_m;
    if (body->string) {
        if (pressure_pa != 0)
            tk_loaded_string_push(body->string, junction,
                                  pressure_pa * tk_receiving_area_m2(pa_s_per_m));
        return tk_loaded_string_step(body->string, junction);
    }
    _Alignas(64) float no_rings[TK_MODE_RINGS][TK_MODE_CLASSES] = {0};
    if (pressure_pa != 0)
        tk_modal_listen(&body->modal, pa_s_per_m, pressure_pa);
    if (body->modal.contacts.active)
        tk_modal_touch(&body->modal);
    struct tk_modes_output out = body->modal.step(&body->modal.modes, no_rings);
    return body->plan->bar->folded ? out.heard + tk_resonator_step(&body->air, out.distant).high
                                   : out.heard;
}

/* One step of the discs, which returns how far they shut the tube, from 0 to 1. Those of a motor
 * that is switched off go on until they stand open. */
static float turn_discs(struct tk_bar_body *body)
{
    if (body->motor_hz == 0 && body->motor_turns == 0)
        return 0;
    body->motor_turns +=
        fmaxf(body->motor_hz, SLOWEST_MOTOR_HZ) / (float)body->plan->struck.rate_hz;
    if (body->motor_turns >= 1)
        body->motor_turns = body->motor_hz > 0 ? body->motor_turns - 1 : 0;
    float sine = 4 * body->motor_turns * (1 - body->motor_turns);
    return sine * sine;
}

/* At its own frequency and undamped, the tube's flow equals the bar's velocity. */
static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct tk_bar_body *body = memory;
    const struct tk_bar_description *bar = body->plan->bar;
    int junction = body->string ? tk_loaded_string_junction(body->string, bar->listen_at) : 0;
    float tube_gain = (float)(bar->resonator / TUBE_Q), depth = (float)bar->motor_depth;
    for (int i = 0; i < count; i++) {
        float velocity = step_bar(body, junction, in ? in[i] : 0);
        velocity += tube_gain * (1 - depth * turn_discs(body)) *
                    tk_resonator_step(&body->tube, velocity).band;
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = body->plan->pa_s_per_m * velocity;
    }
}

static void set(void *memory, enum tk_param_id param, float value)
{
    struct tk_bar_body *body = memory;
    if (param == TK_P_PEDAL)
        body->pedal = value;
    else if (param == TK_P_MOTOR)
        body->motor_hz =
            value > 0 ? SLOWEST_MOTOR_HZ + value * (FASTEST_MOTOR_HZ - SLOWEST_MOTOR_HZ) : 0;
}

const struct tk_body_type tk_bar_body_type = {
    .tape_nepers_per_s = 15,
    .choke_nepers_per_s = 50,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .release = release,
    .set = set,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
    .pushable = true,
};
