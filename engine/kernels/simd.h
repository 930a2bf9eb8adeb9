/* The vocabulary of the *_simd.c sources, which the build compiles once for each instruction set
 * with TK_SIMD_ISA and TK_LANES defined. GCC's vector extensions supply the arithmetic. */
#ifndef TK_KERNELS_SIMD_H
#define TK_KERNELS_SIMD_H

#include "engine/kernels/quad.h"

#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE__)
#include <xmmintrin.h>
#endif

#ifndef TK_SIMD_ISA /* for tools that read a source on its own */
#define TK_SIMD_ISA sse2
#define TK_LANES 4
#endif

/* This build's variant of a kernel: `void TK_SIMD(tk_example)(float *samples, int count)`. */
#define TK_SIMD(name) TK_SIMD_EXPAND(name, TK_SIMD_ISA)
#define TK_SIMD_EXPAND(name, isa) TK_SIMD_JOIN(name, isa)
#define TK_SIMD_JOIN(name, isa) name##_##isa

/* For a function whose constant arguments should shape each caller's loop. */
#define TK_INLINE static inline __attribute__((always_inline))

/* A short loop that is written out, so that arrays which it indexes can stay in registers. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `i` is declared
#define TK_EACH_VECTOR(i, count) _Pragma("GCC unroll 4") for (long i = 0; (i) < (count); (i)++)

typedef float tk_vec __attribute__((vector_size(TK_LANES * 4)));
typedef int32_t tk_mask __attribute__((vector_size(TK_LANES * 4))); /* what comparisons give */
typedef float tk_vec_unaligned __attribute__((vector_size(TK_LANES * 4), aligned(4)));

static inline tk_vec tk_load(const float *from)
{
    return *(const tk_vec_unaligned *)from;
}

static inline void tk_store(float *to, tk_vec value)
{
    *(tk_vec_unaligned *)to = value;
}

static inline tk_vec tk_splat(float value)
{
    return value - (tk_vec){0};
}

/* The vector that starts a lane before `second`, which follows `first`. */
static inline tk_vec tk_before(tk_vec first, tk_vec second)
{
#if TK_LANES == 16
    return (tk_vec)_mm512_alignr_epi32((__m512i)second, (__m512i)first, 15);
#elif TK_LANES == 8
    __m256i middle = (__m256i)_mm256_permute2f128_ps(first, second, 0x21);
    return (tk_vec)_mm256_alignr_epi8((__m256i)second, middle, 12);
#elif defined(__SSE__)
    return _mm_shuffle_ps(_mm_shuffle_ps(first, second, 0x0f), second, 0x98);
#else
    return TK_QUAD_SHUFFLE(first, second, 3, 4, 5, 6);
#endif
}

/* The vector that starts a lane after an aligned one. */
static inline tk_vec tk_after(const tk_vec *at)
{
#if TK_LANES == 16 /* a shuffle is quicker than a load across two cache lines */
    return (tk_vec)_mm512_alignr_epi32((__m512i)at[1], (__m512i)at[0], 1);
#elif defined(__SSE__)
    return tk_load((const float *)at + 1);
#else
    return TK_QUAD_SHUFFLE(at[0], at[1], 1, 2, 3, 4);
#endif
}

static inline tk_vec tk_select(tk_mask condition, tk_vec yes, tk_vec no)
{
    return (tk_vec)((condition & (tk_mask)yes) | (~condition & (tk_mask)no));
}

static inline tk_vec tk_max(tk_vec a, tk_vec b)
{
#if TK_LANES == 4
    return tk_quad_max(a, b);
#else
    return tk_select(a > b, a, b);
#endif
}

static inline tk_vec tk_min(tk_vec a, tk_vec b)
{
#if TK_LANES == 4
    return tk_quad_min(a, b);
#else
    return tk_select(a < b, a, b);
#endif
}

/* The sum of its quads. */
static inline tk_quad tk_fold(tk_vec value)
{
    union {
        tk_vec whole;
        tk_quad quads[TK_LANES / 4];
    } split = {value};
    tk_quad sum = split.quads[0];
    for (int i = 1; i < TK_LANES / 4; i++)
        sum += split.quads[i];
    return sum;
}

static inline float tk_sum(tk_vec value)
{
    return tk_quad_sum(tk_fold(value));
}

#endif
