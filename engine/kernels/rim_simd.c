#include "engine/kernels/rim.h"
#include "engine/kernels/simd.h"

void TK_SIMD(tk_rim_filter)(const struct tk_rim *rim)
{
    const struct tk_rim all = *rim;
    for (int i = 0; i < all.count; i += TK_LANES) {
        tk_vec wave = tk_load(all.waves + i), change = wave - tk_load(all.previous + i);
        tk_store(all.previous + i, wave);
        wave -= all.loss * tk_load(all.loss_weight + i) * wave + tk_load(all.lowpass + i) * change;
        for (int at = i; at < all.section_count * all.count; at += all.count) {
            tk_vec coefficient = tk_load(all.coefficients + at);
            tk_vec out = coefficient * wave + tk_load(all.states + at);
            tk_store(all.states + at, all.gain * (wave - coefficient * out));
            wave = out;
        }
        tk_store(all.waves + i, wave);
    }
}
