/* A second-order resonance by the trapezoidal rule, which may be retuned while it rings. Any
 * thread, one at a time. */
#ifndef TK_DSP_RESONATOR_H
#define TK_DSP_RESONATOR_H

struct tk_resonator {
    float half_turn; /* radians in half a step */
    float feedback, scale;
    float band, low; /* the state */
};

/* With s in units of the resonance: s^2 and s, each over s^2 + s / quality + 1. */
struct tk_resonance {
    float high, band;
};

static inline void tk_resonator_tune(struct tk_resonator *resonator, float turns_per_step,
                                     float quality)
{
    resonator->half_turn = 3.14159265f * turns_per_step;
    resonator->feedback = resonator->half_turn + 1 / quality;
    resonator->scale = 1 / (1 + resonator->half_turn * resonator->feedback);
}

static inline struct tk_resonance tk_resonator_step(struct tk_resonator *resonator, float in)
{
    float high = (in - resonator->low - resonator->feedback * resonator->band) * resonator->scale;
    float band = resonator->band + resonator->half_turn * high;
    resonator->band += 2 * resonator->half_turn * high;
    resonator->low += 2 * resonator->half_turn * band;
    return (struct tk_resonance){.high = high, .band = band};
}

#endif
