/* Seeded noise: Marsaglia, "Xorshift RNGs". Any thread, one at a time. */
#ifndef TK_DSP_NOISE_H
#define TK_DSP_NOISE_H

#include <stdint.h>

struct tk_noise {
    uint32_t state; /* never 0 */
};

/* Neighbouring seeds give unrelated sequences. */
static inline struct tk_noise tk_noise_seeded(uint32_t seed)
{
    uint64_t mixed = (seed + 1ULL) * 0x9e3779b97f4a7c15ULL;
    mixed = (mixed ^ (mixed >> 31)) * 0xbf58476d1ce4e5b9ULL;
    return (struct tk_noise){.state = (uint32_t)(mixed >> 32) | 1U};
}

static inline uint32_t tk_noise_bits(struct tk_noise *noise)
{
    noise->state ^= noise->state << 13;
    noise->state ^= noise->state >> 17;
    noise->state ^= noise->state << 5;
    return noise->state;
}

/* Uniform from -1 to 1. */
static inline float tk_noise_next(struct tk_noise *noise)
{
    return (float)(int32_t)tk_noise_bits(noise) * 0x1p-31f;
}

#endif
