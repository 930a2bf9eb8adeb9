#include "engine/cymbal/hihat.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/noise.h"

#define RIM_NEWTON_PER_M 1e7 /* of one point of contact */
#define WARP_M 5e-5          /* by which rims that are pressed together still fail to meet */
#define TOUCHING 0.45        /* the pedal at which the near side meets */

/* Both cymbals move along the stroke, so the rims close by top - bottom. In the ring's units the
 * two shares then make a vector of unit length, and a push of 1 again closes its point by 1. */
void tk_hihat_init(struct tk_hihat *hat, const struct tk_hihat_make *make,
                   struct tk_cymbal_body *top, struct tk_cymbal_body *bottom)
{
    double unit_m = hypot(top->plan->rim_m, bottom->plan->rim_m);
    *hat = (struct tk_hihat){
        .make = make,
        .top = top,
        .bottom = bottom,
        .unit_m = unit_m,
        .top_share = (float)(top->plan->rim_m / unit_m),
        .bottom_share = (float)(-bottom->plan->rim_m / unit_m),
        .stiffness = (float)(RIM_NEWTON_PER_M * pow(unit_m * top->modal.step_s, 2)),
    };
    tk_hihat_set_pedal(hat, 0);
}

/* The first half of the travel brings the rims together at one side. The second half levels the
 * bottom cymbal, so that more and more of them touches. */
void tk_hihat_set_pedal(struct tk_hihat *hat, double pedal)
{
    double apart = fmax(1 - pedal / TOUCHING, 0), tilted = fmin((1 - pedal) / (1 - TOUCHING), 1);
    struct tk_noise warp = tk_noise_seeded(0);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        double far = (1 - hat->top->plan->cosines[(2 * i + 10) % TK_CYMBAL_ANGLES]) / 2;
        double gap_m = hat->make->gap_m * apart * apart * apart +
                       hat->make->tilt_m * tilted * tilted * far +
                       WARP_M * far * (1 + tk_noise_next(&warp));
        hat->wanted[i] = (float)(gap_m / hat->unit_m);
    }
}

double tk_hihat_nepers_per_s(const struct tk_hihat_make *make, double pedal)
{
    return TK_60_DB_NEPERS / make->closed_decay_s * (0.06 * pedal + 0.94 * pow(pedal, 7));
}

void tk_hihat_clash(struct tk_hihat *hat)
{
    const struct tk_ring_transform *transform = &hat->top->plan->transform;
    float *restrict top = hat->top->classes[1], *restrict bottom = hat->bottom->classes[1];
    const float top_share = hat->top_share, bottom_share = hat->bottom_share;
    _Alignas(64) float classes[TK_MODE_CLASSES], points[TK_RING_POINTS];
    for (int i = 0; i < TK_MODE_CLASSES; i++)
        classes[i] = top_share * top[i] + bottom_share * bottom[i];
    transform->mix(transform->to_points, classes, points);
    tk_ring_clash(&hat->ring, hat->stiffness, hat->wanted, hat->gaps, points);
    transform->mix(transform->to_classes, points, classes);
    for (int i = 0; i < TK_MODE_CLASSES; i++)
        top[i] = top_share * classes[i];
    for (int i = 0; i < TK_MODE_CLASSES; i++)
        bottom[i] = bottom_share * classes[i];
}

void tk_hihat_rest(struct tk_hihat *hat)
{
    memset(&hat->ring, 0, sizeof hat->ring);
    memset(hat->gaps, 0, sizeof hat->gaps);
}
