/* A horn played by raw parameters, for tests. */
#ifndef TK_TESTS_BRASS_FIXTURE_H
#define TK_TESTS_BRASS_FIXTURE_H

#include "engine/brass/player/raw.h"
#include "tests/engine/brass/bores.h"

enum { HOST_HZ = 48000 };

struct fixture {
    struct tk_horn_plan *plan;
    struct tk_horn *horn;
    struct tk_raw raw;
    struct tk_fingering fingering;
    float brassiness;
    float slide_m_per_s, valve_per_s; /* steady movements; the valve is the first */
    double loudest_pa;                /* in the mouthpiece */
};

static inline void fixture_init(struct fixture *fixture, const struct tk_bore *bore,
                                enum tk_quality quality)
{
    struct tk_error error;
    struct tk_context context = {.rate_hz = HOST_HZ, .quality = quality, .isa = tk_isa_best()};
    *fixture = (struct fixture){.plan = tk_horn_plan_new(bore, &context, &error)};
    if (!fixture->plan)
        fail_msg("%s", error.text);
    fixture->horn = tk_horn_new(fixture->plan);
    tk_raw_init(&fixture->raw, tk_horn_plan_rate(fixture->plan), 1);
    tk_denormals_flush();
}

static inline void fixture_open(struct fixture *fixture, const char *text, enum tk_quality quality)
{
    struct tk_bore bore = bore_of(text);
    fixture_init(fixture, &bore, quality);
    tk_bore_free(&bore);
}

static inline void fixture_free(struct fixture *fixture)
{
    tk_horn_free(fixture->horn);
    tk_horn_plan_free(fixture->plan);
}

static inline void fixture_set(struct fixture *fixture, int param, float value, float seconds)
{
    struct tk_action action = {.type = TK_SET, .param = param, .value = value, .seconds = seconds};
    assert_true(tk_raw_set(&fixture->raw, &action));
}

static inline void fixture_tick(void *player, const struct tk_tube_trace *heard,
                                struct tk_horn_controls *controls)
{
    struct fixture *fixture = player;
    for (int n = 0; n < TK_TUBE_TICK; n++)
        fixture->loudest_pa = fmax(fixture->loudest_pa, fabsf(heard->mouthpiece_pa[n]));
    fixture->fingering.slide_m += fixture->slide_m_per_s * TK_TUBE_TICK / fixture->raw.rate_hz;
    fixture->fingering.valves[0] += fixture->valve_per_s * TK_TUBE_TICK / fixture->raw.rate_hz;
    controls->tube.fingering = fixture->fingering;
    controls->brassiness = fixture->brassiness;
    tk_raw_tick(&fixture->raw, controls);
}

/* The samples last until the next call. At most a second. */
static inline const float *fixture_render(struct fixture *fixture, int frames)
{
    static float out[HOST_HZ];
    tk_horn_render(fixture->horn, fixture_tick, fixture, out, frames);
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
