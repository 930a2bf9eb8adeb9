/* Breath, tongue and lips: turns a note's lip setting and a mouth pressure into the physical
 * parameters of tube.h. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_EMBOUCHURE_H
#define TK_BRASS_PLAYER_EMBOUCHURE_H

#include "engine/brass/player/chart.h"
#include "engine/brass/radiation/horn.h"
#include "engine/dsp/noise.h"

/* The targets for one tick. */
struct tk_embouchure_input {
    struct tk_lip_setting lips;
    float hz;
    float round_trip_s;
    float pressure_pa;  /* 0 lets the note die */
    float loudness;     /* from 0 to 1 */
    float lip_detuning; /* as a share of `hz` */
    float turbulence;   /* 1 is a good player's in a held note */
    float growl, flutter;
    float self_oscillation; /* from 0 to 1: the negative damping that the lips may have */
};

enum tk_tongue { TK_TONGUE_OPEN, TK_TONGUE_STOPPING, TK_TONGUE_DAMPING };

struct tk_embouchure {
    float tick_s;
    enum tk_tongue tongue;
    float stopping_s;     /* until the tongue releases the air */
    float tongue_opening; /* from 0 to 1 */
    float transient;      /* 1 at an onset, decaying as the standing wave builds */
    float residue;        /* scales the damping that removes the previous note's wave */
    float accent;         /* extra pressure and lip width: 1 at an onset, then decaying */
    float pressure_pa;    /* in the mouth */
    float reference_pa;   /* the pressure that the lips are scaled for: a peak follower */
    float envelope;       /* 1 while blown, then decaying with the standing wave */
    float mouth_pa;       /* the last step's, with growl and flutter */
    float centre_m;       /* the lips' mean displacement */
    float amplitude;      /* of the lips, measured, over the nominal one */
    float growl_turns, flutter_turns;
    float turbulence, turbulence_coefficient; /* a one-pole low-pass */
    struct tk_noise noise;
};

void tk_embouchure_init(struct tk_embouchure *embouchure, float tick_s, uint32_t seed);
void tk_embouchure_rest(struct tk_embouchure *embouchure);

/* True once the breath and the wave have died. */
bool tk_embouchure_idle(const struct tk_embouchure *embouchure);

/* True if the tongue will go on damping the bore through the next tick. */
bool tk_embouchure_damping(const struct tk_embouchure *embouchure);

/* Starts a note, after stopping the air if any flows. With `silence` the bore is also damped, so
 * that valves and slide can jump. */
void tk_embouchure_tongue(struct tk_embouchure *embouchure, bool silence);

/* Moves the lips to another resonance without stopping the air. */
void tk_embouchure_slur(struct tk_embouchure *embouchure);

/* The same for a change of fingering at one pitch, in which the standing wave is kept. Call it at
 * every tick of the change. */
void tk_embouchure_refinger(struct tk_embouchure *embouchure);

/* Sets lips and mouth pressure. The fingering must be in `controls` already. */
void tk_embouchure_tick(struct tk_embouchure *embouchure, const struct tk_embouchure_input *input,
                        struct tk_tube *tube, const struct tk_tube_trace *trace,
                        struct tk_tube_controls *controls);

#endif
