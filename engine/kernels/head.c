#include "engine/kernels/head.h"

/* Visits every index `i` in the runs of a lattice. */
#define EACH_INDEX(lattice, i)                                                                     \
    for (const struct tk_run *run = (lattice)->runs; run < (lattice)->runs + (lattice)->run_count; \
         run++)                                                                                    \
        for (int left = run->count, from = run->start; left-- > 0; from += (lattice)->along)       \
            for (int(i) = from; (i) < from + (lattice)->lanes; (i)++)

static inline float laplacian(const struct tk_lattice *lattice, const float *field, int index)
{
    const int up = lattice->stride;
    const float *at = field + index;
    float around = (at[-1] + at[1]) + (at[up] + at[-up]);
    if (lattice->stencil == TK_STENCIL_HEXAGON)
        around += at[up - 1] + at[1 - up];
    else if (lattice->stencil == TK_STENCIL_BOX)
        around += lattice->second * ((at[up - 1] + at[up + 1]) + (at[-up - 1] + at[1 - up]));
    else if (lattice->stencil == TK_STENCIL_STAR)
        around += lattice->second * ((at[-2] + at[2]) + (at[2 * up] + at[-2 * up]));
    return around - lattice->diagonal[index] * at[0];
}

void tk_head_step_c(const struct tk_head_pass *given)
{
    const struct tk_head_pass pass = *given;
    const struct tk_lattice lattice = *pass.lattice;
    EACH_INDEX(&lattice, i)
    {
        if (lattice.diagonal[i] == 0)
            continue;
        float old = pass.velocity[i];
        float velocity =
            pass.keep * old + (pass.tension * laplacian(&lattice, pass.field, i) + pass.push);
        pass.velocity[i] = velocity;
        pass.next_field[i] = (pass.field[i] - pass.lead * old) + (1 + pass.lead) * velocity;
    }
}

float tk_head_energy_c(const struct tk_head_pass *pass)
{
    double sum = 0;
    EACH_INDEX(pass->lattice, i)
    {
        float velocity = pass->velocity[i], curved = laplacian(pass->lattice, pass->field, i);
        sum += velocity * velocity - pass->tension * (pass->field[i] - velocity) * curved;
    }
    return (float)sum;
}
