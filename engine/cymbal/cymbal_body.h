/* One cymbal: a free plate on its stand, with its losses, its radiation and the stretching that
 * couples its modes. Making and freeing are not for the audio thread; the rest is for any thread,
 * one at a time. */
#ifndef TK_CYMBAL_CYMBAL_BODY_H
#define TK_CYMBAL_CYMBAL_BODY_H

#include "engine/cymbal/plate.h"
#include "engine/cymbal/ring.h"
#include "engine/struck/modal.h"

#define TK_CYMBAL_HIGH_HZ 5000.0 /* where `decay_high_s` holds */

struct tk_cymbal_make {
    struct tk_plate plate;
    double decay_s, decay_high_s; /* to lose 60 dB; infinite for no loss */
    double unevenness;            /* the share by which twin modes differ in frequency */
    double stretch;               /* scales the nonlinearity; 0 is linear */
    double reach_hz;              /* modes above it take less and less part in that */
    double cutoff_hz, bright_hz;  /* modes outside these are heard less and less */
    bool mounted;                 /* the felts at its centre damp it */
    bool rim_touches;             /* the outer ring lies on the edge, and is left to the owner */
};

/* A mode in its place. */
struct tk_cymbal_mode {
    const struct tk_plate_mode *of;
    int place;
    float scale;        /* from the profile to a shape of unit modal mass */
    float struck_scale; /* the same, as a stick feels it */
    int phase_steps;    /* see TK_CYMBAL_ANGLES */
};

enum { TK_CYMBAL_ANGLES = 2 * TK_RING_POINTS }; /* steps in a turn; strokes land on odd ones */

struct tk_cymbal_plan {
    const struct tk_cymbal_make *make;
    struct tk_plate_modes *spectrum;
    struct tk_cymbal_mode *modes; /* the first moves the whole plate along its axis */
    int count;
    struct tk_modal modal;
    struct tk_ring_transform transform;
    float cosines[TK_CYMBAL_ANGLES];
    int stretched_rings;
    float hardness[TK_MODE_RINGS];
    double rim_m; /* with `rim_touches`: metres for each unit of the outer ring */
};

/* How fast a mode decays, before `unevenness` spreads that. */
double tk_cymbal_nepers_per_s(const struct tk_cymbal_make *make, const struct tk_plate_mode *mode);

/* False if memory runs out. Free the plan either way. The make must outlive it. */
bool tk_cymbal_plan_init(struct tk_cymbal_plan *plan, const struct tk_cymbal_make *make,
                         double rate_hz, double top_hz, enum tk_isa isa);
void tk_cymbal_plan_free(struct tk_cymbal_plan *plan);

struct tk_cymbal_body {
    _Alignas(64) float classes[TK_MODE_RINGS][TK_MODE_CLASSES]; /* as tk_modes_step takes them */
    struct tk_ring rings[TK_MODE_RINGS];
    struct tk_modal modal;
    const struct tk_cymbal_plan *plan;
};

/* False if memory runs out. Release it with tk_modal_free. */
bool tk_cymbal_body_init(struct tk_cymbal_body *body, const struct tk_cymbal_plan *plan);

/* `radius` runs from 0 at the centre to 1 at the edge, and `angle` is in radians. */
void tk_cymbal_body_strike(struct tk_cymbal_body *body, const struct tk_striker *striker,
                           double speed_m_per_s, double radius, double angle);

/* Sets the whole plate moving along its axis, in the direction of a stroke. */
void tk_cymbal_body_drop(struct tk_cymbal_body *body, double speed_m_per_s);

/* One step, which returns the sound. With `rim_touches` the owner must then turn the outer ring's
 * classes into pushes. */
float tk_cymbal_body_step(struct tk_cymbal_body *body);

void tk_cymbal_body_rest(struct tk_cymbal_body *body);

#endif
