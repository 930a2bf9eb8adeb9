#include "engine/kernels/junctions.h"
#include "engine/kernels/simd.h"

typedef uint32_t uint_vec __attribute__((vector_size(TK_LANES * 4), aligned(4)));

/* Each kernel copies its struct, so that the compiler need not assume that stores alias it, and
 * is specialised for each number of ports. */

static inline void gather(struct tk_junctions all, int port_count)
{
    float *values = all.values;
    for (int i = 0; i < all.count; i += TK_LANES) {
        tk_vec sum = tk_load((float *)all.ports[0] + i);
#pragma GCC unroll 6
        for (int p = 1; p < port_count; p++)
            sum += tk_load((float *)all.ports[p] + i);
        tk_store(values + i, all.share * sum + all.feedback * tk_load(values + i));
    }
}

void TK_SIMD(tk_junctions_gather)(const struct tk_junctions *junctions)
{
    if (junctions->port_count == 4)
        gather(*junctions, 4);
    else
        gather(*junctions, 6);
}

static inline void scatter(struct tk_junctions all, int port_count)
{
    for (int i = 0; i < all.count; i += TK_LANES) {
        tk_vec value = tk_load((float *)all.values + i);
#pragma GCC unroll 6
        for (int p = 0; p < port_count; p++) {
            float *port = (float *)all.ports[p] + i;
            tk_store(port, all.gain * (value - tk_load(port)));
        }
    }
}

void TK_SIMD(tk_junctions_scatter)(const struct tk_junctions *junctions)
{
    if (junctions->port_count == 4)
        scatter(*junctions, 4);
    else
        scatter(*junctions, 6);
}

void TK_SIMD(tk_junctions_gather_integer)(const struct tk_junctions *junctions)
{
    const uint_vec *east = junctions->ports[0], *west = junctions->ports[1];
    const uint_vec *north = junctions->ports[2], *south = junctions->ports[3];
    uint_vec *sums = junctions->values;
    for (int i = 0, count = junctions->count / TK_LANES; i < count; i++)
        sums[i] = (east[i] + west[i]) + (north[i] + south[i]);
}

void TK_SIMD(tk_junctions_scatter_integer)(const struct tk_junctions *junctions)
{
    uint_vec *east = junctions->ports[0], *west = junctions->ports[1];
    uint_vec *north = junctions->ports[2], *south = junctions->ports[3];
    const uint_vec *sums = junctions->values;
    for (int i = 0, count = junctions->count / TK_LANES; i < count; i++) {
        uint_vec down = (uint_vec)((tk_mask)sums[i] >> 1);
        uint_vec up = sums[i] - down;
        east[i] = up - east[i];
        west[i] = up - west[i];
        north[i] = down - north[i];
        south[i] = down - south[i];
    }
}
