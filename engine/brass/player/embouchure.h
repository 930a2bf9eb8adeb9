/* Breath, tongue and lips: turns a note's lip setting and a pressure into a horn's controls. Any
 * thread, one at a time. */
#ifndef TK_BRASS_PLAYER_EMBOUCHURE_H
#define TK_BRASS_PLAYER_EMBOUCHURE_H

#include "engine/brass/player/chart.h"
#include "engine/brass/radiation/horn.h"
#include "engine/dsp/noise.h"

/* What the player means to do during one tick. */
struct tk_embouchure_input {
    struct tk_lip_setting lips;
    float hz;
    float round_trip_s;
    float pressure_pa; /* 0 lets the note die */
    float loudness;    /* from 0 to 1 */
    float growl, flutter;
    float self_oscillation; /* from 0 to 1: how far the lips keep going where no resonance feeds
                               them */
};

enum tk_tongue { TK_TONGUE_OPEN, TK_TONGUE_STOPPING, TK_TONGUE_DAMPING };

struct tk_embouchure {
    float tick_s;
    enum tk_tongue tongue;
    float stopping_s;     /* until it lets go */
    float tongue_opening; /* past the tongue, from 0 to 1 */
    float transient;      /* the share of the wave that has yet to build */
    float residue;        /* of the last note's wave, yet to be cleared */
    float accent;         /* of the attack, from 1 to 0 */
    float pressure_pa;    /* in the mouth */
    float reference_pa;   /* what the lips are set for: it falls no faster than the wave does */
    float envelope;       /* 1 while it is blown, and then it falls as the bracing does */
    float mouth_pa;       /* the last step's, with growl and flutter */
    float centre_m;       /* the displacement about which the lips swing */
    float amplitude;      /* how far they do, over how far they should */
    float growl_turns, flutter_turns;
    float turbulence;
    struct tk_noise noise;
};

void tk_embouchure_init(struct tk_embouchure *embouchure, float tick_s, uint32_t seed);
void tk_embouchure_rest(struct tk_embouchure *embouchure);

/* True once the breath and the wave have died. */
bool tk_embouchure_idle(const struct tk_embouchure *embouchure);

/* Starts a note, after stopping the air if any flows. If the slide has `far` to go, the wave is
 * stilled too, so that the slide can be there at once. */
void tk_embouchure_tongue(struct tk_embouchure *embouchure, bool long_slide_move);

/* Carries the lips over to another resonance without a stop. */
void tk_embouchure_slur(struct tk_embouchure *embouchure);

/* The same where the pitch goes on and only the fingering changes, so the wave is worth keeping. */
void tk_embouchure_refinger(struct tk_embouchure *embouchure);

/* Sets lips and mouth pressure. The fingering must be in `controls` already. */
void tk_embouchure_tick(struct tk_embouchure *embouchure, const struct tk_embouchure_input *input,
                        struct tk_tube *tube, const struct tk_tube_trace *trace,
                        struct tk_tube_controls *controls);

#endif
