/* Snare wires: small masses on springs, pressed against the lower head along a strip. When the head
 * draws back faster than they can follow they fly off, and they rattle as they land.
 *
 * Any thread, one at a time. Nothing here allocates. */
#ifndef TK_MEMBRANE_WIRES_H
#define TK_MEMBRANE_WIRES_H

#include "engine/membrane/head.h"

/* Lengths are metres from rest, along the stroke, and forces are metres a step squared. */
struct tk_snare_wire {
    int node;
    float spring, press;
    float position, velocity;
    float head_now, head_velocity; /* of its node, before the step */
};

struct tk_wires {
    int count;
    float compliance; /* metres that a newton moves one wire in a step */
    float keep, bounce;
    float tightness, gap_m;
    bool thrown_off;
    struct tk_snare_wire each[TK_MOST_WIRES];
};

void tk_wires_init(struct tk_wires *wires, const struct tk_wire_set *set,
                   const struct tk_grid *grid, double step_s);
void tk_wires_rest(struct tk_wires *wires);

/* From 0, thrown off, to 1, as tight as they were described. */
void tk_wires_tighten(struct tk_wires *wires, float snares);

/* Call it after each step of the head. Adds to `landings`, one for each wire, the speed in metres
 * a step with which that wire met the head. */
void tk_wires_step(struct tk_wires *wires, struct tk_head *head, float *landings);

#endif
