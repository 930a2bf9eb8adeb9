#include "engine/kernels/modes.h"

#include <string.h>

struct tk_modes_output tk_modes_step_c(struct tk_modes *modes,
                                       float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    struct tk_modes_output output = {0};
    float pushes[TK_MODE_RINGS][TK_MODE_CLASSES];
    memcpy(pushes, classes, sizeof pushes);
    memset(classes, 0, sizeof pushes);
    for (int i = 0; i < modes->live_rows * TK_MODE_CLASSES; i++) {
        int row = i / TK_MODE_CLASSES, class = i % TK_MODE_CLASSES;
        bool paired = row < modes->rows.paired;
        float first = paired ? modes->ring[0][i] : 1, second = paired ? modes->ring[1][i] : 0;
        float motion = tk_modes_motion(modes, i) +
                       (modes->ring[0][i] * pushes[0][class] + second * pushes[1][class]);
        output.heard += modes->heard[i] * motion;
        output.distant += modes->distant[i] * motion;
        modes->position[i] += motion;
        motion = modes->keep[i] * motion - modes->spring[i] * modes->position[i];
        float next = modes->position[i] + motion;
        modes->ahead[i] = row < modes->rows.precise ? motion : next;
        classes[0][class] += first * next;
        classes[1][class] += second * next;
    }
    return output;
}

float tk_modes_feel_c(const struct tk_modes *modes, const float *shape)
{
    float sum = 0;
    for (int i = 0; i < tk_modes_count(modes); i++)
        sum += shape[i] * (modes->position[i] + tk_modes_motion(modes, i));
    return sum;
}

void tk_modes_push_c(const struct tk_modes *modes, const float *shape, float amount)
{
    for (int i = 0; i < tk_modes_count(modes); i++)
        modes->ahead[i] += amount * shape[i] * tk_modes_mobility(modes, i);
}
