#include "engine/kernels/head.h"
#include "engine/kernels/simd.h"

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
#if TK_LANES == 16 /* as in tk_after */
    tk_vec left = tk_before(aligned(at - TK_LANES), aligned(at));
#else
    tk_vec left = tk_load(at - 1);
#endif
    return (struct row){left, aligned(at), tk_after((const tk_vec *)at)};
}

/* A vector on its way along a run, with the field around it. */
struct cursor {
    long index;
    struct row below, own, above;
    tk_vec slant; /* of a hexagon: own.left + below.right, which the row below has added already */
};

TK_INLINE void place(struct cursor *at, const struct tk_head_pass *pass, long up)
{
    at->below = row_at(pass->field + at->index - up);
    at->own = row_at(pass->field + at->index);
    at->slant = at->own.left + at->below.right;
}

/* Up a column two rows are in hand; along a row they must be loaded. */
TK_INLINE void move_on(struct cursor *at, const struct tk_head_pass *pass, long up)
{
    at->index += tk_lattice_along(TK_LANES, (int)up);
    at->slant = at->above.left + at->own.right;
    at->below = at->own;
    at->own = at->above;
    if (TK_LANES == 4)
        place(at, pass, up);
}

/* What waits for the row above is added last. */
TK_INLINE tk_vec laplacian(const struct tk_lattice *lattice, enum tk_stencil stencil,
                           const float *field, struct cursor *at, tk_vec diagonal)
{
    const long up = lattice->stride;
    const float *middle = field + at->index;
    const struct row below = at->below, own = at->own, above = at->above = row_at(middle + up);
    if (stencil == TK_STENCIL_HEXAGON)
        return ((at->slant + below.middle - diagonal * own.middle) + above.middle) +
               (above.left + own.right);
    tk_vec cross = ((own.left + own.right) + below.middle - diagonal * own.middle) + above.middle;
    if (stencil == TK_STENCIL_BOX)
        return cross + lattice->second * ((below.left + below.right) + (above.left + above.right));
    if (stencil == TK_STENCIL_STAR)
        return cross + lattice->second * ((tk_load(middle - 2) + tk_load(middle + 2)) +
                                          (aligned(middle - 2 * up) + aligned(middle + 2 * up)));
    return cross;
}

/* Steps `count` vectors. Inner ones take no push, and need neither their diagonal nor a mask. */
TK_INLINE void advance(const struct tk_head_pass *pass, const struct tk_lattice *lattice,
                       enum tk_stencil stencil, struct cursor *at, int count, bool inner)
{
#pragma GCC unroll 2
    for (; count > 0; count--, move_on(at, pass, lattice->stride)) {
        tk_vec diagonal =
            inner ? tk_splat(lattice->inner_diagonal) : aligned(lattice->diagonal + at->index);
        tk_vec curved = laplacian(lattice, stencil, pass->field, at, diagonal);
        tk_vec old = aligned(pass->velocity + at->index);
        tk_vec velocity =
            pass->tension * curved + (inner ? pass->keep * old : pass->keep * old + pass->push);
        if (!inner)
            velocity = (tk_vec)((tk_mask)velocity & ((tk_mask)diagonal > 0));
        *(tk_vec *)(pass->velocity + at->index) = velocity;
        *(tk_vec *)(pass->next_field + at->index) =
            (at->own.middle - pass->lead * old) + (1 + pass->lead) * velocity;
    }
}

TK_INLINE void step(const struct tk_head_pass *given, enum tk_stencil stencil)
{
    const struct tk_head_pass pass = *given;
    const struct tk_lattice lattice = *pass.lattice;
    for (int i = 0; i < lattice.run_count; i++) {
        const struct tk_run run = lattice.runs[pass.backwards ? lattice.run_count - 1 - i : i];
        const int outer = pass.push == 0 ? run.outer : run.inner;
        struct cursor at = {.index = run.start};
        place(&at, &pass, lattice.stride);
        advance(&pass, &lattice, stencil, &at, run.inner, false);
        advance(&pass, &lattice, stencil, &at, outer - run.inner, true);
        advance(&pass, &lattice, stencil, &at, run.count - outer, false);
    }
}

void TK_SIMD(tk_head_step)(const struct tk_head_pass *pass)
{
    switch (pass->lattice->stencil) {
    case TK_STENCIL_HEXAGON:
        step(pass, TK_STENCIL_HEXAGON);
        break;
    case TK_STENCIL_BOX:
        step(pass, TK_STENCIL_BOX);
        break;
    case TK_STENCIL_STAR:
        step(pass, TK_STENCIL_STAR);
        break;
    default:
        step(pass, TK_STENCIL_CROSS);
    }
}

TK_INLINE float energy(const struct tk_head_pass *pass, enum tk_stencil stencil)
{
    const struct tk_lattice *lattice = pass->lattice;
    tk_vec sum = {0};
    for (const struct tk_run *run = lattice->runs; run < lattice->runs + lattice->run_count;
         run++) {
        struct cursor at = {.index = run->start};
        place(&at, pass, lattice->stride);
        for (int left = run->count; left > 0; left--, move_on(&at, pass, lattice->stride)) {
            tk_vec curved = laplacian(lattice, stencil, pass->field, &at,
                                      aligned(lattice->diagonal + at.index));
            tk_vec velocity = aligned(pass->velocity + at.index);
            sum += velocity * velocity - pass->tension * (at.own.middle - velocity) * curved;
        }
    }
    return tk_sum(sum);
}

/* It runs seldom, so only the usual stencil gets a loop of its own. */
float TK_SIMD(tk_head_energy)(const struct tk_head_pass *pass)
{
    enum tk_stencil stencil = pass->lattice->stencil;
    return stencil == TK_STENCIL_HEXAGON ? energy(pass, TK_STENCIL_HEXAGON) : energy(pass, stencil);
}
