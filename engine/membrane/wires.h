/* Snare wires: small masses on springs, pressed against the lower head along a strip. When the head
 * draws back faster than they can follow they fly off, and they rattle as they land.
 *
 * Planning is not for the audio thread. The rest is for any, one at a time, and never allocates. */
#ifndef TK_MEMBRANE_WIRES_H
#define TK_MEMBRANE_WIRES_H

#include "engine/membrane/drum_plan.h"

struct tk_wires {
    /* For each wire. Lengths are metres from rest, along the stroke, and forces are metres a step
     * squared. */
    _Alignas(64) float head_position[TK_MOST_WIRES]; /* of its place */
    float head_velocity[TK_MOST_WIRES];              /* of that, at the last step */
    float position[TK_MOST_WIRES], velocity[TK_MOST_WIRES];
    float
        ratio[TK_MOST_WIRES]; /* how far a force moves that place, over how far it moves the wire */
    float share[TK_MOST_WIRES]; /* 1 / (1 + ratio) */
    float air[TK_MOST_WIRES];   /* how far the bank's input moves that place */
    float spring[TK_MOST_WIRES], press[TK_MOST_WIRES];

    const struct tk_drum_plan *plan;
    tk_matrix_add_fn *matrix_add;
    int steps; /* since `head_position` was read */
    int count;
    float mass_kg; /* of one */
    float keep, bounce;
    float tightness, gap_m;
    bool thrown_off;

    /* What landings have lost since the owner last cleared them, which goes into short waves. */
    float joules;
    int landings;
};

/* Sets the plan's wires, once the heads are planned. False if memory runs out. */
bool tk_wires_plan(struct tk_drum_plan *plan);

void tk_wires_init(struct tk_wires *wires, const struct tk_drum_plan *plan);
void tk_wires_rest(struct tk_wires *wires);

/* From 0, thrown off, to 1, as tight as they were described. */
void tk_wires_tighten(struct tk_wires *wires, float snares);

/* Before each step of the lower head, which will be given `push`. */
void tk_wires_step(struct tk_wires *wires, struct tk_mode_bank *head, float push);

#endif
