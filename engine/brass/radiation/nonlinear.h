/* What nonlinear propagation adds to a linear tube's sound, for horn.c.
 *
 * The outgoing wave is tapped inside the bore and oversampled. It then obeys the generalised
 * Burgers equation with wall losses (Harrison-Harsley, section 7.3), solved by Strang splitting:
 * the tube has already applied the losses before the steepening, the steepener is lossless, and a
 * filter applies the losses from where harmonics are born, on average, to the bell. The difference
 * from the linear wave is radiated through a filter that stands for the flare.
 *
 * The plan is made off the audio thread. The rest is for any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_NONLINEAR_H
#define TK_BRASS_RADIATION_NONLINEAR_H

#include "engine/brass/bore/bell.h"
#include "engine/brass/bore/tube.h"
#include "engine/brass/radiation/flare.h"
#include "engine/brass/radiation/steepen.h"
#include "engine/brass/radiation/wall_filter.h"
#include "engine/dsp/resampler.h"

enum { TK_MOST_OVERSAMPLED = 4 * TK_TUBE_TICK }; /* samples in a tick */

struct tk_nonlinear_plan {
    double rate_hz; /* oversampled */
    int count;      /* of samples in a tick */
    struct tk_flare flare;
    float dc_coefficient;
    int steepener_delay; /* in oversampled samples */

    /* The wave's travel from tap to bell covers the steepener's look-ahead. The caller makes up the
     * rest: it delays the outgoing wave by this many steps, or the bell's if it is negative. */
    int alignment;
};

struct tk_nonlinear {
    const struct tk_nonlinear_plan *plan;
    bool running;
    int idle_ticks;
    float advance; /* in samples for a pascal */
    float dc_pa;
    struct tk_sections filters; /* the wall, the mute's gap and the flare */
    float wall_root_s;          /* the loss and the gap that they are tuned for */
    struct tk_mute_gap gap;
    float linear_pa[TK_STEEPEN_MOST_DELAY + 1 + TK_MOST_OVERSAMPLED]; /* the latest input */
    struct tk_upsampler up;
    struct tk_steepener steepener;
};

/* `ratio` is of the oversampled rate to the tube's. False if memory runs out. */
bool tk_nonlinear_plan_make(struct tk_nonlinear_plan *plan, const struct tk_bore *bore,
                            const struct tk_tube_plan *tube, int ratio);

void tk_nonlinear_init(struct tk_nonlinear *nonlinear, const struct tk_nonlinear_plan *plan);

static inline void tk_nonlinear_rest(struct tk_nonlinear *nonlinear)
{
    nonlinear->running = false;
}

/* Adds a tick to `bell_pa`, which is oversampled. It costs nothing while `brassiness` stays 0. */
void tk_nonlinear_tick(struct tk_nonlinear *nonlinear, const struct tk_tube *tube, float brassiness,
                       const float *outgoing_pa, float *bell_pa);

#endif
