/* A bank of modes (engine/kernels/bank.h) with its memory and its kernels. A plan holds one with
 * the constants, and each body a copy that shares them. Making and freeing are not for the audio
 * thread; the rest is for one thread at a time. */
#ifndef TK_STRUCK_MODE_BANK_H
#define TK_STRUCK_MODE_BANK_H

#include <stdbool.h>

#include "engine/kernels/bank.h"
#include "engine/struck/body.h"

struct tk_mode_bank {
    struct tk_bank bank; /* whose count leaves out the highest modes once they have died */
    int size;            /* with those */
    double step_s;
    struct tk_bank_tuning tuning;
    float *memory;

    tk_bank_step_fn *step;
    tk_bank_resonate_fn *resonate;
    tk_bank_read_fn *read;
    tk_bank_push_fn *push;
    tk_bank_tune_fn *tune;
    tk_bank_tighten_fn *tighten;
};

/* Each is false if memory runs out. Free the bank either way; all zeros may be freed too. */
bool tk_mode_bank_plan(struct tk_mode_bank *plan, int count, double step_s, enum tk_isa isa);
bool tk_mode_bank_init(struct tk_mode_bank *modes, const struct tk_mode_bank *plan);
void tk_mode_bank_free(struct tk_mode_bank *modes);

/* Puts a mode under half the rate in a place of a plan. Returns what its shape must be multiplied
 * by wherever it is pushed. */
double tk_mode_bank_set(struct tk_mode_bank *plan, int place, double hz, double nepers_per_s);

void tk_mode_bank_damp(struct tk_mode_bank *modes, const struct tk_damping *damping);

/* Multiplies every stiffness at rest by `tension`. Returns the joules that the modes held. */
double tk_mode_bank_tighten(struct tk_mode_bank *modes, float tension);

/* For a plan: leaves the modes from `count` on, a whole number of groups, out of the input. */
void tk_mode_bank_cut_input(struct tk_mode_bank *plan, int count);

/* Stops stepping the highest group of modes if its outputs change by less than `inaudible` from
 * step to step, but keeps `least` modes. */
void tk_mode_bank_prune(struct tk_mode_bank *modes, float inaudible, int least);

/* Steps them all again. */
void tk_mode_bank_wake(struct tk_mode_bank *modes);

void tk_mode_bank_rest(struct tk_mode_bank *modes);

/* The sum of the products of two shapes. */
double tk_mode_bank_overlap(const struct tk_mode_bank *modes, const float *a, const float *b);

#endif
