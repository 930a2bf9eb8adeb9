/* Four second-order filters, one in each lane of a vector, for the price of little more than one.
 * Each takes what the one before it gave a frame ago, so a chain of them is late by a frame for
 * each link. They follow the trapezoidal rule, as engine/dsp/resonator.h does, and may be retuned
 * while they ring. Any thread, one at a time. */
#ifndef TK_DSP_SECTIONS_H
#define TK_DSP_SECTIONS_H

#include "engine/kernels/quad.h"

enum { TK_SECTIONS_CHAIN_DELAY = 3 }; /* frames */

/* With s in units of the corner: (high s^2 + band s + low) / (s^2 + damping s + 1). */
struct tk_section {
    float half_turn; /* radians that the corner turns in half a frame */
    float damping;
    float high, band, low;
};

/* The same of the first order: (high s + low) / (s + 1). */
struct tk_shelf_filter {
    float half_turn;
    float high, low;
};

/* One after the other. */
struct tk_section tk_section_of_shelves(struct tk_shelf_filter a, struct tk_shelf_filter b);

static inline struct tk_section tk_section_of_shelf(struct tk_shelf_filter shelf)
{
    return tk_section_of_shelves(
        shelf, (struct tk_shelf_filter){.half_turn = shelf.half_turn, .high = 1, .low = 1});
}

#define TK_FLAT_SECTION \
    ((struct tk_section){.half_turn = 1, .damping = 2, .high = 1, .band = 2, .low = 1})

struct tk_sections {
    tk_quad band_keep, coupling, low_gain; /* of the states' update */
    tk_quad out_in, out_band, out_low;
    tk_quad band, low, out; /* the state; zeros are rest */
};

void tk_sections_tune(struct tk_sections *sections, int lane, struct tk_section section);

static inline void tk_sections_rest(struct tk_sections *sections)
{
    sections->band = sections->low = sections->out = (tk_quad){0};
}

/* Through all four in turn. `out` may be `in`. */
void tk_sections_chain(struct tk_sections *sections, const float *in, float *out, int frames);

/* Adds each of two channels to `out`: the first through lanes 0 and 2, the second through 1 and 3.
 */
void tk_sections_add_pair(struct tk_sections *sections, float *const in[2], float *const out[2],
                          int frames);

#endif
