#include "engine/kernels/bank.h"

#include <math.h>

void tk_bank_step_c(const struct tk_bank *bank, float push, float sums[3])
{
    sums[0] = sums[1] = sums[2] = 0;
    for (int i = 0; i < bank->count; i++) {
        float motion = bank->motion[i] + push * bank->input[i];
        bank->position[i] += motion;
        bank->motion[i] = bank->keep[i] * motion - bank->spring[i] * bank->position[i];
        sums[0] += bank->output[0][i] * motion;
        sums[1] += bank->output[1][i] * motion;
        sums[2] += bank->input[i] * motion;
    }
}

void tk_bank_read_c(const struct tk_bank *bank, const float *shape, float sums[2])
{
    sums[0] = sums[1] = 0;
    for (int i = 0; i < bank->count; i++) {
        sums[0] += shape[i] * bank->position[i];
        sums[1] += shape[i] * bank->motion[i];
    }
}

void tk_bank_push_c(const struct tk_bank *bank, const float *shape, float amount)
{
    for (int i = 0; i < bank->count; i++)
        bank->motion[i] += amount * shape[i];
}

float tk_bank_tune_c(const struct tk_bank *bank, const struct tk_bank_tuning *tuning)
{
    float energy = 0;
    for (int i = 0; i < bank->count; i++) {
        float position = bank->position[i], motion = bank->motion[i];
        energy += motion * motion + bank->spring[i] * position * (position + motion);
        float loss = tuning->times * bank->loss[i] + tuning->muffling * bank->soft_loss[i] +
                     tuning->more_loss;
        float yield = 1 / (1 + fminf(loss, 1));
        bank->keep[i] = 2 * yield - 1;
        bank->spring[i] = fminf(tuning->tension * bank->stiffness[i], TK_BANK_STIFFEST) * yield;
    }
    return energy;
}
