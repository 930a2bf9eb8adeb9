#include "engine/membrane/friction.h"

#define SLIDING 0.3f    /* friction when it slips fast, over that when it grips */
#define SLIP_SHARE 0.6f /* of the hand's speed: the slip at which friction is half way to that */

/* The cloth grips if that takes no more than its static friction. Otherwise friction falls with the
 * speed of the slip, which is what feeds the swing. Either way the force never drives the knot past
 * the hand's speed, so the head gains no more than the hand's work. The hand speeds up and slows
 * down through a stroke, and squeezes in step. */
float tk_friction_step(struct tk_friction *friction, const struct tk_cane *cane,
                       struct tk_mode_bank *head)
{
    float step_s = (float)head->step_s, place[2];
    float effort = (0.15f + 0.85f * friction->velocity) *
                   sqrtf(sinf((float)M_PI * (0.02f + 0.98f * friction->progress)));
    float hand_m_per_s = effort * (float)cane->speed_m_per_s, grip_n = effort * (float)cane->grip_n;
    head->read(&head->bank, friction->shape, place);
    float slip_m_per_s = hand_m_per_s - place[1] / step_s;
    float force_n = slip_m_per_s / friction->admittance;
    if (fabsf(force_n) > grip_n)
        force_n =
            copysignf(grip_n, force_n) *
            (SLIDING + (1 - SLIDING) / (1 + fabsf(slip_m_per_s) / (SLIP_SHARE * hand_m_per_s)));
    head->push(&head->bank, friction->shape, force_n * step_s * step_s);
    if ((friction->progress += step_s / (float)cane->time_s) >= 0.999f)
        friction->velocity = 0;
    return force_n;
}
