#include "engine/shaker/shaker_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/units.h"

#define GRAVITY_M_PER_S2 9.81f
#define KICK_S 0.004f          /* in which a stroke gets the instrument up to speed */
#define STILL_M_PER_S 0.015f   /* a particle that lands slower than this stays down */
#define FOLLOWS_SHAKE_PER_S 25 /* how fast the swing becomes that of a shaking hand */
#define MOST_DRAG_PER_S 25
#define RIDGE_BOUNCE 0.4f

enum { MOTION_STEPS = 4 }; /* of the modes, for each of the particles */

static void rest(void *memory)
{
    struct tk_shaker_body *body = memory;
    tk_mode_bank_rest(&body->modes);
    for (int i = 0; i < TK_MOST_PARTICLES; i++)
        body->particles[i].position_m = body->particles[i].speed_m_per_s = 0;
    body->position_m = body->speed_m_per_s = body->kick_left_s = body->shake_phase = 0;
    body->scraped = body->scrape_end = 0;
    body->steps = 0;
    body->moving = false;
}

static void destroy(void *memory)
{
    tk_mode_bank_free(&((struct tk_shaker_body *)memory)->modes);
    free(memory);
}

static float any_share(struct tk_noise *noise, float least)
{
    return least + (1 - least) * (1 + tk_noise_next(noise)) / 2;
}

/* The particles lie in a heap against curved walls, so each has a path of its own. */
static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    struct tk_shaker_body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->plan = (const struct tk_shaker_plan *)struck;
    if (!tk_mode_bank_init(&body->modes, &body->plan->modes)) {
        destroy(body);
        return NULL;
    }
    body->noise = tk_noise_seeded(seed);
    struct tk_noise paths = tk_noise_seeded(0);
    for (int i = 0; i < TK_MOST_PARTICLES; i++) {
        float share = any_share(&paths, 0.05f);
        body->particles[i].travel_m = (float)body->plan->shaker->travel_m * share;
        body->particles[i].along = any_share(&paths, 0.5f);
        body->particles[i].drag_per_s = MOST_DRAG_PER_S * any_share(&paths, 0);
    }
    return body;
}

static void push_modes(struct tk_shaker_body *body, const float *shape, int first, int count,
                       float impulse)
{
    body->modes.push(&(struct tk_bank){.count = count, .motion = body->modes.bank.motion + first},
                     shape + first, impulse);
}

/* Two masses that meet at a speed v and part at e v exchange the impulse (1 + e) v times their
 * reduced mass. So a shell never gets more than the collider brought. A frame, which is far
 * heavier, feels the same impulse. */
static void collide(struct tk_shaker_body *body, int shell, float mass_kg, float speed_m_per_s,
                    float bounce)
{
    const struct tk_shaker_plan *plan = body->plan;
    int frame = plan->shaker->shells.count * plan->stretch;
    float impulse = (1 + bounce) * speed_m_per_s / (1 / mass_kg + 1 / (float)plan->shell_kg);
    const float *shape = plan->shapes[(tk_noise_bits(&body->noise) >> 8) % TK_SHAKER_PLACES];
    push_modes(body, shape, shell * plan->stretch, plan->stretch, impulse);
    push_modes(body, shape, frame, body->modes.size - frame, impulse);
    body->collisions++;
}

/* Returns the instrument's acceleration. A shaking hand draws its speed towards a sine's. */
static float move_hand(struct tk_shaker_body *body, float step_s)
{
    const struct tk_shaker *shaker = body->plan->shaker;
    float w = (float)(2 * M_PI * shaker->swing_hz);
    float loss = (float)fmin(TK_60_DB_NEPERS / shaker->swing_decay_s, w);
    float acceleration = -w * w * body->position_m - 2 * loss * body->speed_m_per_s;
    if (body->kick_left_s > 0) {
        acceleration += body->kick_m_per_s2;
        body->kick_left_s -= step_s;
    }
    if (body->shake > 0) {
        body->shake_phase = fmodf(body->shake_phase + w * step_s, (float)(2 * M_PI));
        float wanted = body->shake * (float)shaker->speed_m_per_s * sinf(body->shake_phase);
        acceleration += 2 * loss * wanted + FOLLOWS_SHAKE_PER_S * (wanted - body->speed_m_per_s);
    }
    body->speed_m_per_s += acceleration * step_s;
    body->position_m += body->speed_m_per_s * step_s;
    if (body->shake == 0 && fabsf(body->speed_m_per_s) + w * fabsf(body->position_m) < 1e-3f)
        body->position_m = body->speed_m_per_s = 0;
    return acceleration;
}

/* Gravity holds each against the near wall. Glancing collisions keep less of its speed along its
 * path, by chance. True if it is still moving. */
