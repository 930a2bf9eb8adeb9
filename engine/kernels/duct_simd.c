#include "engine/kernels/duct.h"
#include "engine/kernels/simd.h"

_Static_assert(TK_DUCT_BRANCHES == 3, "the branches are written out below");

struct branches {
    tk_vec decay_0, decay_1, decay_2, weight_1, weight_2;
};

TK_INLINE struct branches spread(const struct tk_duct_branches *wall)
{
    return (struct branches){.decay_0 = tk_splat(wall->decay[0]),
                             .decay_1 = tk_splat(wall->decay[1]),
                             .decay_2 = tk_splat(wall->decay[2]),
                             .weight_1 = tk_splat(wall->weight[1]),
                             .weight_2 = tk_splat(wall->weight[2])};
}

/* Steps a vector of cells, with no wall if `wall` is null, and returns the new values. */
TK_INLINE tk_vec advance(const struct branches *wall, tk_vec *cell, ptrdiff_t stride, tk_vec value,
                         tk_vec push)
{
    tk_vec unpushed = cell[TK_DUCT_KEEP * stride] * value;
    if (wall) {
        tk_vec *memory = cell + TK_DUCT_MEMORY * stride;
        tk_vec m0 = memory[0], m1 = memory[stride], m2 = memory[2 * stride];
        unpushed += cell[TK_DUCT_WALL * stride] * (m0 + wall->weight_1 * m1 + wall->weight_2 * m2);
        memory[0] = wall->decay_0 * m0 + value;
        memory[stride] = wall->decay_1 * m1 + value;
        memory[2 * stride] = wall->decay_2 * m2 + value;
    }
    return cell[TK_DUCT_VALUE * stride] = unpushed + cell[TK_DUCT_DRIVE * stride] * push;
}

/* One pass does both, so the flows reach the pressures in registers. */
TK_INLINE void step(const struct tk_duct *duct, bool pressure_wall, float *cells, int count)
{
    const struct branches thermal = spread(&duct->walls[TK_PRESSURE]),
                          viscous = spread(&duct->walls[TK_FLOW]);
    const ptrdiff_t stride = duct->stride / TK_LANES;
    tk_vec *node = (tk_vec *)cells, *link = node + TK_DUCT_ROWS * stride;
    tk_vec last_flow = {0};
    for (const tk_vec *end = node + count / TK_LANES; node < end; node++, link++) {
        tk_vec pressure = node[TK_DUCT_VALUE * stride];
        tk_vec flow = advance(&viscous, link, stride, link[TK_DUCT_VALUE * stride],
                              pressure - tk_after(node + TK_DUCT_VALUE * stride));
        advance(pressure_wall ? &thermal : NULL, node, stride, pressure,
                tk_before(last_flow, flow) - flow);
        last_flow = flow;
    }
}

void TK_SIMD(tk_duct_step)(const struct tk_duct *duct, float *cells, int count)
{
    step(duct, true, cells, count);
}

void TK_SIMD(tk_duct_step_flow_wall)(const struct tk_duct *duct, float *cells, int count)
{
    step(duct, false, cells, count);
}

static tk_vec mix(const float *from, const float *to, ptrdiff_t at, float share)
{
    return tk_load(from + at) + share * (tk_load(to + at) - tk_load(from + at));
}

void TK_SIMD(tk_duct_blend)(float *field, const float *from, const float *to, float share,
                            ptrdiff_t stride, int count)
{
    int i = 0;
    for (; i + TK_LANES <= count; i += TK_LANES) {
        ptrdiff_t keep = TK_DUCT_KEEP * stride + i, wall = TK_DUCT_WALL * stride + i;
        tk_vec drive = 1 / mix(from, to, TK_DUCT_DRIVE * stride + i, share);
        tk_store(field + TK_DUCT_DRIVE * stride + i, drive);
        tk_store(field + keep, drive * mix(from, to, keep, share));
        tk_store(field + wall, drive * mix(from, to, wall, share));
    }
    tk_duct_blend_c(field + i, from + i, to + i, share, stride, count - i);
}
