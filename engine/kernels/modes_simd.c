#include "engine/kernels/modes.h"
#include "engine/kernels/simd.h"

enum { GROUPS = TK_MODE_CLASSES / TK_LANES };

struct tk_modes_output TK_SIMD(tk_modes_step)(const struct tk_modes *modes,
                                              float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    const struct tk_modes m = *modes; /* so that no store can change the pointers */
    tk_vec heard = {0}, distant = {0};
    for (int class = 0; class < TK_MODE_CLASSES; class += TK_LANES) {
        tk_vec inner_push = tk_load(classes[0] + class), outer_push = tk_load(classes[1] + class);
        tk_vec inner = {0}, outer = {0};
        for (long i = (long)class * m.rows, end = i + m.live_rows * TK_LANES; i < end;
             i += TK_LANES) {
            tk_vec at_inner = tk_load(m.ring[0] + i), at_outer = tk_load(m.ring[1] + i);
            tk_vec motion = tk_load(m.motion + i) + at_inner * inner_push + at_outer * outer_push;
            tk_vec position = tk_load(m.position + i) + motion;
            heard += tk_load(m.heard + i) * motion;
            distant += tk_load(m.distant + i) * motion;
            motion = tk_load(m.keep + i) * motion - tk_load(m.spring + i) * position;
            tk_store(m.position + i, position);
            tk_store(m.motion + i, motion);
            inner += at_inner * (position + motion);
            outer += at_outer * (position + motion);
        }
        tk_store(classes[0] + class, inner);
        tk_store(classes[1] + class, outer);
    }
    return (struct tk_modes_output){.heard = tk_sum(heard), .distant = tk_sum(distant)};
}

void TK_SIMD(tk_modes_feel)(const struct tk_modes *modes, const float *shape, float *position,
                            float *motion)
{
    tk_vec positions = {0}, motions = {0};
    for (int i = 0; i < tk_modes_count(modes); i += TK_LANES) {
        positions += tk_load(shape + i) * tk_load(modes->position + i);
        motions += tk_load(shape + i) * tk_load(modes->motion + i);
    }
    *position = tk_sum(positions);
    *motion = tk_sum(motions);
}

void TK_SIMD(tk_modes_push)(const struct tk_modes *modes, const float *shape, float amount)
{
    float *motion = modes->motion;
    for (int i = 0, count = tk_modes_count(modes); i < count; i += TK_LANES)
        tk_store(motion + i, tk_load(motion + i) + amount * tk_load(shape + i));
}

/* Even and odd rows are summed apart, which halves the wait for the additions. */
void TK_SIMD(tk_modes_mix)(const float *matrix, const float *from, float *to)
{
    tk_vec sums[2][GROUPS] = {0};
#pragma GCC unroll 16
    for (int row = 0; row < TK_MODE_CLASSES; row++) {
        tk_vec weight = tk_splat(from[row]);
#pragma GCC unroll 4
        for (int group = 0; group < GROUPS; group++)
            sums[row % 2][group] +=
                weight * tk_load(matrix + row * TK_MODE_CLASSES + group * TK_LANES);
    }
#pragma GCC unroll 4
    for (int group = 0; group < GROUPS; group++)
        tk_store(to + group * TK_LANES, sums[0][group] + sums[1][group]);
}
