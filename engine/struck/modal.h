/* A body that is stepped in its eigenmodes, and the striker that lands on it. Shapes are scaled to
 * unit modal mass. Making and freeing are not for the audio thread; the rest is for any thread,
 * one at a time. */
#ifndef TK_STRUCK_MODAL_H
#define TK_STRUCK_MODAL_H

#include "engine/dsp/units.h"
#include "engine/kernels/modes.h"
#include "engine/struck/contact.h"

struct tk_modal {
    struct tk_modes modes;
    float *stiffness; /* modes.spring without damping */
    float *loss;      /* the body's own, in nepers a step */
    float *struck;    /* the shapes where the striker lands */
    double step_s;

    struct tk_contact contact;
    double compliance, before_m; /* of the place that is struck */

    tk_modes_step_fn *step;
    tk_modes_feel_fn *feel;
    tk_modes_push_fn *push;
};

/* Empty and at rest. False if memory runs out. */
bool tk_modal_init(struct tk_modal *body, int rows, double rate_hz, enum tk_isa isa);
bool tk_modal_copy(struct tk_modal *body, const struct tk_modal *original);

/* Takes a body of all zeros too. */
void tk_modal_free(struct tk_modal *body);

/* Puts a mode under half the rate in a place; call tk_modal_damp afterwards. The output will be
 * `heard` times its velocity. Returns what its shape must be multiplied by wherever it is used. */
double tk_modal_set(struct tk_modal *body, int place, double hz, double nepers_per_s, double heard);
void tk_modal_clear(struct tk_modal *body, int place);

/* Every mode decays `times` as fast as it does by itself, and by `nepers_per_s` more. */
void tk_modal_damp(struct tk_modal *body, double times, double nepers_per_s);

/* Launches a striker at the place that `struck` now describes. */
void tk_modal_strike(struct tk_modal *body, const struct tk_striker *striker, double velocity);

/* Before each step while the contact is active. Returns the force in newtons. */
double tk_modal_touch(struct tk_modal *body);

void tk_modal_rest(struct tk_modal *body);

/* How much of a wave a striker's patch still feels. */
static inline double tk_modal_patch(const struct tk_striker *striker, double wavenumber)
{
    double across = wavenumber * striker->radius_m;
    return 1 / (1 + across * across / 8);
}

#endif
