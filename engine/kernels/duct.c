#include "engine/kernels/duct.h"

static inline void advance(const struct tk_duct_branches *wall, tk_duct_real *cell,
                           ptrdiff_t stride, tk_duct_real push)
{
    tk_duct_real value = cell[TK_DUCT_VALUE * stride], recalled = 0;
    for (int q = 0; wall && q < TK_DUCT_BRANCHES; q++) {
        tk_duct_real *memory = &cell[(TK_DUCT_MEMORY + q) * stride];
        recalled += wall->weight[q] * *memory;
        *memory = wall->decay[q] * *memory + value;
    }
    cell[TK_DUCT_VALUE * stride] = cell[TK_DUCT_KEEP * stride] * value +
                                   cell[TK_DUCT_WALL * stride] * recalled +
                                   cell[TK_DUCT_DRIVE * stride] * push;
}

static void step(const struct tk_duct *duct, const struct tk_duct_branches *pressure_wall,
                 tk_duct_real *cells, int count)
{
    const ptrdiff_t stride = duct->stride;
    tk_duct_real *links = cells + TK_DUCT_ROWS * stride;
    const tk_duct_real *pressure = cells + TK_DUCT_VALUE * stride,
                       *flow = links + TK_DUCT_VALUE * stride;
    for (int i = 0; i < count; i++) {
        advance(&duct->walls[TK_FLOW], links + i, stride, pressure[i] - pressure[i + 1]);
        advance(pressure_wall, cells + i, stride, (i > 0 ? flow[i - 1] : 0) - flow[i]);
    }
}

void tk_duct_step_c(const struct tk_duct *duct, tk_duct_real *cells, int count)
{
    step(duct, &duct->walls[TK_PRESSURE], cells, count);
}

void tk_duct_step_flow_wall_c(const struct tk_duct *duct, tk_duct_real *cells, int count)
{
    step(duct, NULL, cells, count);
}

void tk_duct_blend_c(tk_duct_real *field, const tk_duct_real *from, const tk_duct_real *to,
                     tk_duct_real share, ptrdiff_t stride, int count)
{
    for (int i = 0; i < count; i++) {
        ptrdiff_t keep = TK_DUCT_KEEP * stride + i;
        ptrdiff_t drive = TK_DUCT_DRIVE * stride + i;
        ptrdiff_t wall = TK_DUCT_WALL * stride + i;
        field[drive] = 1 / (from[drive] + share * (to[drive] - from[drive]));
        field[keep] = field[drive] * (from[keep] + share * (to[keep] - from[keep]));
        field[wall] = field[drive] * (from[wall] + share * (to[wall] - from[wall]));
    }
}
