/* `model = clap`: two hands, or a finger and a palm, that close on a pocket of air.
 *
 * The pocket is a Helmholtz resonator whose opening is the gap all round it, and once that has
 * closed, what the hands leave open. With its volume V, the opening's area S and length l, and the
 * speed u of the air in it,
 *
 *     dp/dt = -(rho c^2 / V) (dV/dt + S u)        rho l du/dt = p - rho |u| u / 2 + turbulence
 *
 * The air that leaves only fills the room that the hands give up, so the sound is that of the
 * difference: the pocket's compression. */
#include <stdio.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/struck/contact.h"
#include "engine/struck/keys.h"
#include "engine/struck/radiation.h"
#include "engine/struck/simple_plan.h"

#define RATE_HZ 48000.0
#define COST 0.012
#define NECK_M 0.012 /* the opening's length */
#define APPROACH_M                                                                                \
    0.002                 /* the gap at which a stroke begins; further out the air escapes freely \
                           */
#define EDDY_HZ 2000      /* above it the turbulence falls away */
#define TURBULENCE 3.0    /* of the jet's dynamic pressure, before that filter */
#define FLESH_QUALITY 7.0 /* of the resonance, by the loss in its soft walls */
#define LEAST_VOLUME 0.75 /* of the pocket, however far the flesh gives */

struct description {
    struct tk_simple_instrument instrument;
    int pairs;
    double size_m, volume_m3, pitch_hz, spread_s;
    double depth_m, level_db;
    struct tk_striker hand;
};

struct pocket {
    struct tk_contacts hand; /* of which one is in use */
    double opening_m2;       /* once the hands have met */
    double gap_m, volume_m3;
    double pressure_pa, jet_m_per_s;
    float eddies[2];
    double compressing_m3; /* by the last step */
};

struct body {
    const struct description *description;
    struct tk_noise noise;
    float keep, eddy_coefficient;
    int next; /* the pocket that the next clap takes */
    struct pocket pockets[2 * TK_CONTACTS];
};

#define NUMBER(...) TK_NUMBER_KEY(struct description, __VA_ARGS__)

static const struct tk_key hand_keys[] = {
    NUMBER("size", size_m, METRE, 0.005, 0.15, 0.06, "The diameter of the pocket between them"),
    NUMBER("depth", depth_m, METRE, 0.0005, 0.04, 0.006, "Of that pocket"),
    NUMBER("pitch", pitch_hz, HERTZ, 200, 6000, 1200,
           "At which it rings, which sets how much is left open"),
    TK_INTEGER_KEY(struct description, "people", pairs, NONE, 1, TK_CONTACTS, 1,
                   "Who clap together"),
    NUMBER("spread", spread_s, SECOND, 0, 0.1, 0.025, "From the first of them to the last"),
    {0},
};

static const struct tk_key sound_keys[] = {TK_LEVEL_KEY(struct description, level_db), {0}};

static const struct tk_section_keys sections[] = {
    {"hands", hand_keys}, {"stick", tk_striker_keys}, {"sound", sound_keys}, {0}};

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    struct body *body = tk_allocate(1, sizeof *body);
    if (body)
        *body = (struct body){.description = tk_description_of(plan),
                              .noise = tk_noise_seeded(seed),
                              .keep = 1,
                              .eddy_coefficient = tk_one_pole_coefficient(EDDY_HZ, RATE_HZ)};
    return body;
}

/* No two claps are cupped alike. The opening follows from w^2 = c^2 S / (V l). */
static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct body *body = memory;
    const struct description *clap = body->description;
    for (int i = 0; i < clap->pairs; i++) {
        struct pocket *pocket = &body->pockets[body->next];
        body->next = (body->next + 1) % TK_COUNT(body->pockets);
        double w = 2 * M_PI * clap->pitch_hz * exp2((i ? 0.5 : 0.15) * tk_noise_next(&body->noise));
        double speed = tk_striker_speed(&clap->hand, stroke->velocity) *
                       (1 + 0.15 * tk_noise_next(&body->noise));
        struct tk_striker hand = clap->hand;
        hand.grip.delay_s = fmin(APPROACH_M / speed, 0.001);
        if (i > 0)
            hand.grip.delay_s +=
                clap->spread_s * (i + 0.4 * tk_noise_next(&body->noise)) / (clap->pairs - 1);
        *pocket =
            (struct pocket){.opening_m2 = pow(w / TK_AIR_M_PER_S, 2) * clap->volume_m3 * NECK_M};
        tk_contacts_launch(&pocket->hand, &hand, speed);
    }
}

static void damp(void *memory, const struct tk_damping *damping)
{
    ((struct body *)memory)->keep = expf(-2 * damping->nepers_per_s / (float)RATE_HZ);
}

