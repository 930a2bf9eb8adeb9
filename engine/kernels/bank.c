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

void tk_bank_resonate_c(const struct tk_bank *bank, float gain, float *const sound[2], int frames)
{
    for (int n = 0; n < frames; n++) {
        float sums[3];
        tk_bank_step_c(bank, gain * sound[1][n], sums);
        sound[0][n] += sums[0];
        sound[1][n] += sums[1];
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

void tk_matrix_add_c(const float *matrix, int rows, int columns, const float *by, float *sums)
{
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            sums[column] += by[row] * matrix[row * columns + column];
}

void tk_bank_tune_c(const struct tk_bank *bank, const struct tk_bank_tuning *tuning)
{
    for (int i = 0; i < bank->count; i++) {
        float loss = tuning->times * bank->loss[i] + tuning->muffling * bank->soft_loss[i] +
                     tuning->more_loss;
        bank->keep[i] = 2 / (1 + fminf(loss, 1)) - 1;
    }
    tk_bank_tighten_c(bank, tuning->tension);
}

float tk_bank_tighten_c(const struct tk_bank *bank, float tension)
{
    float energy = 0;
    for (int i = 0; i < bank->count; i++) {
        float position = bank->position[i], motion = bank->motion[i];
        energy += motion * motion + bank->spring[i] * position * (position + motion);
        bank->spring[i] =
            fminf(tension * bank->stiffness[i], TK_BANK_STIFFEST) * (1 + bank->keep[i]) / 2;
    }
    return energy;
}
