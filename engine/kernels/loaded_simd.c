#include "engine/kernels/loaded.h"
#include "engine/kernels/simd.h"

void TK_SIMD(tk_loaded_step)(const struct tk_loaded_waves *now, struct tk_loaded_waves *next,
                             int count, struct tk_loaded_shares shares)
{
    for (long j = 1; j <= count; j += TK_LANES) {
        tk_vec left = tk_load(now->from_left + j), right = tk_load(now->from_right + j);
        tk_vec from_spring = tk_load(now->from_spring + j);
        tk_vec before = tk_load(now->from_moment[0] + j), own = tk_load(now->from_moment[1] + j);
        tk_vec after = tk_load(now->from_moment[2] + j);
        tk_vec velocity = shares.line * (left + right) + shares.spring * from_spring +
                          shares.bending * (before + after + 2.0f * own);
        tk_store(next->from_right + j - 1, velocity - left);
        tk_store(next->from_left + j + 1, velocity - right);
        tk_store(next->from_spring + j, from_spring - velocity);
        tk_store(next->from_moment[0] + j, velocity - before);
        tk_store(next->from_moment[1] + j, velocity - own);
        tk_store(next->from_moment[2] + j, velocity - after);
    }
}

void TK_SIMD(tk_loaded_bend)(struct tk_loaded_waves *waves, int count)
{
    for (long j = 1; j <= count; j += TK_LANES) {
        tk_vec left = tk_load(waves->from_moment[2] + j - 1);
        tk_vec middle = tk_load(waves->from_moment[1] + j);
        tk_vec right = tk_load(waves->from_moment[0] + j + 1);
        tk_vec moment = 0.5f * (left + right) - middle;
        tk_store(waves->from_moment[2] + j - 1, left - moment);
        tk_store(waves->from_moment[1] + j, middle + moment);
        tk_store(waves->from_moment[0] + j + 1, right - moment);
    }
}
