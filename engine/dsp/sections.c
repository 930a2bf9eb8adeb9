#include "engine/dsp/sections.h"

#include <math.h>

struct tk_section tk_section_of_shelves(struct tk_shelf_filter a, struct tk_shelf_filter b)
{
    float half_turn = sqrtf(a.half_turn * b.half_turn);
    return (struct tk_section){
        .half_turn = half_turn,
        .damping = (a.half_turn + b.half_turn) / half_turn,
        .high = a.high * b.high,
        .band = (a.high * b.low * b.half_turn + b.high * a.low * a.half_turn) / half_turn,
        .low = a.low * b.low};
}

/* The state-variable filter of Zavalishin, "The Art of VA Filter Design", chapter 4, with its loop
 * solved and multiplied out, so that no product waits for another. With g the half turn and
 * d = 1 / (1 + g (g + damping)), the band pass is d (band + g (in - low)), the low pass is low + g
 * times that, and each state moves twice as far as to its output. */
void tk_sections_tune(struct tk_sections *sections, int lane, struct tk_section section)
{
    float g = section.half_turn, d = 1 / (1 + g * (g + section.damping));
    float of_low = section.low - section.high;
    float of_band = d * (section.band - section.damping * section.high + g * of_low);
    sections->band_keep[lane] = 2 * d - 1;
    sections->coupling[lane] = 2 * g * d;
    sections->low_gain[lane] = 2 * g * g * d;
    sections->out_in[lane] = section.high + g * of_band;
    sections->out_band[lane] = of_band;
    sections->out_low[lane] = of_low - g * of_band;
}

static inline void step(struct tk_sections *s, tk_quad in)
{
    tk_quad excess = in - s->low;
    s->out = s->out_in * in + (s->out_band * s->band + s->out_low * s->low);
    s->low = (s->low + s->coupling * s->band) + s->low_gain * excess;
    s->band = s->band_keep * s->band + s->coupling * excess;
}

void tk_sections_chain(struct tk_sections *sections, const float *in, float *out, int frames)
{
    struct tk_sections s = *sections;
    tk_quad passed = TK_QUAD_SHUFFLE(s.out, s.out, 3, 0, 1, 2);
    for (int n = 0; n < frames; n++) {
        passed[0] = in[n];
        step(&s, passed);
        passed = TK_QUAD_SHUFFLE(s.out, s.out, 3, 0, 1, 2);
        out[n] = passed[0];
    }
    *sections = s;
}

void tk_sections_add_pair(struct tk_sections *sections, float *const in[2], float *const out[2],
                          int frames)
{
    struct tk_sections s = *sections;
    const float *first = in[0], *second = in[1];
    float *first_out = out[0], *second_out = out[1];
    for (int n = 0; n < frames; n++) {
        step(&s, TK_QUAD_SHUFFLE(((tk_quad){first[n], second[n]}), s.out, 0, 1, 4, 5));
        first_out[n] += s.out[2];
        second_out[n] += s.out[3];
    }
    *sections = s;
}
