/* Where and how each stroke lands, and the parts that run at the host's rate: the heads' treble
 * and the shell. */
#include "engine/membrane/drum_strokes.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/drum_body.h"
#include "engine/membrane/friction.h"
#include "engine/membrane/shell.h"
#include "engine/struck/radiation.h"

/* How far a player's strokes stray, as a share of the head's size and of the speed. */
#define USUAL_SCATTER 0.025
#define PLACED_SCATTER 0.008

#define PLACE_M 0.002     /* strokes closer than this start the same short waves */
#define HOOP_RECOIL 0.12  /* the speed that a stick gives the hoop, over its own */
#define HOOP_PATCH_M 0.05 /* the radius of a patch with as much edge as the hoop then moves */
#define STRAND_SHARE 0.3  /* of what a strand loses in landing, that goes into the head */

/* A brush that is dragged over the head at full speed. Its wires catch on the coating and slip. */
#define SWEEP_WATTS 0.03 /* into the treble */
#define SWEEP_HZ 14000.0 /* slips a second */
#define SWIRL_S 0.45

#define KNOT 0.8 /* of the radius: how much of the head the cane and its washer move as one */

enum { RAYS_PER_LANDING = 5, MOST_RAYS = 48 };

/* How a stroke differs from the ordinary one. */
struct technique {
    float least_position;
    float inwards;  /* the share of the way to the centre that it moves from there */
    float mass;     /* the share of the stick that the head has to stop */
    float speed;    /* against the head */
    float spread;   /* octaves by which the patch is wider, and so softer */
    float hoop;     /* the speed against the hoop */
    float hardness; /* of the stick on the hoop, over that of its tip */
};

struct drum {
    struct tk_drum_body body;
    struct tk_noise noise;

    struct tk_fdn treble[2]; /* the lower head has one only if it has wires */
    struct tk_mode_bank shell;
    struct tk_contacts knocks; /* of sticks against the hoop */
    float rim_n_per_pa, knock_gain;

    struct tk_friction cane;

    float *brushed;           /* the shape of the place where a brush sweeps */
    float sweep;              /* its speed, from 0 to 1, as it is held */
    float swirl, swirl_phase; /* of one circle of the brush: its highest speed, and from 0 to 1 */
    float sweeping;           /* the speed in all, during this tick */
    float sweep_n;            /* the force at full speed for a random number of 1 */
};

static void destroy(void *memory)
{
    struct drum *drum = memory;
    tk_drum_body_free(&drum->body);
    tk_fdn_free(&drum->treble[0]);
    tk_fdn_free(&drum->treble[1]);
    tk_mode_bank_free(&drum->shell);
    free(drum->brushed);
    free(drum->cane.shape);
    free(drum);
}

/* The slips push the stepped modes with the same power in each hertz as they give the treble. A
 * white force of mean square F^2 gives a mode of mass m the power F^2 step / 2m. */
static bool place_brush(struct drum *drum, const struct tk_drum_plan *plan)
{
    const struct tk_drum_head *batter = &plan->heads[0];
    if (!(drum->brushed = tk_allocate(batter->modes.size, sizeof(float))))
        return false;
    tk_drum_head_shape(batter, tk_outline_spot(&plan->drum->outline, 0.72, 0.62), 0, drum->brushed);
    double watts = SWEEP_WATTS * batter->treble.lowest_hz / 24000;
    double per_kg = tk_mode_bank_overlap(&batter->modes, drum->brushed, drum->brushed);
    drum->sweep_n = (float)sqrt(3 * 2 * watts / (per_kg * plan->step_s));
    return true;
}

static bool tie_cane(struct drum *drum, const struct tk_drum_plan *plan)
{
    const struct tk_drum_head *batter = &plan->heads[0];
    float *shape = drum->cane.shape = tk_allocate(batter->modes.size, sizeof(float));
    if (!shape)
        return false;
    tk_drum_head_shape(batter, (struct tk_spot){0}, KNOT * plan->drum->outline.half_width_m, shape);
    drum->cane.admittance =
        (float)(tk_mode_bank_overlap(&batter->modes, shape, shape) * plan->step_s);
    return true;
}