static bool move_particle(struct tk_shaker_body *body, int index, float acceleration, float step_s)
{
    const struct tk_shaker *shaker = body->plan->shaker;
    struct tk_particle *particle = &body->particles[index];
    float pull = particle->along * (acceleration - GRAVITY_M_PER_S2);
    float wall_m = pull > 0 ? particle->travel_m : 0;
    if (particle->position_m == wall_m && particle->speed_m_per_s == 0)
        return false;
    particle->speed_m_per_s += (pull - particle->drag_per_s * particle->speed_m_per_s) * step_s;
    particle->position_m += particle->speed_m_per_s * step_s;
    if (particle->position_m > 0 && particle->position_m < particle->travel_m)
        return true;
    particle->position_m = particle->position_m <= 0 ? 0 : particle->travel_m;
    float speed = particle->speed_m_per_s;
    if (fabsf(speed) < STILL_M_PER_S + 8 * fabsf(pull) * step_s) {
        particle->speed_m_per_s = 0;
        return true;
    }
    float bounce = (float)shaker->bounce * any_share(&body->noise, (float)shaker->bounce);
    collide(body, index % shaker->shells.count, (float)shaker->particles.mass_kg, speed, bounce);
    particle->speed_m_per_s = -bounce * speed;
    return true;
}

static void move_particles(struct tk_shaker_body *body, float step_s)
{
    float acceleration = move_hand(body, step_s) + body->acceleration_m_per_s2;
    body->moving = body->speed_m_per_s != 0 || body->kick_left_s > 0 || body->shake > 0;
    for (int i = 0; i < body->plan->shaker->particles.count; i++)
        body->moving |= move_particle(body, i, acceleration, step_s);
}

/* The stick drops from each ridge against the flank of the next, the harder the faster it goes. The
 * hand speeds up through a scrape. With several shells, the ridges are those, from the highest. */
static void scrape(struct tk_shaker_body *body, float step_s)
{
    const struct tk_shaker *shaker = body->plan->shaker;
    float pace = 0.65f + 0.8f * body->scraped / body->scrape_end, before = body->scraped;
    body->scraped += pace * (1 + 0.8f * tk_noise_next(&body->noise)) * step_s *
                     (float)(shaker->ridges.count / shaker->scrape_s);
    if (before > 0 &&
        (floorf(before) == floorf(body->scraped) || body->scraped >= body->scrape_end))
        return;
    int shell = (int)(before * (float)shaker->shells.count) / shaker->ridges.count;
    collide(body, shaker->shells.count - 1 - shell, (float)shaker->ridges.mass_kg,
            body->scrape_m_per_s * pace * any_share(&body->noise, 0.6f), RIDGE_BOUNCE);
}

static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct tk_shaker_body *body = memory;
    const struct tk_shaker *shaker = body->plan->shaker;
    struct tk_striker hand = {.speed_m_per_s = shaker->speed_m_per_s};
    float speed =
        (float)tk_striker_speed(&hand, stroke->velocity) * (1 + 0.05f * stroke->scatter[2]);
    if (shaker->ridges.count > 0) {
        bool under_way = body->scraped < body->scrape_end && body->scraped < 1;
        body->scrape_m_per_s = fmaxf(speed, under_way ? body->scrape_m_per_s : 0);
        body->scraped = 0;
        body->scrape_end = (float)shaker->ridges.count / (stroke->kind == TK_P_MUTED ? 3.0f : 1.0f);
        return;
    }

    /* The stroke is heard from the moment the hand stops the instrument, with the particles already
     * on their way: so those that are lying still meet the wall at once, or nearly. */
    body->kick_m_per_s2 = fmaxf(speed / KICK_S, body->kick_left_s > 0 ? body->kick_m_per_s2 : 0);
    body->kick_left_s = KICK_S;
    body->moving = true;
    for (int i = 0; i < shaker->particles.count; i++) {
        struct tk_particle *particle = &body->particles[i];
        if (i % 2 == 0 && particle->speed_m_per_s == 0) {
            float early = any_share(&body->noise, 0);
            particle->position_m = particle->travel_m - fminf(particle->travel_m, 0.02f * speed) *
                                                            early * early * (float)(i > 0);
            particle->speed_m_per_s = speed * particle->along / 2;
        }
    }
}

static void set(void *memory, enum tk_param_id param, float value)
{
    struct tk_shaker_body *body = memory;
    if (param == TK_P_SHAKE) {
        body->moving |= value > 0;
        body->shake = value;
    } else if (param == TK_P_ACCELERATION) {
        body->moving |= value * GRAVITY_M_PER_S2 != body->acceleration_m_per_s2;
        body->acceleration_m_per_s2 = value * GRAVITY_M_PER_S2;
    }
}

static void damp(void *memory, const struct tk_damping *damping)
{
    tk_mode_bank_damp(&((struct tk_shaker_body *)memory)->modes, damping);
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct tk_shaker_body *body = memory;
    const float step_s = (float)body->modes.step_s;
    for (int i = 0; i < count; i++) {
        if (body->steps == 0 && body->moving)
            move_particles(body, MOTION_STEPS * step_s);
        if (body->steps == 0 && body->scraped < body->scrape_end)
            scrape(body, MOTION_STEPS * step_s);
        body->steps = (body->steps + 1) % MOTION_STEPS;
        float sums[3];
        body->modes.step(&body->modes.bank, in ? in[i] * step_s * step_s : 0, sums);
        out[TK_CLOSE][i] = sums[TK_CLOSE];
        out[TK_DISTANT][i] = sums[TK_DISTANT];
    }
}

static bool driven(const void *memory)
{
    const struct tk_shaker_body *body = memory;
    return body->moving || body->scraped < body->scrape_end;
}

const struct tk_body_type tk_shaker_body_type = {
    .tape_nepers_per_s = 30,
    .choke_nepers_per_s = 90,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .set = set,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};
