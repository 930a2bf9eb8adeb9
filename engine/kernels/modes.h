/* Stepping a body in its eigenmodes. Any thread, one at a time for each body.
 *
 * Each mode belongs to one of TK_MODE_CLASSES classes, and each class has `rows` places. A class
 * is pushed and felt as a whole, once for each ring: see engine/cymbal/ring.h. */
#ifndef TK_KERNELS_MODES_H
#define TK_KERNELS_MODES_H

#include "engine/kernels/isa.h"

enum { TK_MODE_CLASSES = 16, TK_MODE_RINGS = 2 };

/* Every array has rows * TK_MODE_CLASSES entries, in the order of tk_modes_place. An empty place
 * is all zeros. */
struct tk_modes {
    int rows;
    int live_rows; /* only the first so many are stepped */
    int width;     /* floats in the vectors of the kernel that steps it */
    float *position;
    float *motion;  /* what the coming step adds to the position, unless something pushes */
    float *spring;  /* motion lost for each unit of position */
    float *keep;    /* the share of the motion that damping leaves */
    float *heard;   /* output for each unit of motion */
    float *distant; /* the same for a second output */
    float *ring[TK_MODE_RINGS];
};

static inline int tk_modes_count(const struct tk_modes *modes)
{
    return modes->rows * TK_MODE_CLASSES;
}

/* Classes lie side by side in a vector, so that no sum has to cross one. */
static inline int tk_modes_place(const struct tk_modes *modes, int class, int row)
{
    return (class / modes->width * modes->rows + row) * modes->width + class % modes->width;
}

struct tk_modes_output {
    float heard, distant;
};

/* One step, which returns the outputs. `classes` brings each ring's push on each class, and takes
 * back where that class will be after the next step if nothing pushes. */
typedef struct tk_modes_output tk_modes_step_fn(const struct tk_modes *modes,
                                                float classes[TK_MODE_RINGS][TK_MODE_CLASSES]);
TK_KERNEL_DECLARE(tk_modes_step_fn, tk_modes_step);

/* The position and motion of the place at which the modes have the values `shape`. */
typedef void tk_modes_feel_fn(const struct tk_modes *modes, const float *shape, float *position,
                              float *motion);
TK_KERNEL_DECLARE(tk_modes_feel_fn, tk_modes_feel);

/* Adds `amount` times the shape to the motion. */
typedef void tk_modes_push_fn(const struct tk_modes *modes, const float *shape, float amount);
TK_KERNEL_DECLARE(tk_modes_push_fn, tk_modes_push);

/* Each row of the square `matrix` times its entry of `from`, summed. */
typedef void tk_modes_mix_fn(const float *matrix, const float *from, float *to);
TK_KERNEL_DECLARE(tk_modes_mix_fn, tk_modes_mix);

#endif