/* The hands' motion is faded in over the approach, and ends when they have stopped each other. */
static double move_hands(const struct description *clap, struct pocket *pocket)
{
    tk_contacts_step(&pocket->hand, 1 / RATE_HZ, 0);
    const struct tk_contact *contact = &pocket->hand.each[0];
    double area_m2 = clap->volume_m3 / clap->depth_m;
    pocket->gap_m = fmax(-contact->now_m, 0);
    pocket->volume_m3 =
        fmax(clap->volume_m3 - area_m2 * contact->now_m, LEAST_VOLUME * clap->volume_m3);
    if (contact->speed_m_per_s <= 0 || pocket->gap_m > APPROACH_M) {
        pocket->hand.active &= contact->speed_m_per_s > 0;
        return 0;
    }
    return area_m2 * contact->speed_m_per_s * pow(cos(M_PI_2 * pocket->gap_m / APPROACH_M), 2);
}

/* The step is implicit in the losses, and the opening is kept within what it can resolve. */
static double step_pocket(struct body *body, struct pocket *pocket)
{
    const struct description *clap = body->description;
    const double step_s = 1 / RATE_HZ, stiffness = TK_AIR_KG_M3 * TK_AIR_M_PER_S * TK_AIR_M_PER_S;
    double closing_m3_per_s = pocket->hand.active ? move_hands(clap, pocket) : 0;
    double resolved_m2 = pow(1.2 * RATE_HZ / TK_AIR_M_PER_S, 2) * pocket->volume_m3 * NECK_M;
    double opening_m2 = fmin(pocket->opening_m2 + M_PI * clap->size_m * pocket->gap_m, resolved_m2);

    double jet = pocket->jet_m_per_s, dynamic = fabs(jet) / (2 * NECK_M);
    double loss = dynamic + 2 * M_PI * clap->pitch_hz / FLESH_QUALITY;
    float eddy = tk_noise_next(&body->noise);
    for (int i = 0; i < 2; i++)
        eddy = tk_one_pole(&pocket->eddies[i], body->eddy_coefficient, eddy);
    double push = pocket->pressure_pa / (TK_AIR_KG_M3 * NECK_M) +
                  TURBULENCE * dynamic * jet * fmin(fmax(eddy, -1 / TURBULENCE), 1 / TURBULENCE);
    pocket->jet_m_per_s = body->keep * (jet + step_s * push) / (1 + step_s * loss);

    double compressing_m3 = step_s * (closing_m3_per_s - opening_m2 * pocket->jet_m_per_s);
    pocket->pressure_pa += stiffness * compressing_m3 / pocket->volume_m3;
    double acceleration = (pocket->compressing_m3 - compressing_m3) * RATE_HZ * RATE_HZ;
    pocket->compressing_m3 = compressing_m3;
    return TK_MONOPOLE_PA / 2 * acceleration;
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    (void)in;
    struct body *body = memory;
    for (int i = 0; i < count; i++) {
        double pascals = 0;
        for (struct pocket *at = body->pockets; at < body->pockets + TK_COUNT(body->pockets); at++)
            if (at->hand.active || fabs(at->pressure_pa) + fabs(at->jet_m_per_s) > 1e-4)
                pascals += step_pocket(body, at);
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = (float)pascals;
    }
}

static bool driven(const void *memory)
{
    const struct body *body = memory;
    for (int i = 0; i < TK_COUNT(body->pockets); i++)
        if (body->pockets[i].hand.active)
            return true;
    return false;
}

static void rest(void *memory)
{
    struct body *body = memory;
    for (int i = 0; i < TK_COUNT(body->pockets); i++)
        body->pockets[i] = (struct pocket){0};
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 1000,
    .choke_nepers_per_s = 3000,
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
    struct description clap = {0};
    if (!tk_read_sections(ini, sections, &clap, error) ||
        !tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_HAND, &clap.hand, error))
        return NULL;
    clap.volume_m3 = M_PI / 4 * clap.size_m * clap.size_m * clap.depth_m;
    clap.instrument = (struct tk_simple_instrument){
        .struck = {.type = &body_type, .rate_hz = RATE_HZ, .cost = COST},
        .calibration = {.level_db = clap.level_db, .listen_s = 0.005, .unplaced = true}};
    snprintf(clap.instrument.summary, sizeof clap.instrument.summary, "a pocket of %.1f ml of air",
             1e6 * clap.volume_m3);
    void *description = tk_simple_describe(&clap.instrument, sizeof clap, traits, error);
    traits->takes[TK_P_STRIKE] = true;
    traits->listens = false;
    return description;
}

const struct tk_model tk_model_clap = {
    .name = "clap",
    .help = "Hands or fingers that close on a pocket of air",
    .sections = sections,
    .describe = describe,
    TK_SIMPLE_MODEL,
};
