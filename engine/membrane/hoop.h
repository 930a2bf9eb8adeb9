/* The hoop, the shell and the stick itself, which ring when a stick meets the hoop. They are stiff,
 * with few modes, and each mode is stepped at the host's rate.
 *
 * Any thread, one at a time. Nothing here allocates. */
#ifndef TK_MEMBRANE_HOOP_H
#define TK_MEMBRANE_HOOP_H

#include "engine/membrane/drum.h"

enum { TK_HOOP_MODES = 16 };

struct tk_hoop_modes {
    float real[TK_HOOP_MODES], imaginary[TK_HOOP_MODES];
    float turn_real[TK_HOOP_MODES], turn_imaginary[TK_HOOP_MODES];
    float drive[TK_HOOP_MODES];
    int ringing_frames, frames_left;
};

void tk_hoop_init(struct tk_hoop_modes *modes, const struct tk_hoop *hoop, double rate_hz);
void tk_hoop_rest(struct tk_hoop_modes *modes);

/* Steps it under a force in newtons, keeping the share `keep` of its motion. Returns its sound, in
 * newtons on the air. It is silent, and need not be stepped, once `frames_left` is 0. */
float tk_hoop_step(struct tk_hoop_modes *modes, float force_n, float keep);

#endif