/* The distant sound is the force on the rim, times rho / 2 pi density. */
static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    const struct tk_drum_plan *plan = (const struct tk_drum_plan *)struck;
    struct drum *drum = tk_allocate(1, sizeof *drum);
    if (!drum)
        return NULL;
    bool made = tk_drum_body_init(&drum->body, plan) && place_brush(drum, plan) &&
                tie_cane(drum, plan) && tk_mode_bank_init(&drum->shell, &plan->shell);
    for (int i = 0; made && i <= (plan->wire_count > 0); i++)
        made = tk_fdn_init(&drum->treble[i], &plan->heads[i].treble, struck->context.rate_hz);
    if (!made) {
        destroy(drum);
        return NULL;
    }
    drum->noise = tk_noise_seeded(seed);
    drum->rim_n_per_pa = (float)(fmin(plan->drum->heads[0].density_kg_m2, 1) / TK_MONOPOLE_PA);
    drum->knock_gain = (float)tk_from_decibels(plan->drum->hoop.level_db);
    return drum;
}

/* A hand on the head does little to the shell, but one that chokes the drum holds that too. */
static void damp(void *memory, const struct tk_damping *damping)
{
    struct drum *drum = memory;
    for (int i = 0; i < drum->body.plan->drum->head_count; i++)
        tk_mode_bank_damp(&drum->body.heads[i], damping);
    for (int i = 0; i <= (drum->body.wires.count > 0); i++)
        tk_fdn_damp(&drum->treble[i], damping);
    float nepers_per_s = damping->nepers_per_s * damping->speed;
    tk_mode_bank_damp(&drum->shell,
                      &(struct tk_damping){.times = 1,
                                           .nepers_per_s = nepers_per_s * nepers_per_s / 200,
                                           .speed = 1});
}

static void set(void *memory, enum tk_param_id param, float value)
{
    struct drum *drum = memory;
    if (param == TK_P_SNARES)
        tk_wires_tighten(&drum->body.wires, value);
    else if (param == TK_P_SWEEP)
        drum->sweep = value;
}

static struct technique technique_of(enum tk_param_id stroke)
{
    switch (stroke) {
    case TK_P_RIM:
        return (struct technique){
            .least_position = 0.3f, .mass = 0.5f, .speed = 1.4f, .hoop = 0.6f, .hardness = 3};
    case TK_P_CROSS:
        return (struct technique){
            .least_position = 0.8f, .mass = 0.4f, .speed = 0.2f, .hoop = 1, .hardness = 1.1f};
    case TK_P_MUTED:
        return (struct technique){.mass = 1, .speed = 0.9f};
    case TK_P_SLAP:
        return (struct technique){.mass = 0.12f, .speed = 2, .spread = -1.3f};
    case TK_P_BASS:
        return (struct technique){.inwards = 0.9f, .mass = 12, .speed = 0.45f, .spread = 2};
    default:
        return (struct technique){.mass = 1, .speed = 1};
    }
}

/* A round drum is the same all round, so the microphones are taken to turn with the stroke.
 * Otherwise one side would be louder than the other, and a kettle could lose its principal. */
static struct tk_spot spot_of(const struct tk_drum *drum, const struct tk_stroke *stroke,
                              const struct technique *technique)
{
    double x = fmax(drum->strike_at, technique->least_position) * (1 - technique->inwards) / 2,
           y = 0;
    if (stroke->placed) {
        x = stroke->x - 0.5;
        y = stroke->y - 0.5;
    }
    if (stroke->placed && drum->outline.round) {
        double radius = hypot(x, y), angle = -0.1 * fabs(atan2(y, x));
        x = radius * cos(angle);
        y = radius * sin(angle);
    }
    double scatter = stroke->placed ? PLACED_SCATTER : USUAL_SCATTER;
    return tk_outline_spot(&drum->outline, 0.5 + x + scatter * stroke->scatter[0],
                           0.5 + y + scatter * stroke->scatter[1]);
}

