#include "engine/kernels/bank.h"
#include "engine/kernels/simd.h"

enum { GROUPS = TK_BANK_GROUP / TK_LANES }; /* vectors in a group of modes */

/* The arrays, by vectors. A copy, so that no store can change the pointers. */
struct arrays {
    tk_vec *position, *motion;
    const tk_vec *spring, *keep, *input, *first, *second;
};

static inline struct arrays arrays_of(const struct tk_bank *bank)
{
    return (struct arrays){.position = (tk_vec *)bank->position,
                           .motion = (tk_vec *)bank->motion,
                           .spring = (tk_vec *)bank->spring,
                           .keep = (tk_vec *)bank->keep,
                           .input = (tk_vec *)bank->input,
                           .first = (tk_vec *)bank->output[0],
                           .second = (tk_vec *)bank->output[1]};
}

static inline void advance(const struct arrays *b, long i, tk_vec motion, tk_vec sums[2])
{
    tk_vec position = b->position[i] + motion;
    sums[0] += b->first[i] * motion;
    sums[1] += b->second[i] * motion;
    b->position[i] = position;
    b->motion[i] = b->keep[i] * motion - b->spring[i] * position;
}

void TK_SIMD(tk_bank_step)(const struct tk_bank *bank, float push, float sums[3])
{
    const struct arrays b = arrays_of(bank);
    const long all = bank->count / TK_LANES;
    const long pushed = bank->input_count < bank->count ? bank->input_count / TK_LANES : all;
    tk_vec heard[2] = {0}, moved = {0};
    for (long i = 0; i < pushed; i += GROUPS) {
        TK_EACH_VECTOR (g, GROUPS) {
            tk_vec motion = b.motion[i + g] + push * b.input[i + g];
            moved += b.input[i + g] * motion;
            advance(&b, i + g, motion, heard);
        }
    }
    for (long i = pushed; i < all; i += GROUPS)
        TK_EACH_VECTOR (g, GROUPS)
            advance(&b, i + g, b.motion[i + g], heard);
    tk_quad all_sums =
        tk_quad_sums(tk_fold(heard[0]), tk_fold(heard[1]), tk_fold(moved), tk_fold(moved));
    memcpy(sums, &all_sums, 3 * sizeof(float));
}

void TK_SIMD(tk_bank_resonate)(const struct tk_bank *bank, float gain, float *const sound[2],
                               int frames)
{
    const struct arrays b = arrays_of(bank);
    const long all = bank->count / TK_LANES;
    float *first = sound[0], *second = sound[1];
    for (int n = 0; n < frames; n++) {
        tk_vec heard[2] = {0}, push = tk_splat(gain * second[n]);
        for (long i = 0; i < all; i += GROUPS)
            TK_EACH_VECTOR (g, GROUPS)
                advance(&b, i + g, b.motion[i + g] + push * b.input[i + g], heard);
        tk_quad sums = tk_quad_sum_pair(tk_fold(heard[0]), tk_fold(heard[1]));
        first[n] += sums[0];
        second[n] += sums[1];
    }
}

void TK_SIMD(tk_bank_read)(const struct tk_bank *bank, const float *shape, float sums[2])
{
    const struct arrays b = arrays_of(bank);
    const tk_vec *at = (const tk_vec *)shape;
    tk_vec position[2] = {0}, motion[2] = {0};
    for (long i = 0; i < bank->count / TK_LANES; i += GROUPS) {
        TK_EACH_VECTOR (g, GROUPS) {
            position[g % 2] += at[i + g] * b.position[i + g];
            motion[g % 2] += at[i + g] * b.motion[i + g];
        }
    }
    tk_quad both =
        tk_quad_sum_pair(tk_fold(position[0] + position[1]), tk_fold(motion[0] + motion[1]));
    memcpy(sums, &both, 2 * sizeof(float));
}

void TK_SIMD(tk_bank_push)(const struct tk_bank *bank, const float *shape, float amount)
{
    const tk_vec *at = (const tk_vec *)shape;
    tk_vec *motion = (tk_vec *)bank->motion;
    for (long i = 0, all = bank->count / TK_LANES; i < all; i += GROUPS)
        TK_EACH_VECTOR (g, GROUPS)
            motion[i + g] += amount * at[i + g];
}

/* Four sums run at once whatever the width, so that none waits for its last addition. */
void TK_SIMD(tk_matrix_add)(const float *matrix, int rows, int columns, const float *by,
                            float *sums)
{
    const long width = columns / TK_LANES;
    for (long column = 0; column < width; column += GROUPS) {
        const tk_vec *at = (const tk_vec *)matrix + column;
        tk_vec partial[4] = {0};
        for (int row = 0; row < rows; row += 4) {
            TK_EACH_VECTOR (r, 4) {
                TK_EACH_VECTOR (g, GROUPS)
                    partial[(r * GROUPS + g) % 4] += by[row + r] * at[g];
                at += width;
            }
        }
        TK_EACH_VECTOR (k, 4)
            ((tk_vec *)sums)[column + k % GROUPS] += partial[k];
    }
}

void TK_SIMD(tk_bank_tune)(const struct tk_bank *bank, const struct tk_bank_tuning *tuning)
{
    const struct tk_bank_tuning t = *tuning;
    const tk_vec *own = (tk_vec *)bank->loss, *soft = (tk_vec *)bank->soft_loss;
    tk_vec *keep = (tk_vec *)bank->keep;
    for (long i = 0, all = bank->count / TK_LANES; i < all; i++) {
        tk_vec loss = t.times * own[i] + t.muffling * soft[i] + t.more_loss;
        keep[i] = 2 / (1 + tk_min(loss, tk_splat(1))) - 1;
    }
    TK_SIMD(tk_bank_tighten)(bank, t.tension);
}

float TK_SIMD(tk_bank_tighten)(const struct tk_bank *bank, float tension)
{
    const struct arrays b = arrays_of(bank);
    const tk_vec *stiffness = (tk_vec *)bank->stiffness;
    tk_vec *spring = (tk_vec *)bank->spring, energy = {0};
    for (long i = 0, all = bank->count / TK_LANES; i < all; i++) {
        tk_vec position = b.position[i], motion = b.motion[i];
        energy += motion * motion + spring[i] * position * (position + motion);
        spring[i] =
            tk_min(tension / 2 * stiffness[i], tk_splat(TK_BANK_STIFFEST / 2)) * (1 + b.keep[i]);
    }
    return tk_sum(energy);
}
