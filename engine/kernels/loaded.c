#include "engine/kernels/loaded.h"

void tk_loaded_step_c(const struct tk_loaded_waves *now, struct tk_loaded_waves *next, int count,
                      struct tk_loaded_shares shares)
{
    for (int j = 1; j <= count; j++) {
        float velocity = tk_loaded_velocity(now, j, shares);
        next->from_right[j - 1] = velocity - now->from_left[j];
        next->from_left[j + 1] = velocity - now->from_right[j];
        next->from_spring[j] = now->from_spring[j] - velocity;
        for (int port = 0; port < 3; port++)
            next->from_moment[port][j] = velocity - now->from_moment[port][j];
    }
}

void tk_loaded_bend_c(struct tk_loaded_waves *waves, int count)
{
    for (int j = 1; j <= count; j++) {
        float *left = &waves->from_moment[2][j - 1], *middle = &waves->from_moment[1][j];
        float *right = &waves->from_moment[0][j + 1];
        float moment = 0.5f * (*left + *right) - *middle;
        *left -= moment;
        *middle += moment;
        *right -= moment;
    }
}
