/* The transmission from a point in the bore to the outside of the bell: a delay and a high-pass
 * filter, fitted to the transfer matrices. Not for the audio thread. */
#ifndef TK_BRASS_RADIATION_FLARE_H
#define TK_BRASS_RADIATION_FLARE_H

#include "engine/brass/bore/bore.h"

/* The pressure outside is high times one output of a resonator and band times the other: see
 * resonator.h. */
struct tk_flare {
    double delay_s;
    double loss_root_s; /* of the wall on the way, which the filter leaves out: see wall_filter.h */
    double hz, quality;
    double high, band;
};

/* For the outgoing wave at a position beyond valves and slide, where the bore has the radius
 * given. False if memory runs out. */
bool tk_flare_fit(struct tk_flare *flare, const struct tk_bore *bore, double position_m,
                  double radius_m);

#endif
