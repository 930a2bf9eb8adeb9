#include "engine/kernels/bank.h"
#include "engine/kernels/simd.h"

void TK_SIMD(tk_bank_step)(const struct tk_bank *bank, float push, float sums[3])
{
    const struct tk_bank b = *bank; /* so that no store can change the pointers */
    tk_vec first = {0}, second = {0}, pushed = {0};
    for (long i = 0; i < b.count; i += TK_LANES) {
        tk_vec input = tk_load(b.input + i);
        tk_vec motion = tk_load(b.motion + i) + push * input;
        tk_vec position = tk_load(b.position + i) + motion;
        first += tk_load(b.output[0] + i) * motion;
        second += tk_load(b.output[1] + i) * motion;
        pushed += input * motion;
        tk_store(b.position + i, position);
        tk_store(b.motion + i, tk_load(b.keep + i) * motion - tk_load(b.spring + i) * position);
    }
    sums[0] = tk_sum(first);
    sums[1] = tk_sum(second);
    sums[2] = tk_sum(pushed);
}

void TK_SIMD(tk_bank_read)(const struct tk_bank *bank, const float *shape, float sums[2])
{
    tk_vec position = {0}, motion = {0};
    for (long i = 0; i < bank->count; i += TK_LANES) {
        position += tk_load(shape + i) * tk_load(bank->position + i);
        motion += tk_load(shape + i) * tk_load(bank->motion + i);
    }
    sums[0] = tk_sum(position);
    sums[1] = tk_sum(motion);
}

void TK_SIMD(tk_bank_push)(const struct tk_bank *bank, const float *shape, float amount)
{
    float *motion = bank->motion;
    for (long i = 0, count = bank->count; i < count; i += TK_LANES)
        tk_store(motion + i, tk_load(motion + i) + amount * tk_load(shape + i));
}

float TK_SIMD(tk_bank_tune)(const struct tk_bank *bank, const struct tk_bank_tuning *tuning)
{
    const struct tk_bank b = *bank;
    const struct tk_bank_tuning t = *tuning;
    tk_vec energy = {0};
    for (long i = 0; i < b.count; i += TK_LANES) {
        tk_vec position = tk_load(b.position + i), motion = tk_load(b.motion + i);
        energy += motion * motion + tk_load(b.spring + i) * position * (position + motion);
        tk_vec loss =
            t.times * tk_load(b.loss + i) + t.muffling * tk_load(b.soft_loss + i) + t.more_loss;
        tk_vec yield = 1 / (1 + tk_min(loss, tk_splat(1)));
        tk_vec stiffness = tk_min(t.tension * tk_load(b.stiffness + i), tk_splat(TK_BANK_STIFFEST));
        tk_store(b.keep + i, 2 * yield - 1);
        tk_store(b.spring + i, stiffness * yield);
    }
    return tk_sum(energy);
}
