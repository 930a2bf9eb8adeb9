/* `model = bar`: one bar or string, or one for each note, as it is played. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/bar/bar_body.h"
#include "engine/base/memory.h"
#include "engine/model/model.h"
#include "engine/struck/calibration.h"
#include "engine/struck/varispeed.h"

#define HAND_NEPERS_PER_S 50.0
#define TAPE_NEPERS_PER_S 15.0
#define TAPE_TIMES 3.0

enum { LOWEST_NOTE = 11, HIGHEST_NOTE = 114 };

struct voice {
    struct tk_bar_body body;
    struct tk_varispeed varispeed;
    float tune, bend, damping, choke;
    bool held, released; /* since a muted stroke, and since the note ended */
};

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    static const enum tk_param_id taken[] = {TK_P_STRIKE, TK_P_MUTED, TK_P_TUNE, TK_P_DAMPING,
                                             TK_P_CHOKE};
    struct tk_bar_description *bar = tk_bar_read(ini, error);
    if (!bar)
        return NULL;
    traits->voicing = bar->lowest_note > 0 ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = bar->lowest_note;
    traits->highest_note = bar->highest_note;
    for (int i = 0; i < TK_COUNT(taken); i++)
        traits->takes[taken[i]] = true;
    traits->takes[TK_P_BEND] = traits->voicing == TK_PER_NOTE;
    return bar;
}

static void description_free(void *bar)
{
    tk_bar_free(bar);
}

static void damp(struct voice *voice)
{
    const struct tk_bar_description *bar = voice->body.plan->bar;
    double hand = voice->held ? 1 : voice->choke, times = 1 + TAPE_TIMES * voice->damping;
    double more = HAND_NEPERS_PER_S * hand * hand +
                  TAPE_NEPERS_PER_S * voice->damping * voice->damping +
                  voice->released * TK_60_DB_NEPERS / bar->release_s;
    tk_bar_body_damp(&voice->body, times, more);
}

static void voice_free(void *memory)
{
    struct voice *voice = memory;
    if (voice)
        tk_bar_body_free(&voice->body);
    free(voice);
}

static void *voice_new(const void *memory, uint32_t seed)
{
    (void)seed;
    const struct tk_bar_plan *plan = memory;
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice || !tk_bar_body_init(&voice->body, plan)) {
        voice_free(voice);
        return NULL;
    }
    tk_varispeed_init(&voice->varispeed, voice->body.rate_hz, plan->context.rate_hz);
    return voice;
}

static void strike(struct voice *voice, double velocity, double x, bool muted)
{
    voice->varispeed.sounding = true;
    voice->held = muted;
    voice->released = false;
    damp(voice);
    tk_bar_body_strike(&voice->body, velocity, x);
}

/* A note that no bar could make heard moves by octaves. */
static void play_note(struct voice *voice, const struct tk_action *action)
{
    const struct tk_bar_description *bar = voice->body.plan->bar;
    double pitch_hz = tk_note_to_hz(
        tk_fold_octaves(action->pitch, LOWEST_NOTE, fmax(bar->highest_note + 1, HIGHEST_NOTE)));
    if (bar->lowest_note > 0 && pitch_hz != voice->body.pitch_hz)
        tk_bar_body_set_pitch(&voice->body, pitch_hz);
    strike(voice, action->velocity, bar->strike_at, false);
}

static void set(struct voice *voice, const struct tk_action *action)
{
    if (action->param == TK_P_TUNE || action->param == TK_P_BEND) {
        *(action->param == TK_P_TUNE ? &voice->tune : &voice->bend) = action->value;
        tk_varispeed_tune(&voice->varispeed, voice->tune + voice->bend, action->seconds);
    } else if (action->param == TK_P_DAMPING || action->param == TK_P_CHOKE) {
        *(action->param == TK_P_DAMPING ? &voice->damping : &voice->choke) = action->value;
        damp(voice);
    }
}

static void act(void *memory, const struct tk_action *action)
{
    struct voice *voice = memory;
    switch (action->type) {
    case TK_NOTE_ON:
        play_note(voice, action);
        break;
    case TK_NOTE_OFF:
        voice->released = true;
        damp(voice);
        break;
    case TK_HIT:
        strike(voice, action->velocity,
               action->placed ? action->x : voice->body.plan->bar->strike_at,
               action->param == TK_P_MUTED);
        break;
    case TK_SET:
        set(voice, action);
        break;
    }
}

