#include "engine/kernels/head.h"
#include "engine/kernels/simd.h"

#if TK_LANES == 16
#include <immintrin.h>
#endif

/* So that each stencil gets a loop of its own. */
#define SPECIALISED static inline __attribute__((always_inline))

/* A vector of the field, and the same moved by a node each way. */
struct row {
    tk_vec left, middle, right;
};

static inline tk_vec aligned(const float *from)
{
    return *(const tk_vec *)from;
}

static inline struct row row_at(const float *at)
{
#if TK_LANES == 16 /* a shuffle is quicker than a load across two cache lines */
    __m512i middle = (__m512i)aligned(at);
    return (struct row){(tk_vec)_mm512_alignr_epi32(middle, (__m512i)aligned(at - 16), 15),
                        (tk_vec)middle,
                        (tk_vec)_mm512_alignr_epi32((__m512i)aligned(at + 16), middle, 1)};
#else
    return (struct row){tk_load(at - 1), aligned(at), tk_load(at + 1)};
#endif
}

SPECIALISED tk_vec neighbours(const struct tk_lattice *lattice, enum tk_stencil stencil,
                              const float *at, struct row below, struct row own, struct row above)
{
    const long up = lattice->stride;
    tk_vec sides = own.left + own.right;
    if (stencil == TK_STENCIL_HEXAGON)
        return (sides + (below.middle + below.right)) + (above.left + above.middle);
    tk_vec cross = sides + (below.middle + above.middle);
    if (stencil == TK_STENCIL_BOX)
        return cross + lattice->second * ((below.left + below.right) + (above.left + above.right));
    if (stencil == TK_STENCIL_STAR)
        return cross + lattice->second * ((tk_load(at - 2) + tk_load(at + 2)) +
                                          (aligned(at - 2 * up) + aligned(at + 2 * up)));
    return cross;
}

/* Returns the new velocity. */
static inline tk_vec advance(const struct tk_head_pass *pass, long i, tk_vec field, tk_vec curved,
                             tk_vec diagonal)
{
    tk_vec old = aligned(pass->velocity + i);
    tk_vec anywhere = pass->tension * curved + (pass->keep * old + pass->push);
    tk_vec velocity = (tk_vec)((tk_mask)anywhere & ((tk_mask)diagonal > 0));
    *(tk_vec *)(pass->velocity + i) = velocity;
    *(tk_vec *)(pass->next_field + i) = (field - pass->lead * old) + (1 + pass->lead) * velocity;
    return velocity;
}

static inline tk_vec weigh(const struct tk_head_pass *pass, long i, tk_vec field, tk_vec curved)
{
    tk_vec velocity = aligned(pass->velocity + i);
    return velocity * velocity - pass->tension * (field - velocity) * curved;
}

SPECIALISED float sweep(const struct tk_head_pass *given, enum tk_stencil stencil, bool stepping)
{
    const struct tk_head_pass pass = *given;
    const struct tk_lattice lattice = *pass.lattice;
    const long up = lattice.stride, along = tk_lattice_along(TK_LANES, lattice.stride);
    tk_vec sum = {0};
    for (const struct tk_run *run = lattice.runs; run < lattice.runs + lattice.run_count; run++) {
        long i = run->start, end = i + run->count * along;
        struct row below = row_at(pass.field + i - up), own = row_at(pass.field + i);
        for (; i < end; i += along) {
            const float *at = pass.field + i;
            struct row above = row_at(at + up);
            tk_vec diagonal = aligned(lattice.diagonal + i);
            tk_vec curved =
                neighbours(&lattice, stencil, at, below, own, above) - diagonal * own.middle;
            sum += stepping ? advance(&pass, i, own.middle, curved, diagonal)
                            : weigh(&pass, i, own.middle, curved);
            /* Up a column two rows are in hand; along a row they must be loaded. */
            below = TK_LANES > 4 ? own : row_at(at + along - up);
            own = TK_LANES > 4 ? above : row_at(at + along);
        }
    }
    return tk_sum(sum);
}

SPECIALISED float sweep_any(const struct tk_head_pass *pass, bool stepping)
{
    switch (pass->lattice->stencil) {
    case TK_STENCIL_HEXAGON:
        return sweep(pass, TK_STENCIL_HEXAGON, stepping);
    case TK_STENCIL_BOX:
        return sweep(pass, TK_STENCIL_BOX, stepping);
    case TK_STENCIL_STAR:
        return sweep(pass, TK_STENCIL_STAR, stepping);
    default:
        return sweep(pass, TK_STENCIL_CROSS, stepping);
    }
}

float TK_SIMD(tk_head_step)(const struct tk_head_pass *pass)
{
    return sweep_any(pass, true);
}

float TK_SIMD(tk_head_energy)(const struct tk_head_pass *pass)
{
    return sweep_any(pass, false);
}