/* The hoop hardly gives way, so it stands still for the contact. */
static void knock(struct drum *drum, struct tk_striker striker, const struct technique *technique,
                  double speed_m_per_s)
{
    striker.mass_kg /= 2;
    striker.law.stiffness_n *= technique->hardness;
    tk_contacts_launch(&drum->knocks, &striker, speed_m_per_s * technique->hoop);
}

static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct drum *drum = memory;
    if (stroke->kind == TK_P_SWIRL) {
        drum->swirl = stroke->velocity;
        drum->swirl_phase = fminf(drum->swirl_phase, 1 - drum->swirl_phase);
        return;
    }
    const struct tk_drum *description = drum->body.plan->drum;
    if (description->cane.grip_n > 0 && stroke->kind == TK_P_STRIKE && !stroke->grip.push) {
        tk_mode_bank_wake(&drum->body.heads[0]);
        drum->cane.velocity =
            fmaxf(stroke->velocity, drum->cane.progress == 0 ? drum->cane.velocity : 0);
        drum->cane.progress = 0;
        return;
    }
    struct technique technique = technique_of(stroke->kind);
    struct tk_striker striker = tk_stroke_striker(stroke, &description->striker);
    double scatter = stroke->placed ? PLACED_SCATTER : USUAL_SCATTER;
    double speed =
        tk_striker_speed(&striker, stroke->velocity) * (1 + scatter * stroke->scatter[2]);
    if (technique.hoop > 0)
        knock(drum, striker, &technique, speed);
    striker.mass_kg *= technique.mass;
    striker.radius_m *= exp2f(technique.spread);
    striker.law.stiffness_n *= exp2f(-technique.spread);
    tk_drum_body_strike(&drum->body, &striker, speed * technique.speed,
                        spot_of(description, stroke, &technique));
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct drum *drum = memory;
    struct tk_mode_bank *batter = &drum->body.heads[0];
    float slip = drum->sweeping * drum->sweep_n * (float)(batter->step_s * batter->step_s);
    for (int i = 0; i < count; i++) {
        float pascals[TK_POINTS];
        if (slip > 0) {
            tk_mode_bank_wake(batter);
            batter->push(&batter->bank, drum->brushed, slip * tk_noise_next(&drum->noise));
        }
        if (drum->cane.velocity > 0)
            tk_friction_step(&drum->cane, &drum->body.plan->drum->cane, batter);
        tk_drum_body_step(&drum->body, in ? in[i] : 0, pascals);
        out[TK_CLOSE][i] = pascals[TK_CLOSE];
        out[TK_DISTANT][i] = pascals[TK_DISTANT];
    }
}

/* Each landing of a striker, and each of its strands, starts short waves. */
static void hear_landings(struct drum *drum, int frame)
{
    struct tk_contacts *contacts = &drum->body.contacts;
    for (int i = 0; i < TK_CONTACTS; i++) {
        struct tk_contact *contact = &contacts->each[i];
        struct tk_spot spot = drum->body.sites[i].spot;
        const struct tk_push *push = contact->striker.grip.push;
        if (contacts->active >> i & 1 && push && !push->ended)
            tk_fdn_push(&drum->treble[0], frame, push->frame_n);
        if (contact->landing_m_per_s > 0)
            tk_fdn_strike(
                &drum->treble[0], frame, &contact->striker, contact->landing_m_per_s,
                (uint32_t)(lround(spot.x_m / PLACE_M) * 4099 + lround(spot.y_m / PLACE_M)));
        if (contact->strand_joules > 0)
            tk_fdn_scatter(&drum->treble[0], STRAND_SHARE * contact->strand_joules,
                           RAYS_PER_LANDING, &drum->noise);
        contact->landing_m_per_s = contact->strand_joules = 0;
    }
}

