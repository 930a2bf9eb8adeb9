/* What joins the two cymbals of a hi-hat: the gap between their rims, which the pedal closes, and
 * the contacts round it. Any thread, one at a time. */
#ifndef TK_CYMBAL_HIHAT_H
#define TK_CYMBAL_HIHAT_H

#include "engine/cymbal/cymbal_body.h"

struct tk_hihat_make {
    double gap_m;          /* between the rims when open */
    double tilt_m;         /* how much wider the far side's gap is when the near side touches */
    double closed_decay_s; /* to lose 60 dB by friction alone */
    double foot_m_per_s;   /* of the hardest chick */
};

struct tk_hihat {
    struct tk_ring ring; /* how far the top rim has moved towards the bottom one */
    float gaps[TK_RING_POINTS], wanted[TK_RING_POINTS];
    const struct tk_hihat_make *make;
    struct tk_cymbal_body *top, *bottom;
    double unit_m; /* of the ring and its gaps */
    float top_share, bottom_share, stiffness;
};

/* Open and at rest. Both bodies must be planned with `rim_touches`. */
void tk_hihat_init(struct tk_hihat *hat, const struct tk_hihat_make *make,
                   struct tk_cymbal_body *top, struct tk_cymbal_body *bottom);

/* From 0, open, to 1, closed. It takes effect at once and makes no sound of its own. */
void tk_hihat_set_pedal(struct tk_hihat *hat, double pedal);

/* What rubbing and the air between the cymbals add to the decay of every mode. */
double tk_hihat_nepers_per_s(const struct tk_hihat_make *make, double pedal);

/* After each step of both bodies. */
void tk_hihat_clash(struct tk_hihat *hat);

void tk_hihat_rest(struct tk_hihat *hat);

#endif
