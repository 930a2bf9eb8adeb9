/* A body that is stepped in its eigenmodes, and the strikers that land on it. Shapes are scaled to
 * unit modal mass, or as engine/kernels/modes.h says. Making and freeing are not for the audio
 * thread; the rest is for any thread, one at a time. */
#ifndef TK_STRUCK_MODAL_H
#define TK_STRUCK_MODAL_H

#include "engine/dsp/units.h"
#include "engine/kernels/modes.h"
#include "engine/kernels/quad.h"
#include "engine/struck/contact.h"
#include "engine/struck/radiation.h"

struct tk_modal {
    struct tk_modes modes;
    float *stiffness; /* modes.spring without damping */
    float *loss;      /* the body's own, in nepers a step */
    float *struck;    /* the shapes where the next striker is to land; the owner writes them */
    double step_s;

    struct tk_contacts contacts;
    float *shapes[TK_CONTACTS];                       /* where each has landed */
    double now_m[TK_CONTACTS], before_m[TK_CONTACTS]; /* the displacement there, and a step ago */

    tk_modes_step_fn *step;
    tk_modes_feel_fn *feel;
    tk_modes_push_fn *push;
};

/* Empty and at rest. False if memory runs out. */
bool tk_modal_init(struct tk_modal *body, struct tk_mode_rows rows, double rate_hz,
                   enum tk_isa isa);
bool tk_modal_copy(struct tk_modal *body, const struct tk_modal *original);

/* Takes a body of all zeros too. */
void tk_modal_free(struct tk_modal *body);

/* Puts a mode under half the rate in a place; call tk_modal_damp afterwards. The output will be
 * `heard` times its velocity. Returns what its shape must be multiplied by wherever it is used. */
double tk_modal_set(struct tk_modal *body, int place, double hz, double nepers_per_s, double heard);
void tk_modal_clear(struct tk_modal *body, int place);

/* Every mode decays `times` as fast as it does by itself, and by `nepers_per_s` more. */
void tk_modal_damp(struct tk_modal *body, double times, double nepers_per_s);

/* What the four modes from `place` on will move by in the coming step. */
static inline tk_quad tk_modal_motions(const struct tk_modal *body, int place)
{
    const struct tk_modes *modes = &body->modes;
    tk_quad ahead = tk_quad_load(modes->ahead + place);
    return place < modes->rows.precise * TK_MODE_CLASSES
               ? ahead
               : ahead - tk_quad_load(modes->position + place);
}

/* Launches a striker at the place that `struck` now describes. */
void tk_modal_strike(struct tk_modal *body, const struct tk_striker *striker, double speed_m_per_s);

/* Before each step while a contact is active. Returns their force in newtons. */
double tk_modal_touch(struct tk_modal *body);

/* Before a step: pushes the place that `shape` describes. */
static inline void tk_modal_push(struct tk_modal *body, const float *shape, double force_n)
{
    body->push(&body->modes, shape, (float)(force_n * body->step_s * body->step_s));
}

/* Before a step: a sound pressure falls on a body whose output gives `pa_s_per_m`. By reciprocity
 * it pushes each mode as much as that mode is heard. */
static inline void tk_modal_listen(struct tk_modal *body, double pa_s_per_m, double pressure_pa)
{
    tk_modal_push(body, body->modes.heard,
                  pressure_pa * tk_receiving_area_m2(pa_s_per_m) * body->step_s);
}

void tk_modal_rest(struct tk_modal *body);

#endif
