#include "engine/cymbal/hihat.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/noise.h"
#include "engine/dsp/one_pole.h"

#define RIM_NEWTON_PER_M 1e7 /* of one point of contact */
#define WARP_M 5e-5          /* by which rims that are pressed together still fail to meet */
#define TOUCHING 0.45        /* the pedal at which the near side meets */
#define CLOSING 0.85f        /* and that at which a moving rod is stopped by the bottom cymbal */
#define STAMP_TIMES 2.3      /* the friction of a chick, over that of a foot at rest */
#define AIR_TIMES 3.0        /* the damping of the modes that pump air, over the friction */
#define SAME_CHICK_S 0.04f

/* The rod's speed, in whole travels from open to closed. */
#define QUICKEST_TRAVEL_S 0.015
#define LAG_S 0.025 /* over which it is measured */
#define SILENT_TRAVELS_PER_S 2.0
#define HARDEST_TRAVELS_PER_S 22.0

/* The first half of the travel brings the rims together at one side. The second half levels the
 * bottom cymbal, so that more and more of them touches, and at last presses on what does. */
static void place_rims(struct tk_hihat *hat)
{
    const struct tk_hihat_design *design = hat->design;
    double apart = fmax(1 - hat->rod / TOUCHING, 0),
           tilted = fmin((1 - hat->rod) / (1 - TOUCHING), 1);
    double pressed = fmax((hat->rod - CLOSING) / (1 - CLOSING), 0);
    double push = design->press_n / TK_RING_POINTS * hat->unit_m * pow(hat->top->modal.step_s, 2);
    struct tk_noise warp = tk_noise_seeded(0);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        double far = (1 - hat->top->plan->cosines[(2 * i + 10) % TK_CYMBAL_ANGLES]) / 2;
        double unevenness = far * (1 + tk_noise_next(&warp)), reach = pressed - unevenness;
        double gap_m = design->gap_m * apart * apart * apart +
                       design->tilt_m * tilted * tilted * far + WARP_M * unevenness;
        hat->rims.wanted[i] = reach > 0 ? 0 : (float)(gap_m / hat->unit_m);
        hat->rims.preload[i] = (float)(2 * push * fmax(reach, 0));
    }
}

/* Both cymbals move along the stroke, so the rims close by top - bottom. In the ring's units the
 * two shares then form a vector of unit length, and a push of 1 again closes its point by 1. */
void tk_hihat_init(struct tk_hihat *hat, const struct tk_hihat_design *design,
                   struct tk_cymbal_body *top, struct tk_cymbal_body *bottom)
{
    double unit_m = hypot(top->plan->rim_m, bottom->plan->rim_m);
    *hat = (struct tk_hihat){
        .design = design,
        .top = top,
        .bottom = bottom,
        .unit_m = unit_m,
        .newtons_per_push = (float)(sqrt(TK_RING_POINTS) / (unit_m * pow(top->modal.step_s, 2))),
        .rims.shares = {(float)(top->plan->rim_m / unit_m), (float)(-bottom->plan->rim_m / unit_m)},
        .rims.stiffness = (float)(RIM_NEWTON_PER_M * pow(unit_m * top->modal.step_s, 2)),
    };
    tk_hihat_rest(hat);
}

bool tk_hihat_moving(const struct tk_hihat *hat)
{
    return hat->rod != hat->pedal || hat->lagging_rod != hat->rod ||
           hat->since_chick_s < SAME_CHICK_S;
}

void tk_hihat_follow_pedal(struct tk_hihat *hat, double seconds)
{
    if (!tk_hihat_moving(hat))
        return;
    float before = hat->rod, most = (float)(seconds / QUICKEST_TRAVEL_S);
    hat->since_chick_s += (float)seconds;
    hat->rod = fmaxf(before - most, fminf(hat->pedal, before + most));
    tk_one_pole(&hat->lagging_rod, tk_one_pole_coefficient(1 / (2 * M_PI * LAG_S), 1 / seconds),
                hat->rod);
    if (fabsf(hat->rod - hat->lagging_rod) < 1e-3f && hat->rod == before)
        hat->lagging_rod = hat->rod;
    if (hat->rod == before)
        return;
    place_rims(hat);
    hat->stamped &= hat->rod > before;
    double travels_per_s = (hat->rod - hat->lagging_rod) / LAG_S;
    if (before < CLOSING && hat->rod >= CLOSING && travels_per_s > SILENT_TRAVELS_PER_S)
        tk_hihat_chick(hat, (float)fmin((travels_per_s - SILENT_TRAVELS_PER_S) /
                                            (HARDEST_TRAVELS_PER_S - SILENT_TRAVELS_PER_S),
                                        1));
}

