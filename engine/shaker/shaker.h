/* `model = shaker`: thin shells that many small collisions set ringing. The collisions are those of
 * loose particles as the instrument is moved, or of a stick that is drawn over ridges. Reading and
 * planning are not for the audio thread. */
#ifndef TK_SHAKER_SHAKER_H
#define TK_SHAKER_SHAKER_H

#include "engine/struck/material.h"
#include "engine/struck/mode_bank.h"

enum {
    TK_MOST_SHELLS = 32,
    TK_MOST_PARTICLES = 96,
    TK_SHAKER_PLACES = 8, /* on a shell, among which collisions choose */
};

/* The gourd of a maraca, or each jingle of a tambourine. */
struct tk_shells {
    int count;
    double size_m, thickness_m; /* the diameter of a disc of the same area */
    struct tk_material material;
    double pitch_hz, spread_semitones; /* of the lowest mode: the lowest shell's, and the rest's */
    double decay_s;
};

/* What collides with them. */
struct tk_colliders {
    int count; /* 0 if there are none of this kind */
    double mass_kg, stiffness_n;
};

struct tk_shaker {
    struct tk_shells shells;
    struct tk_shells frame; /* that holds them and feels each collision; its count is 0 or 1 */
    struct tk_colliders particles, ridges;
    double travel_m, bounce; /* of the particles */
    double scrape_s;         /* over all the ridges */

    /* The hand holds it on a damped spring. */
    double swing_hz, swing_decay_s;
    double speed_m_per_s; /* of the hardest stroke */
    double level_db;
};

extern const struct tk_model tk_model_shaker;
extern const struct tk_section_keys tk_shaker_sections[];

bool tk_shaker_read(const struct tk_ini *ini, struct tk_shaker *shaker, struct tk_error *error);

/* The modes of all the shells lie in one bank, each shell's in a stretch of its own, and then
 * the frame's. */
struct tk_shaker_plan {
    struct tk_struck_plan struck;
    const struct tk_shaker *shaker;
    struct tk_mode_bank modes; /* its input is a sound pressure, and its outputs are too */
    int stretch;               /* places in the bank for each shell */
    int mode_count;

    /* For each place, what an impulse of 1 N s there gives each mode's motion. */
    float *shapes[TK_SHAKER_PLACES];
    double shell_kg; /* that a collision feels */
    double contact_s;
};

/* False if memory runs out. Free the plan either way. */
bool tk_shaker_plan_init(struct tk_shaker_plan *plan, const struct tk_shaker *shaker,
                         const struct tk_context *context);
void tk_shaker_plan_free(struct tk_shaker_plan *plan);

#endif
