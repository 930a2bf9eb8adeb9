/* Four floats at once, in GCC's vector extensions: the width that every processor has. Each lane
 * gives what scalar code would. Any thread. */
#ifndef TK_KERNELS_QUAD_H
#define TK_KERNELS_QUAD_H

#include <stdint.h>
#include <string.h>

typedef float tk_quad __attribute__((vector_size(16)));
typedef int32_t tk_quad_bits __attribute__((vector_size(16))); /* what comparisons give */

/* Lanes 0 to 3 are those of `a`, and 4 to 7 those of `b`. */
#ifdef __clang__
#define TK_QUAD_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define TK_QUAD_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (tk_quad_bits){__VA_ARGS__})
#endif

/* Neither needs alignment. */
static inline tk_quad tk_quad_load(const float *from)
{
    tk_quad quad;
    memcpy(&quad, from, sizeof quad);
    return quad;
}

static inline void tk_quad_store(float *to, tk_quad quad)
{
    memcpy(to, &quad, sizeof quad);
}

static inline tk_quad tk_quad_splat(float value)
{
    return (tk_quad){value, value, value, value};
}

static inline tk_quad tk_quad_select(tk_quad_bits condition, tk_quad yes, tk_quad no)
{
    return (tk_quad)((condition & (tk_quad_bits)yes) | (~condition & (tk_quad_bits)no));
}

/* Both give `b` if either is not a number. */
static inline tk_quad tk_quad_max(tk_quad a, tk_quad b)
{
#ifdef __SSE__
    return __builtin_ia32_maxps(a, b);
#else
    return tk_quad_select(a > b, a, b);
#endif
}

static inline tk_quad tk_quad_min(tk_quad a, tk_quad b)
{
#ifdef __SSE__
    return __builtin_ia32_minps(a, b);
#else
    return tk_quad_select(a < b, a, b);
#endif
}

static inline tk_quad tk_quad_abs(tk_quad quad)
{
    return (tk_quad)((tk_quad_bits)quad & INT32_MAX);
}

/* cos(2 pi turns) within 4e-6, as the series of a sine whose angle is folded into a quarter turn.
 */
static inline tk_quad tk_quad_cosine(tk_quad turns)
{
    turns = tk_quad_abs(turns);
    turns -= __builtin_convertvector(__builtin_convertvector(turns, tk_quad_bits), tk_quad);
    tk_quad x = 6.2831853f * (tk_quad_abs(turns - 0.5f) - 0.25f), square = x * x;
    return x *
           (1 + square * (-1.0f / 6 + square * (1.0f / 120 + square * (-1.0f / 5040 +
                                                                       square * (1.0f / 362880)))));
}

static inline float tk_quad_sum(tk_quad quad)
{
    quad += TK_QUAD_SHUFFLE(quad, quad, 2, 3, 2, 3);
    return quad[0] + quad[1];
}

/* Both give the sum of each, in a lane of its own. */
static inline tk_quad tk_quad_sum_pair(tk_quad a, tk_quad b)
{
    tk_quad ab = TK_QUAD_SHUFFLE(a, b, 0, 4, 1, 5) + TK_QUAD_SHUFFLE(a, b, 2, 6, 3, 7);
    return ab + TK_QUAD_SHUFFLE(ab, ab, 2, 3, 2, 3);
}

static inline tk_quad tk_quad_sums(tk_quad a, tk_quad b, tk_quad c, tk_quad d)
{
    tk_quad ab = TK_QUAD_SHUFFLE(a, b, 0, 4, 1, 5) + TK_QUAD_SHUFFLE(a, b, 2, 6, 3, 7);
    tk_quad cd = TK_QUAD_SHUFFLE(c, d, 0, 4, 1, 5) + TK_QUAD_SHUFFLE(c, d, 2, 6, 3, 7);
    return TK_QUAD_SHUFFLE(ab, cd, 0, 1, 4, 5) + TK_QUAD_SHUFFLE(ab, cd, 2, 3, 6, 7);
}

/* The greatest size among the samples, or NaN if one is. The bits of a float without its sign order
 * as its size does, with NaN above all. */
static inline float tk_peak(const float *samples, int frames)
{
    tk_quad_bits highest = {0};
    int whole = frames / 4 * 4;
    for (int i = 0; i < whole; i += 4) {
        tk_quad_bits bits = (tk_quad_bits)tk_quad_abs(tk_quad_load(samples + i));
        highest ^= (highest ^ bits) & (bits > highest);
    }
    int32_t most = 0;
    for (int i = 0; i < 4; i++)
        most = highest[i] > most ? highest[i] : most;
    for (int i = whole; i < frames; i++) {
        int32_t bits = ((tk_quad_bits)tk_quad_abs(tk_quad_splat(samples[i])))[0];
        most = bits > most ? bits : most;
    }
    return ((tk_quad)(tk_quad_bits){most})[0];
}

/* out = gain * in, which may be the same. */
static inline void tk_scale(float *out, const float *in, float gain, int frames)
{
    int whole = frames / 4 * 4;
#pragma GCC unroll 4
    for (int i = 0; i < whole; i += 4)
        tk_quad_store(out + i, gain * tk_quad_load(in + i));
    for (int i = whole; i < frames; i++)
        out[i] = gain * in[i];
}

/* sum += gain * in */
static inline void tk_mix(float *sum, const float *in, float gain, int frames)
{
    int whole = frames / 4 * 4;
#pragma GCC unroll 4
    for (int i = 0; i < whole; i += 4)
        tk_quad_store(sum + i, tk_quad_load(sum + i) + gain * tk_quad_load(in + i));
    for (int i = whole; i < frames; i++)
        sum[i] += gain * in[i];
}

#endif
