/* Four floats at once, in GCC's vector extensions: the width that every processor has. Each lane
 * gives what scalar code would. Any thread. */
#ifndef TK_DSP_QUAD_H
#define TK_DSP_QUAD_H

#include <string.h>

typedef float tk_quad __attribute__((vector_size(16)));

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

/* sum += gain * in */
static inline void tk_mix(float *sum, const float *in, float gain, int frames)
{
    int whole = frames / 4 * 4;
    for (int i = 0; i < whole; i += 4)
        tk_quad_store(sum + i, tk_quad_load(sum + i) + gain * tk_quad_load(in + i));
    for (int i = whole; i < frames; i++)
        sum[i] += gain * in[i];
}

#endif
