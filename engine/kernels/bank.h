/* A bank of modes with one input and two outputs. Any thread, one at a time for each bank.
 *
 * Each mode has unit mass and is stepped by the centred scheme
 *
 *     (1 + loss) x' - 2 x + (1 - loss) x" = -stiffness x + (1 + loss) push
 *
 * where x' is its next position and x" its last. That is passive for any loss, and stable while the
 * stiffness is under 4. */
#ifndef TK_KERNELS_BANK_H
#define TK_KERNELS_BANK_H

#include "engine/kernels/isa.h"

enum { TK_BANK_GROUP = 16 }; /* counts are multiples of this; an empty place is all zeros */

/* No tension takes a mode's stiffness above this, which leaves room for springs between modes. */
#define TK_BANK_STIFFEST 3.6f

/* Every array, and every shape, is aligned to a vector. */
struct tk_bank {
    int count;
    int input_count; /* the input is 0 from here on */
    float *position;
    float *motion;        /* what the coming step adds to the position, unless something pushes */
    float *spring, *keep; /* as tk_bank_tune leaves them */

    float *input;     /* the shape that tk_bank_step pushes */
    float *output[2]; /* for each unit of motion */
    float *stiffness;
    float *loss, *soft_loss; /* nepers a step: its own, and under full muffling */
};

/* Pushes by `push` times the input shape and makes one step. `sums` takes the two outputs, then
 * the motion of the input shape. */
typedef void tk_bank_step_fn(const struct tk_bank *bank, float push, float sums[3]);
TK_KERNEL_DECLARE(tk_bank_step_fn, tk_bank_step);

/* A step for each frame, pushed by `gain` times the second channel. Adds its outputs to both. */
typedef void tk_bank_resonate_fn(const struct tk_bank *bank, float gain, float *const sound[2],
                                 int frames);
TK_KERNEL_DECLARE(tk_bank_resonate_fn, tk_bank_resonate);

/* The position and the motion of the place at which the modes have the values `shape`. */
typedef void tk_bank_read_fn(const struct tk_bank *bank, const float *shape, float sums[2]);
TK_KERNEL_DECLARE(tk_bank_read_fn, tk_bank_read);

/* Adds `amount` times the shape to the motion. */
typedef void tk_bank_push_fn(const struct tk_bank *bank, const float *shape, float amount);
TK_KERNEL_DECLARE(tk_bank_push_fn, tk_bank_push);

/* Reads or pushes many shapes at once: adds to `sums` each row of the matrix times its entry of
 * `by`. Both sizes are multiples of TK_BANK_GROUP. */
typedef void tk_matrix_add_fn(const float *matrix, int rows, int columns, const float *by,
                              float *sums);
TK_KERNEL_DECLARE(tk_matrix_add_fn, tk_matrix_add);

struct tk_bank_tuning {
    float tension;                    /* times each stiffness */
    float times, muffling, more_loss; /* the loss is times loss + muffling soft_loss + more_loss */
};

/* Sets `spring` and `keep`. */
typedef void tk_bank_tune_fn(const struct tk_bank *bank, const struct tk_bank_tuning *tuning);
TK_KERNEL_DECLARE(tk_bank_tune_fn, tk_bank_tune);

/* Changes the tension alone. Returns the sum of motion^2 + spring position (position + motion)
 * before that, which without loss is twice the energy, in units of a step. */
typedef float tk_bank_tighten_fn(const struct tk_bank *bank, float tension);
TK_KERNEL_DECLARE(tk_bank_tighten_fn, tk_bank_tighten);

#endif
