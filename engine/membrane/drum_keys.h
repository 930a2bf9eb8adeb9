/* A drum's file as it is written, for drum_keys.c, which reads it, and drum_constants.c, which
 * works out the physics that it stands for. Not for the audio thread. */
#ifndef TK_MEMBRANE_DRUM_KEYS_H
#define TK_MEMBRANE_DRUM_KEYS_H

#include "engine/membrane/drum.h"
#include "engine/struck/material.h"

/* In these, NAN is a key that is absent. */
struct tk_head_keys {
    int shape, scheme, arithmetic;
    double size_m, width_m;
    double pitch_hz, tension_n_per_m;
    double thickness_m, density_kg_m2;
    struct tk_material_keys material;
    double decay_s, decay_high_s, glide, strike_at;
    double air_load, unevenness;
};

struct tk_lower_keys {
    double tune, thickness_m, density_kg_m2, decay_s, decay_high_s;
};

struct tk_shell_keys {
    double depth_m, port_m, air_loss;
    int lowest, highest; /* of kettles */
};

struct tk_drum_keys {
    struct tk_head_keys head;
    struct tk_lower_keys lower;
    struct tk_shell_keys shell;
    bool closed; /* it has a shell or a kettle, which holds air */
};

/* Fills in the heads, the air and the pitch of a drum whose kind, outline, modes and number of
 * heads are known. */
void tk_drum_set_constants(const struct tk_drum_keys *keys, struct tk_drum *drum);

#endif
