/* Stepping a body in its eigenmodes. Any thread, one at a time for each body.
 *
 * Each mode belongs to one of TK_MODE_CLASSES classes, and a row has one place for each class. A
 * class is pushed and felt as a whole, once for each ring: see engine/kernels/ring.h.
 *
 * Every mode obeys the same recursion: it moves by its motion and the pushes, and then
 *
 *     motion = keep motion - spring position.
 *
 * The time goes into the arithmetic, so later rows are held in forms that need fewer:
 *
 * - A precise row holds the motion, so that a mode of a few hertz keeps its pitch in floats.
 * - A later row holds the coming position instead, and steps it by `turn`, 1 + keep - spring.
 * - A row beyond the paired ones is also left out of the second ring, and its positions are scaled
 *   so that their shape on the first is 1. ring[0] then holds one over their mass. */
#ifndef TK_KERNELS_MODES_H
#define TK_KERNELS_MODES_H

#include "engine/kernels/isa.h"

enum { TK_MODE_CLASSES = 16, TK_MODE_RINGS = 2 };

/* Each is a count from the first row, and at least the one before. */
struct tk_mode_rows {
    int precise, paired, all;
};

/* Every array has TK_MODE_CLASSES entries for each row, and is aligned to a vector. An empty place
 * is all zeros. */
struct tk_modes {
    _Alignas(64) float last_sums[2][TK_MODE_CLASSES]; /* of output times position, in later rows */
    struct tk_mode_rows rows;
    int live_rows; /* only the first so many are stepped */

    /* A large cymbal is more than a Cortex-A72's nearest cache holds. So every other step takes the
     * later rows from the last, and begins with those that the step before has left there. */
    bool backwards;

    float *position;
    float *ahead; /* the motion or the position of the coming step, unless something pushes */
    float *keep, *spring, *turn;
    float *heard;   /* output for each unit of motion */
    float *distant; /* the same for a second output */
    float *ring[TK_MODE_RINGS];
};

static inline int tk_modes_count(const struct tk_modes *modes)
{
    return modes->rows.all * TK_MODE_CLASSES;
}

static inline float tk_modes_motion(const struct tk_modes *modes, int place)
{
    return modes->ahead[place] -
           (place < modes->rows.precise * TK_MODE_CLASSES ? 0 : modes->position[place]);
}

/* How far a push of 1 moves it. */
static inline float tk_modes_mobility(const struct tk_modes *modes, int place)
{
    return place < modes->rows.paired * TK_MODE_CLASSES ? 1 : modes->ring[0][place];
}

struct tk_modes_output {
    float heard, distant;
};

/* One step, which returns the outputs. `classes`, aligned to a vector, brings each ring's push on
 * each class, and takes back where that class will be after the next step if nothing pushes. */
typedef struct tk_modes_output tk_modes_step_fn(struct tk_modes *modes,
                                                float classes[TK_MODE_RINGS][TK_MODE_CLASSES]);
TK_KERNEL_DECLARE(tk_modes_step_fn, tk_modes_step);

/* Where the place at which the modes have the values `shape` will be after the coming step, if
 * nothing pushes. The shape is laid out as their own arrays are. */
typedef float tk_modes_feel_fn(const struct tk_modes *modes, const float *shape);
TK_KERNEL_DECLARE(tk_modes_feel_fn, tk_modes_feel);

/* Pushes that place by `amount`. */
typedef void tk_modes_push_fn(const struct tk_modes *modes, const float *shape, float amount);
TK_KERNEL_DECLARE(tk_modes_push_fn, tk_modes_push);

#endif
