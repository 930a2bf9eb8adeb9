/* A wave steepened as by travel along a tube, shocks included: the lossless Burgers equation
 * (Harrison-Harsley, section 7.3), solved along its characteristics. Any thread, one at a time. */
#ifndef TK_BRASS_RADIATION_STEEPEN_H
#define TK_BRASS_RADIATION_STEEPEN_H

#include "engine/brass/bore/air.h"

enum { TK_STEEPEN_MOST_DELAY = 168, TK_STEEPEN_RING = 512 };

/* Samples that arrive together: a shock, if there is more than one. */
struct tk_wavefront {
    float lag; /* from the departure of the first to their arrival, less the delay */
    float count;
    float first_pa, last_pa;
};

struct tk_steepener {
    int delay;
    struct tk_wavefront_queue {
        unsigned oldest, end; /* of the fronts that have not arrived */
        float oldest_due;     /* the delay, less the samples since its first departed */
        float now_pa;         /* where the output has got to */
        float carried_pa;     /* what the last interval gives to the next output */
    } queue;
    struct tk_wavefront fronts[TK_STEEPEN_RING];
};

/* How much sooner a pascal arrives after `steepening_m` of tube, in seconds: from (7.16). */
static inline double tk_steepen_advance(const struct tk_air *air, double steepening_m)
{
    return (air->heat_ratio + 1) / 2 * steepening_m / (tk_air_stiffness(air) * air->speed_m_s);
}

/* Silences it. A weak wave comes out `delay` samples late, from 3 to TK_STEEPEN_MOST_DELAY, and
 * smoothed by (1, 4, 1) / 6. No part of a strong one gains more than that, or loses more than
 * twice that. */
void tk_steepener_rest(struct tk_steepener *steepener, int delay);

/* The advance is in samples per pascal, and ramps linearly over the call. `count` is a multiple
 * of 4. */
void tk_steepen(struct tk_steepener *steepener, const float *in_pa, float *out_pa, int count,
                float from_advance, float to_advance);

#endif
