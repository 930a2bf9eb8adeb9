/* `model = whistle`: a jet of air across the window of a Helmholtz resonator, with a pea inside.
 *
 * The air that swings through the window deflects the jet as it leaves the flue, and the deflection
 * grows on its way to the edge. There the jet's flow divides as tanh(deflection), and the change in
 * that pushes the air in the window. So the resonator feeds itself, with a delay. */
#include <stdio.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/resonator.h"
#include "engine/struck/keys.h"
#include "engine/struck/radiation.h"
#include "engine/struck/simple_plan.h"

#define RATE_HZ 96000.0 /* the jet makes harmonics, which must not fold back */
#define COST 0.02
#define WINDOW_M2 4e-5
#define JET_M_PER_S 70.0 /* of the hardest blow */
#define QUALITY 18.0f
#define JET_SHARE \
    0.03f           /* the speed that the jet's push gives the air in the window, over its own */
#define GROWTH 9.0f /* the deflection in jet widths, for air as fast as the jet */
#define JET_OFFSET 0.35f /* from the edge, in jet widths */
#define TURBULENCE 0.5f  /* in the same */
#define BREATH_HZ 45     /* how fast the pressure follows the tongue */

enum { DELAY_STEPS = 256 };

struct description {
    struct tk_simple_instrument instrument;
    double pitch_hz, time_s, pea, trill_hz, level_db;
};

struct body {
    const struct description *description;
    struct tk_noise noise;
    struct tk_resonator air;
    float loss;                              /* of the resonance, as 1 / quality */
    float wanted, blown, breath_coefficient; /* the jet's speed, over the fastest */
    long steps_left;
    float pea_turns, pea_hz;
    float window[DELAY_STEPS]; /* the speed of the air in it, over the fastest jet's */
    unsigned at;
};

#define NUMBER(...) TK_NUMBER_KEY(struct description, __VA_ARGS__)

static const struct tk_key whistle_keys[] = {
    NUMBER("pitch", pitch_hz, HERTZ, 400, 5000, 2400, "Of the chamber"),
    NUMBER("time", time_s, SECOND, 0.02, 5, 0.45, "Of one blow; a muted one is a quarter as long"),
    NUMBER("pea", pea, NONE, 0, 0.9, 0.3,
           "The share of the window that the pea covers as it passes"),
    NUMBER("trill", trill_hz, HERTZ, 5, 100, 38, "Turns of the pea a second, in the hardest blow"),
    {0},
};

static const struct tk_key sound_keys[] = {TK_LEVEL_KEY(struct description, level_db), {0}};

static const struct tk_section_keys sections[] = {
    {"whistle", whistle_keys}, {"sound", sound_keys}, {0}};

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    struct body *body = tk_allocate(1, sizeof *body);
    if (body)
        *body = (struct body){.description = tk_description_of(plan),
                              .noise = tk_noise_seeded(seed),
                              .loss = 1 / QUALITY,
                              .breath_coefficient = tk_one_pole_coefficient(BREATH_HZ, RATE_HZ)};
    return body;
}

/* The tongue lets go of the breath at once, which kicks the air in the window. */
static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct body *body = memory;
    body->wanted = 0.4f + 0.6f * stroke->velocity;
    body->blown = fmaxf(body->blown, body->wanted / 2);
    body->steps_left =
        lround(body->description->time_s * RATE_HZ / (stroke->kind == TK_P_MUTED ? 4 : 1));
}

static void damp(void *memory, const struct tk_damping *damping)
{
    struct body *body = memory;
    body->loss = 1 / QUALITY + damping->nepers_per_s / (float)(M_PI * body->description->pitch_hz);
}

/* The breath carries the pea round at an uneven pace. Returns the share of the window left open. */
static float move_pea(struct body *body)
{
    if ((body->pea_turns += body->pea_hz * body->blown / (float)RATE_HZ) >= 1 ||
        body->pea_hz == 0) {
        body->pea_turns = 0;
        body->pea_hz =
            (float)body->description->trill_hz * (1 + 0.2f * tk_noise_next(&body->noise));
    }
    float near = 4 * body->pea_turns * (1 - body->pea_turns);
    return 1 - (float)body->description->pea * near * near * near * near;
}

/* The window is cut so that a firm jet crosses it in a quarter of a period, which feeds the
 * resonance best. A slower one arrives late, and the whistle sounds a little flat. */
static float step_air(struct body *body)
{
    float turns = (float)(body->description->pitch_hz / RATE_HZ);
    float jet = tk_one_pole(&body->blown, body->breath_coefficient,
                            body->steps_left > 0 ? body->wanted : 0);
    float open = move_pea(body), speed = fmaxf(jet, 0.3f);
    float delay = 0.25f / (turns * sqrtf(speed / 0.8f));
    unsigned whole = (unsigned)delay;
    float later = body->window[(body->at - whole) % DELAY_STEPS];
    float crossed = later + (delay - (float)whole) *
                                (body->window[(body->at - whole - 1) % DELAY_STEPS] - later);
    float deflection =
        GROWTH * open * crossed / speed - JET_OFFSET + TURBULENCE * tk_noise_next(&body->noise);
    tk_resonator_tune(&body->air, turns * sqrtf(sqrtf(open)), 1 / body->loss);
    body->steps_left -= body->steps_left > 0;
    return tk_resonator_step(&body->air, JET_SHARE * open * jet * tanhf(deflection)).high;
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    (void)in;
    struct body *body = memory;
    const float pascals = (float)(TK_MONOPOLE_PA / 2 * WINDOW_M2 * JET_M_PER_S * RATE_HZ);
    for (int i = 0; i < count; i++) {
        float before = body->window[body->at++ % DELAY_STEPS], now = step_air(body);
        body->window[body->at % DELAY_STEPS] = now;
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = pascals * (now - before);
    }
}

static bool driven(const void *memory)
{
    return ((const struct body *)memory)->steps_left > 0;
}

static void rest(void *memory)
{
    struct body *body = memory;
    *body = (struct body){.description = body->description,
                          .noise = body->noise,
                          .loss = body->loss,
                          .breath_coefficient = body->breath_coefficient};
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 1000,
    .choke_nepers_per_s = 10000,
    .create = create,
    .destroy = free,
    .strike = strike,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct description whistle = {0};
    if (!tk_read_sections(ini, sections, &whistle, error))
        return NULL;
    whistle.instrument = (struct tk_simple_instrument){
        .struck = {.type = &body_type, .rate_hz = RATE_HZ, .cost = COST},
        .calibration = {.level_db = whistle.level_db, .unplaced = true}};
    snprintf(whistle.instrument.summary, sizeof whistle.instrument.summary, "a chamber of %.0f Hz",
             whistle.pitch_hz);
    void *description = tk_simple_describe(&whistle.instrument, sizeof whistle, traits, error);
    traits->takes[TK_P_STRIKE] = traits->takes[TK_P_MUTED] = true;
    traits->listens = false;
    return description;
}

const struct tk_model tk_model_whistle = {
    .name = "whistle",
    .help = "A samba whistle, which each stroke blows once",
    .sections = sections,
    .describe = describe,
    TK_SIMPLE_MODEL,
};