static void step_knocks(struct drum *drum, int frame)
{
    tk_contacts_step(&drum->knocks, drum->shell.step_s, 0);
    TK_EACH_CONTACT (&drum->knocks, i) {
        struct tk_contact *contact = &drum->knocks.each[i];
        tk_shell_knock(&drum->shell, drum->knock_gain * (float)contact->force_n);
        if (contact->landing_m_per_s > 0) {
            struct tk_striker hoop = contact->striker;
            hoop.radius_m = HOOP_PATCH_M;
            tk_fdn_strike(&drum->treble[0], frame, &hoop,
                          drum->knock_gain * HOOP_RECOIL * contact->landing_m_per_s, 0);
        }
        contact->landing_m_per_s = 0;
    }
}

/* The body's steps are too coarse to say just when a wire lands, and a coil has many turns to land
 * on, so where its energy enters the treble is left to chance. */
static void end_tick(struct drum *drum)
{
    struct tk_wires *wires = &drum->body.wires;
    if (wires->joules > 0)
        tk_fdn_scatter(&drum->treble[1], wires->joules,
                       (int)fmin(RAYS_PER_LANDING * wires->landings, MOST_RAYS), &drum->noise);
    wires->joules = 0;
    wires->landings = 0;

    double tick_s = TK_TICK_FRAMES * drum->shell.step_s;
    if (drum->swirl > 0 && (drum->swirl_phase += (float)(tick_s / SWIRL_S)) >= 1)
        drum->swirl = drum->swirl_phase = 0;
    drum->sweeping = fmaxf(drum->sweep, drum->swirl * sinf((float)M_PI * sqrtf(drum->swirl_phase)));
    if (drum->sweeping > 0)
        tk_fdn_scatter(&drum->treble[0], SWEEP_WATTS * drum->sweeping * drum->sweeping * tick_s,
                       1 + (int)(SWEEP_HZ * drum->sweeping * tick_s), &drum->noise);
}

static void add_frames(struct drum *drum, float *const out[TK_POINTS], int first, int frames)
{
    hear_landings(drum, first);
    if (drum->knocks.active)
        step_knocks(drum, first);
    if (first + frames == TK_TICK_FRAMES)
        end_tick(drum);
    tk_fdn_radiate(&drum->treble[0], out, first, frames);

    struct tk_mode_bank *shell = &drum->shell;
    float push = drum->rim_n_per_pa * (float)(shell->step_s * shell->step_s);
    shell->resonate(&shell->bank, push, out, frames);
    tk_fdn_radiate(&drum->treble[1], out, first, frames);
}

/* A knock pushes the shell at every frame. */
static void add_treble(void *memory, float *const out[TK_POINTS], int first, int frames)
{
    struct drum *drum = memory;
    for (int done = 0, now; done < frames; done += now) {
        now = drum->knocks.active ? 1 : frames - done;
        add_frames(drum, (float *[]){out[TK_CLOSE] + done, out[TK_DISTANT] + done}, first + done,
                   now);
    }
}

static bool may_land(const void *memory, double seconds)
{
    return tk_contacts_may_land(&((const struct drum *)memory)->body.contacts, seconds);
}

static bool driven(const void *memory)
{
    const struct drum *drum = memory;
    return drum->body.contacts.active || drum->knocks.active || drum->sweep > 0 ||
           drum->swirl > 0 || drum->cane.velocity > 0;
}

static void rest(void *memory)
{
    struct drum *drum = memory;
    tk_drum_body_rest(&drum->body);
    for (int i = 0; i <= (drum->body.wires.count > 0); i++)
        tk_fdn_rest(&drum->treble[i]);
    tk_mode_bank_rest(&drum->shell);
    drum->knocks = (struct tk_contacts){0};
    drum->swirl = drum->swirl_phase = drum->sweeping = drum->cane.velocity = 0;
}

const struct tk_body_type tk_drum_body_type = {
    TK_MEMBRANE_RESPONSE, .create = create, .destroy = destroy, .strike = strike,
    .set = set,           .damp = damp,     .step = step,       .add_treble = add_treble,
    .may_land = may_land, .driven = driven, .rest = rest,       .pushable = true,
};