static void render(void *memory, const float *in, float *const out[TK_POINTS], int frames)
{
    (void)in;
    struct voice *voice = memory;
    tk_varispeed_render(&voice->varispeed, tk_bar_body_run, &voice->body, out[TK_CLOSE], frames);
    memcpy(out[TK_DISTANT], out[TK_CLOSE], (size_t)frames * sizeof(float));
}

static bool driven(const void *memory)
{
    const struct voice *voice = memory;
    return tk_bar_body_touched(&voice->body);
}

static void rest(void *memory)
{
    struct voice *voice = memory;
    tk_bar_body_rest(&voice->body);
    tk_varispeed_rest(&voice->varispeed);
}

/* The usual stroke, or one near the middle if that is louder, sets the level. */
static bool set_level(struct tk_bar_plan *plan)
{
    const struct tk_bar_description *bar = plan->bar;
    const struct tk_action usual[] = {tk_hardest_stroke(TK_P_STRIKE),
                                      tk_hardest_stroke_at(0.42f, 0)};
    const struct tk_action others[] = {tk_hardest_stroke_at(0, 0), tk_hardest_stroke_at(1, 0),
                                       tk_hardest_stroke_at((float)bar->listen_at, 0),
                                       tk_hardest_note(bar->lowest_note),
                                       tk_hardest_note(bar->highest_note)};
    struct tk_bar_plan fixed = *plan;
    fixed.context.rate_hz = TK_BAR_RATE_HZ; /* so that the host's rate leaves the level alone */
    fixed.gain = 1;
    float peak = tk_calibration_peak(&(struct tk_calibration){&tk_model_bar, &fixed, TK_BAR_RATE_HZ,
                                                              0.04, usual, TK_COUNT(usual)});
    plan->gain = fixed.gain = 0.5f / fmaxf(peak, 1e-4f);
    struct tk_calibration calibration = {&tk_model_bar, &fixed, TK_BAR_RATE_HZ,
                                         0.02,          others, TK_COUNT(others)};
    return peak >= 0 && tk_calibration_set_level(&calibration, TK_CALIBRATION_LOUDEST,
                                                 bar->level_db, &plan->gain);
}

static void *plan_new(const void *description, const struct tk_context *context,
                      struct tk_error *error)
{
    const struct tk_bar_description *bar = description;
    struct tk_bar_plan *plan = tk_allocate(1, sizeof *plan);
    if (plan) {
        *plan = (struct tk_bar_plan){.bar = bar, .context = *context};
        for (int plane = 0; plane < 2 && bar->planes[plane]; plane++)
            plan->mode_count += bar->planes[plane]->count;
    }
    if (plan && set_level(plan))
        return plan;
    free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void report(const void *memory, char *text, size_t size)
{
    const struct tk_bar_plan *plan = memory;
    const struct tk_beam_modes *modes = plan->bar->planes[0];
    if (!modes) {
        snprintf(text, size, "a waveguide at %.1f Hz", plan->bar->pitch_hz);
        return;
    }
    const double *hz = modes->hz + modes->rigid;
    int used = snprintf(text, size, "%d modes from %.1f Hz, in the ratios 1", plan->mode_count,
                        plan->bar->pitch_hz);
    for (int i = 1; i < 4 && modes->rigid + i < modes->count && (size_t)used < size; i++)
        used += snprintf(text + used, size - used, ", %.3f", hz[i] / hz[0]);
}

static double cost(const void *memory)
{
    const struct tk_bar_plan *plan = memory;
    const struct tk_bar_description *bar = plan->bar;
    if (bar->scheme == TK_BAR_MODES)
        return TK_BAR_RATE_HZ * (200e-9 + plan->mode_count * 2.2e-9);
    double crossings_per_s = bar->speed_up * sqrt(bar->beam.tension);
    double sections = fmin(TK_BAR_RATE_HZ / crossings_per_s, TK_LOADED_MOST);
    return sections * crossings_per_s * (200e-9 + sections * 1.5e-9);
}

const struct tk_model tk_model_bar = {
    .name = "bar",
    .help = "A bar or a stiff string, alone or one for each note",
    .sections = tk_bar_sections,
    .describe = describe,
    .description_free = description_free,
    .plan = plan_new,
    .plan_free = free,
    .voice_new = voice_new,
    .voice_free = voice_free,
    .report = report,
    .cost = cost,
    .act = act,
    .render = render,
    .driven = driven,
    .rest = rest,
};
