/* model = brass: lips on a bore, the radiation from its bell, and a player who controls them. */
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/bore_ini.h"
#include "engine/brass/player/player.h"
#include "engine/brass/player/report.h"
#include "engine/brass/player/tuning_slide.h"

struct description {
    struct tk_bore bore; /* with its tuning slide */
    double home_m;
    struct tk_player_settings settings;
};

struct plan {
    struct tk_horn_plan *horn;
    double host_hz;
    struct tk_player_plan player;
};

struct voice {
    const struct plan *plan;
    struct tk_horn *horn;
    struct tk_directivity_filter directivity;
    struct tk_player player;
};

static void set_traits(struct tk_traits *traits, const struct description *description,
                       const struct tk_bore *written)
{
    traits->voicing = TK_BLOWN;
    traits->lowest_note = (int)lround(description->settings.lowest_note);
    traits->highest_note = (int)lround(description->settings.highest_note);
    for (int id = TK_P_BREATH; id <= TK_P_RAW_VALVE_RATE_6; id++)
        traits->takes[id] = true;
    for (int i = written->valve_count; i < TK_MAX_VALVES; i++)
        traits->takes[TK_P_VALVE_1 + i] = traits->takes[TK_P_RAW_VALVE_DEPTH_1 + i] =
            traits->takes[TK_P_RAW_VALVE_RATE_1 + i] = false;
    traits->takes[TK_P_SLIDE] = description->bore.slide.travel_m > 0;
    traits->takes[TK_P_BEND] = true;
}

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_bore written;
    if (!tk_bore_read(&written, ini, error))
        return NULL;
    struct description *description = calloc(1, sizeof *description);
    bool described =
        (description || tk_fail_memory(error)) &&
        tk_player_settings_read(&description->settings, ini, &written, error) &&
        tk_tuning_slide_fit(&description->bore, &description->home_m, &written,
                            &description->settings, tk_ini_place(ini, "player", "push_in"), error);
    if (described)
        set_traits(traits, description, &written);
    tk_bore_free(&written);
    if (described)
        return description;
    free(description);
    return NULL;
}

static void description_free(void *state)
{
    struct description *description = state;
    if (description)
        tk_bore_free(&description->bore);
    free(description);
}

static void plan_free(void *state)
{
    struct plan *plan = state;
    if (plan)
        tk_horn_plan_free(plan->horn);
    free(plan);
}

static void *plan_new(const void *state, const struct tk_context *context, struct tk_error *error)
{
    const struct description *description = state;
    const struct tk_bore *bore = &description->bore;
    struct plan *plan = calloc(1, sizeof *plan);
    if (!plan ||
        !tk_chart_make(&plan->player.chart, bore, description->home_m, &description->settings)) {
        (void)tk_fail_memory(error);
        free(plan);
        return NULL;
    }
    plan->horn = tk_horn_plan_new(bore, context, error);
    if (!plan->horn) {
        free(plan);
        return NULL;
    }
    plan->host_hz = context->rate_hz;
    plan->player.settings = description->settings;
    plan->player.rate_hz = tk_horn_plan_rate(plan->horn);
    plan->player.bell_radius_m = tk_bore_radius(bore, tk_bore_end(bore));
    return plan;
}

static void report(const void *state, char *text, size_t size)
{
    const struct plan *plan = state;
    tk_chart_report(&plan->player.chart, text, size);
}

static float sounding_pitch(const void *state, float pitch)
{
    const struct plan *plan = state;
    return tk_chart_fold(&plan->player.chart, pitch);
}

static double cost(const void *state)
{
    const struct plan *plan = state;
    const double player_step_s = 110e-9;
    return tk_horn_plan_cost(plan->horn) + player_step_s * plan->player.rate_hz;
}

static void *voice_new(const void *state, uint32_t seed)
{
    const struct plan *plan = state;
    struct voice *voice = tk_allocate(1, sizeof *voice);
    struct tk_horn *horn = tk_horn_new(plan->horn);
    if (!voice || !horn) {
        free(voice);
        tk_horn_free(horn);
        return NULL;
    }
    voice->horn = horn;
    voice->plan = plan;
    tk_directivity_filter_init(&voice->directivity, plan->player.settings.beam, plan->host_hz,
                               ~seed);
    tk_player_init(&voice->player, &plan->player, tk_horn_tube(horn), seed);
    return voice;
}

static void voice_free(void *state)
{
    struct voice *voice = state;
    if (voice)
        tk_horn_free(voice->horn);
    free(voice);
}

static void act(void *state, const struct tk_action *action)
{
    struct voice *voice = state;
    tk_player_act(&voice->player, action);
}

/* The close sound is scaled to 1 m wherever the microphone stands, so the room's share grows with
 * its distance. */
static void render(void *state, const float *in, float *const out[TK_POINTS], int frames)
{
    (void)in;
    struct voice *voice = state;
    float sway_degrees = tk_player_sway_degrees(&voice->player);
    tk_horn_render(voice->horn, tk_player_tick, &voice->player, out[TK_DISTANT], frames);
    tk_directivity_filter_run(&voice->directivity, sway_degrees, out[TK_DISTANT], out[TK_CLOSE],
                              frames);
    const float distance_m = (float)voice->plan->player.settings.microphone_m;
    tk_scale(out[TK_DISTANT], out[TK_DISTANT], distance_m, frames);
}

static bool driven(const void *state)
{
    const struct voice *voice = state;
    return tk_player_driven(&voice->player);
}

static void rest(void *state)
{
    struct voice *voice = state;
    tk_horn_rest(voice->horn);
    tk_player_rest(&voice->player);
    tk_directivity_filter_rest(&voice->directivity);
}

static const struct tk_section_keys sections[] = {
    TK_BORE_SECTIONS, {"player", tk_player_keys}, {0}};

const struct tk_model tk_model_brass = {
    .name = "brass",
    .help = "A bore with valves or a slide, lips, and a player",
    .sections = sections,
    .describe = describe,
    .description_free = description_free,
    .plan = plan_new,
    .plan_free = plan_free,
    .voice_new = voice_new,
    .voice_free = voice_free,
    .report = report,
    .sounding_pitch = sounding_pitch,
    .cost = cost,
    .extra_cost = {.standard = 0.7, .studio = 7.5},
    .act = act,
    .render = render,
    .driven = driven,
    .rest = rest,
};
