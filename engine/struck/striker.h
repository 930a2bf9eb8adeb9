/* Sticks, mallets, beaters and hands, and the keys that describe one. Reading keys is not for the
 * audio thread; the rest is for any. */
#ifndef TK_STRUCK_STRIKER_H
#define TK_STRUCK_STRIKER_H

#include <stdbool.h>

#include "engine/load/keys.h"

/* At a compression c the force is stiffness (c / 1 mm)^exponent (1 + loss dc/dt): Hunt and
 * Crossley, "Coefficient of restitution interpreted as damping in vibroimpact" (1975). */
struct tk_contact_law {
    double stiffness_n;
    double exponent; /* 1 or more */
    double loss_s_per_m;
};

enum tk_striker_type {
    TK_STICK,       /* the wooden tip of a drumstick */
    TK_SHOULDER,    /* its shoulder or shaft */
    TK_HARD_MALLET, /* plastic or hard rubber */
    TK_YARN_MALLET,
    TK_FELT_MALLET, /* for timpani */
    TK_SOFT_MALLET, /* large and padded, for a concert bass drum or a gong */
    TK_BEATER,      /* of a bass drum pedal */
    TK_HAND,
    TK_FINGER,
    TK_STRIKER_TYPES
};

struct tk_striker {
    double mass_kg; /* as felt at the tip */
    struct tk_contact_law law;
    double radius_m;      /* of the patch that it touches */
    double speed_m_per_s; /* of the hardest stroke */
};

extern const struct tk_striker tk_strikers[TK_STRIKER_TYPES];

/* The keys of [stick]: list {"stick", tk_striker_keys} among a model's sections. */
extern const struct tk_key tk_striker_keys[];

/* Reads a section, which may be null. `usual` is the type if the section names none. */
bool tk_striker_read(const struct tk_ini_section *section, enum tk_striker_type usual,
                     struct tk_striker *striker, struct tk_error *error);

/* The speed of a stroke of a velocity from 0 to 1. */
double tk_striker_speed(const struct tk_striker *striker, double velocity);

#endif
