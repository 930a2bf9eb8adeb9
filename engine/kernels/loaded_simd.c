#include "engine/kernels/loaded.h"
#include "engine/kernels/simd.h"

void TK_SIMD(tk_loaded_step)(const struct tk_loaded_waves *now, struct tk_loaded_waves *next,
                             int count, float share, float spring)
{
    for (long j = 1; j <= count; j += TK_LANES) {
        tk_vec left = tk_load(now->from_left + j), right = tk_load(now->from_right + j);
        tk_vec from_spring = tk_load(now->from_spring + j);
        tk_vec velocity = share * (left + right + spring * from_spring);
        tk_store(next->from_right + j - 1, velocity - left);
        tk_store(next->from_left + j + 1, velocity - right);
        tk_store(next->from_spring + j, from_spring - velocity);
    }
}
