/* Lips on a bore, simulated by finite differences at a rate of their own: Harrison-Harsley,
 * chapters 3 to 5. On its own a tube serves for measurements; horn.h makes it heard.
 *
 * Plans and tubes are made and freed off the audio thread. The rest is for any thread, one at a
 * time, and is fast only while denormals are flushed. */
#ifndef TK_BRASS_BORE_TUBE_H
#define TK_BRASS_BORE_TUBE_H

#include "engine/brass/bore/fingering.h"
#include "engine/model/model.h"

enum { TK_TUBE_TICK = 16 }; /* steps between two updates of the controls */

/* Equations (5.1) to (5.5). They are cheap to change, and hold for a tick. */
struct tk_lips {
    float hz;
    float damping_per_s; /* 2 pi hz / Q */
    float mass_kg;
    float area_m2;
    float opening_m; /* at rest; negative if they are pressed together */
    float width_m;
};

/* What goes into a tick. Valves, slide and mute follow the fingering as fast as they can without a
 * click, within a few milliseconds. */
struct tk_tube_controls {
    struct tk_lips lips;
    struct tk_fingering fingering;
    float mouth_pa[TK_TUBE_TICK];

    /* The lips' jet breaks up in the cup, which pushes on the air in the throat. That source's
     * pressure is this signal times the lips' flow and the throat's characteristic impedance. */
    float turbulence[TK_TUBE_TICK];
};

/* What comes out of a tick. */
struct tk_tube_trace {
    float lip_m[TK_TUBE_TICK]; /* displacement from rest */
    float mouthpiece_pa[TK_TUBE_TICK];
    float outgoing_pa[TK_TUBE_TICK]; /* the wave on its way into the bell */
    float bell_pa[TK_TUBE_TICK];     /* just outside the bell */
};

struct tk_tube_plan;
struct tk_tube;

/* The rate for a quality: lower for a long bore, and nothing to do with the host's. */
double tk_tube_rate(const struct tk_bore *bore, enum tk_quality quality);

struct tk_tube_method {
    double rate_hz;
    enum tk_isa isa;
    bool one_network; /* for both of the wall's losses: see TK_BOTH_LOSSES in wall.h */
};

/* How a voice simulates it. */
struct tk_tube_method tk_tube_method_for(const struct tk_bore *bore,
                                         const struct tk_context *context);

/* The bore is not needed afterwards. Null on failure. */
struct tk_tube_plan *tk_tube_plan_new(const struct tk_bore *bore, struct tk_tube_method method,
                                      struct tk_error *error);
void tk_tube_plan_free(struct tk_tube_plan *plan);

/* At rest and open. The plan must outlive it. Null if memory runs out. */
struct tk_tube *tk_tube_new(const struct tk_tube_plan *plan);
void tk_tube_free(struct tk_tube *tube);

/* Zeroes the air and the lips, even from NaN. */
void tk_tube_rest(struct tk_tube *tube);

/* Scales all the air's motion, but not the lips', by `keep`, which is at most 1. */
void tk_tube_damp(struct tk_tube *tube, float keep);

/* Puts valves, slide and mute in place at once: for a tube that is silent. */
void tk_tube_place(struct tk_tube *tube, const struct tk_fingering *fingering);

/* Sets the lips' displacement and speed. */
void tk_tube_release_lips(struct tk_tube *tube, float displacement_m, float speed_m_s);

void tk_tube_tick(struct tk_tube *tube, const struct tk_tube_controls *controls,
                  struct tk_tube_trace *trace);

/* A step with a given flow into the mouthpiece instead of the lips'. Returns the pressure there. */
double tk_tube_inject(struct tk_tube *tube, double flow_m3_s);

/* With this fingering, in metres: see tube_plan.h. */
double tk_tube_steepening_length(const struct tk_tube *tube);

#endif
