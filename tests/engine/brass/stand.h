/* A horn on a stand, played by raw parameters. */
#ifndef TK_TESTS_BRASS_STAND_H
#define TK_TESTS_BRASS_STAND_H

#include "engine/brass/player/raw.h"
#include "tests/engine/brass/bores.h"

enum { HOST_HZ = 48000 };

struct stand {
    struct tk_horn_plan *plan;
    struct tk_horn *horn;
    struct tk_raw raw;
    struct tk_fingering fingering;
    float brassiness;
    float slide_m_per_s, valve_per_s; /* steady movements; the valve is the first */
    double loudest_pa;                /* in the mouthpiece */
};

static inline void stand_up(struct stand *stand, const struct tk_bore *bore,
                            enum tk_quality quality)
{
    struct tk_error error;
    struct tk_context context = {HOST_HZ, quality, tk_isa_best()};
    *stand = (struct stand){.plan = tk_horn_plan_new(bore, &context, &error)};
    if (!stand->plan)
        fail_msg("%s", error.text);
    stand->horn = tk_horn_new(stand->plan);
    tk_raw_init(&stand->raw, tk_horn_plan_rate(stand->plan), 1);
    tk_denormals_flush();
}

static inline void stand_open(struct stand *stand, const char *text, enum tk_quality quality)
{
    struct tk_bore bore = bore_of(text);
    stand_up(stand, &bore, quality);
    tk_bore_free(&bore);
}

static inline void stand_down(struct stand *stand)
{
    tk_horn_free(stand->horn);
    tk_horn_plan_free(stand->plan);
}

static inline void stand_set(struct stand *stand, int param, float value, float seconds)
{
    struct tk_action action = {.type = TK_SET, .param = param, .value = value, .seconds = seconds};
    assert_true(tk_raw_set(&stand->raw, &action));
}

static inline void stand_tick(void *player, const struct tk_tube_trace *heard,
                              struct tk_horn_controls *controls)
{
    struct stand *stand = player;
    for (int n = 0; n < TK_TUBE_TICK; n++)
        stand->loudest_pa = fmax(stand->loudest_pa, fabsf(heard->mouthpiece_pa[n]));
    stand->fingering.slide_m += stand->slide_m_per_s * TK_TUBE_TICK / stand->raw.rate_hz;
    stand->fingering.valves[0] += stand->valve_per_s * TK_TUBE_TICK / stand->raw.rate_hz;
    controls->tube.fingering = stand->fingering;
    controls->brassiness = stand->brassiness;
    tk_raw_tick(&stand->raw, controls);
}

/* The samples last until the next call. At most a second. */
static inline const float *stand_play(struct stand *stand, int frames)
{
    static float out[HOST_HZ];
    tk_horn_render(stand->horn, stand_tick, stand, out, frames);
    return out;
}

static inline double peak_of(const float *samples, int count)
{
    double peak = 0;
    for (int i = 0; i < count; i++)
        peak = isfinite(samples[i]) ? fmax(peak, fabsf(samples[i])) : INFINITY;
    return peak;
}

#endif
