#include "engine/kernels/modes.h"

struct tk_modes_output tk_modes_step_c(const struct tk_modes *modes,
                                       float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    struct tk_modes_output output = {0};
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        float inner = 0, outer = 0;
        int i = tk_modes_place(modes, class, 0);
        for (int row = 0; row < modes->live_rows; row++, i += modes->width) {
            float motion = modes->motion[i] + (modes->ring[0][i] * classes[0][class] +
                                               modes->ring[1][i] * classes[1][class]);
            output.heard += modes->heard[i] * motion;
            output.distant += modes->distant[i] * motion;
            modes->position[i] += motion;
            modes->motion[i] = modes->keep[i] * motion - modes->spring[i] * modes->position[i];
            float next = modes->position[i] + modes->motion[i];
            inner += modes->ring[0][i] * next;
            outer += modes->ring[1][i] * next;
        }
        classes[0][class] = inner;
        classes[1][class] = outer;
    }
    return output;
}

void tk_modes_feel_c(const struct tk_modes *modes, const float *shape, float *position,
                     float *motion)
{
    *position = *motion = 0;
    for (int i = 0; i < tk_modes_count(modes); i++) {
        *position += shape[i] * modes->position[i];
        *motion += shape[i] * modes->motion[i];
    }
}

void tk_modes_push_c(const struct tk_modes *modes, const float *shape, float amount)
{
    for (int i = 0; i < tk_modes_count(modes); i++)
        modes->motion[i] += amount * shape[i];
}

void tk_modes_mix_c(const float *matrix, const float *from, float *to)
{
    for (int column = 0; column < TK_MODE_CLASSES; column++) {
        float sum = 0;
        for (int row = 0; row < TK_MODE_CLASSES; row++)
            sum += matrix[row * TK_MODE_CLASSES + column] * from[row];
        to[column] = sum;
    }
}