void tk_hihat_settle(struct tk_hihat *hat)
{
    hat->lagging_rod = hat->rod = hat->pedal;
    hat->stamped = false;
    place_rims(hat);
}

void tk_hihat_chick(struct tk_hihat *hat, float velocity)
{
    float given = hat->since_chick_s < SAME_CHICK_S ? hat->chick : 0;
    hat->stamped = true;
    if (velocity <= given)
        return;
    tk_cymbal_body_throw(hat->top, hat->design->foot_m_per_s * (velocity - given));
    hat->chick = velocity;
    if (given == 0)
        hat->since_chick_s = 0;
}

void tk_hihat_crash(struct tk_hihat *hat, float velocity)
{
    hat->lagging_rod = hat->rod = fmaxf(hat->rod, CLOSING);
    place_rims(hat);
    tk_cymbal_body_throw(hat->top,
                         hat->design->foot_m_per_s * (0.03 + 0.97 * velocity * sqrtf(velocity)));
}

/* The root mean square, over the mass of both cymbals. */
static double vibration_m_per_s(const struct tk_hihat *hat)
{
    double squares = 0, kg = 0;
    for (int i = 0; i < 2; i++) {
        const struct tk_cymbal_body *body = i ? hat->bottom : hat->top;
        tk_quad sum = {0};
        for (int place = 0; place < tk_modes_count(&body->modal.modes); place += 4)
            sum += tk_modal_motions(&body->modal, place) * tk_modal_motions(&body->modal, place);
        squares += tk_quad_sum(sum);
        kg += tk_plate_mass_kg(&body->plan->design->plate);
    }
    return sqrt(squares / kg) / hat->top->modal.step_s;
}

/* Dry friction has a steady force, so its rate of decay goes as 1 / velocity: a hard stroke holds
 * for a moment and then stops short. The air that is squeezed between the rims damps the modes that
 * pump it. */
void tk_hihat_damp(struct tk_hihat *hat, double times, double nepers_per_s, double speed)
{
    const struct tk_hihat_design *design = hat->design;
    double closed = TK_60_DB_NEPERS / design->closed_decay_s / speed *
                    (hat->stamped ? STAMP_TIMES : 1) * (0.06 * hat->rod + 0.94 * pow(hat->rod, 7));
    double friction = 2 * closed / (1 + vibration_m_per_s(hat) / design->slip_m_per_s);
    for (int i = 0; i < 2; i++) {
        struct tk_cymbal_body *body = i ? hat->bottom : hat->top;
        struct tk_modal *modal = &body->modal;
        float air = (float)(AIR_TIMES * closed * modal->step_s / times);
        int count = tk_modes_count(&modal->modes);
        memcpy(modal->loss, body->plan->modal.loss, count * sizeof(float));
        tk_mix(modal->loss, body->plan->pumping, air, count);
        tk_modal_damp(modal, times, nepers_per_s + friction);
    }
}

float tk_hihat_clash(struct tk_hihat *hat)
{
    const struct tk_cymbal_plan *plan = hat->top->plan;
    return hat->newtons_per_push * plan->clash(&plan->transform, &hat->rims,
                                               hat->top->classes[TK_RING_RIM],
                                               hat->bottom->classes[TK_RING_RIM]);
}

void tk_hihat_rest(struct tk_hihat *hat)
{
    hat->rims.ring = (struct tk_ring){0};
    memset(hat->rims.gaps, 0, sizeof hat->rims.gaps);
    hat->since_chick_s = SAME_CHICK_S;
    tk_hihat_settle(hat);
}
