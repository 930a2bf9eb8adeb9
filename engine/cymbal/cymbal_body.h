/* One cymbal: a shell on its stand, with its losses, its radiation and the stretching that couples
 * its modes. Making and freeing are not for the audio thread; the rest is for any thread, one at a
 * time. */
#ifndef TK_CYMBAL_CYMBAL_BODY_H
#define TK_CYMBAL_CYMBAL_BODY_H

#include "engine/cymbal/ring.h"
#include "engine/cymbal/shell.h"
#include "engine/model/model.h"
#include "engine/struck/modal.h"

#define TK_CYMBAL_HIGH_HZ 5000.0 /* where `decay_high_s` holds */

struct tk_cymbal_design {
    struct tk_plate plate;
    double decay_s, decay_high_s; /* T60 without radiation; infinite for no loss of any kind */
    double unevenness;            /* the share by which twin modes differ in frequency */
    double nonlinearity;          /* 1 is von Karman's; 0 is linear */
    double reach_hz;              /* modes above it take less and less part in that */
    double bright_hz;             /* modes above it are heard less and less */
    double microphone_m;          /* the height of the close one above the edge */
    bool mounted;                 /* the felts at its centre damp it */
    bool rim_touches;             /* TK_RING_RIM takes the place of TK_RING_STRAIN */
};

/* What the two rings of engine/kernels/ring.h measure. */
enum { TK_RING_SLOPE, TK_RING_STRAIN, TK_RING_RIM = TK_RING_STRAIN };

/* A mode in its place. It is small, since a stroke reads them all. */
struct tk_cymbal_mode {
    int16_t place;
    int16_t column;             /* of the plan's `shapes` */
    int16_t diameters, circles; /* as in struct tk_shell_mode */
    int16_t phase_steps;        /* see TK_CYMBAL_ANGLES */
    float hz;
    float scale; /* of its shape: see tk_modal_set, and the scaled rows of tk_modes */
};

enum { TK_CYMBAL_ANGLES = 2 * TK_RING_POINTS }; /* steps in a turn; strokes land on odd ones */

struct tk_cymbal_plan {
    const struct tk_cymbal_design *design;
    float *shapes; /* a row for each of the shell's stations, and a column for each of its modes */
    int columns;
    struct tk_cymbal_mode *modes; /* by frequency; the first moves the whole along its axis */
    int count;
    int least_rows; /* these hold the low modes that drive the others, and are never culled */
    int treble_row; /* from here on the rows hold only treble */
    struct tk_modal modal;
    struct tk_ring_transform transform;
    struct tk_stretch_law stretch;
    tk_ring_stretch_fn *apply_stretch;
    tk_ring_clash_fn *clash;
    float cosines[TK_CYMBAL_ANGLES];
    float
        *pumping; /* for each place, from 0 to 1: how much air its mode moves, if it is a low one */
    double rim_m; /* with `rim_touches`: metres for each unit of that ring */
};

/* The context's rate is the cymbal's own. False if memory runs out. Free the plan either way. The
 * design must outlive it. */
bool tk_cymbal_plan_init(struct tk_cymbal_plan *plan, const struct tk_cymbal_design *design,
                         double top_hz, const struct tk_context *context);
void tk_cymbal_plan_free(struct tk_cymbal_plan *plan);

static inline float tk_cymbal_radial_shape(const struct tk_cymbal_plan *plan,
                                           const struct tk_cymbal_mode *mode, int station)
{
    return plan->shapes[station * plan->columns + mode->column];
}

/* Metres for each unit of the mode's position, at a station and so many steps round. */
static inline float tk_cymbal_shape(const struct tk_cymbal_plan *plan,
                                    const struct tk_cymbal_mode *mode, int station, int turn)
{
    unsigned phase = mode->diameters * turn - mode->phase_steps;
    return mode->scale * tk_cymbal_radial_shape(plan, mode, station) *
           plan->cosines[phase % TK_CYMBAL_ANGLES];
}

struct tk_cymbal_body {
    _Alignas(64) float classes[TK_MODE_RINGS][TK_MODE_CLASSES]; /* as tk_modes_step takes them */
    struct tk_ring rings[TK_MODE_RINGS];
    struct tk_modal modal;
    const struct tk_cymbal_plan *plan;
};

/* False if memory runs out. Release it with tk_modal_free. */
bool tk_cymbal_body_init(struct tk_cymbal_body *body, const struct tk_cymbal_plan *plan);

/* `x` runs from 0 at the centre to 1 at the edge, and `angle` is in radians. */
void tk_cymbal_body_strike(struct tk_cymbal_body *body, const struct tk_striker *striker,
                           double speed_m_per_s, double x, double angle);

/* Adds to the speed of the whole along its axis, in the direction of a stroke. */
void tk_cymbal_body_throw(struct tk_cymbal_body *body, double speed_m_per_s);

/* One step, which returns what a first-order high-pass at tk_plate_dipole_hz turns into pascals
 * at 1 m. That filter keeps each mode from being heard far under its own frequency. With
 * `rim_touches` the owner must then turn that ring's classes into pushes. */
struct tk_modes_output tk_cymbal_body_step(struct tk_cymbal_body *body);

/* Between steps, now and then: stops stepping the modes that cannot be heard beside the others,
 * until the next stroke. Not with `rim_touches`, whose contacts need every mode. */
void tk_cymbal_body_cull(struct tk_cymbal_body *body);

void tk_cymbal_body_rest(struct tk_cymbal_body *body);

#endif
