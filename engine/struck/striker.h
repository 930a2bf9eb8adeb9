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
    TK_RODS,  /* a bundle of dowels */
    TK_BRUSH, /* a fan of wires */
    TK_STRIKER_TYPES
};

/* The dowels or wires of a bundle, which land one by one. */
struct tk_strands {
    double count, mass_kg; /* the mass is that at the tip of each */
    double seconds;        /* from the first to the last */
};

/* A force that is given from outside, where a striker's would come from its contact. */
struct tk_push {
    float force_n; /* for the body's steps */
    float frame_n; /* the same with all its treble, at the host's rate */
    bool ended;
};

/* How a striker is held. All zeros is a plain stroke. */
struct tk_grip {
    double delay_s;  /* it sets out from so far away that it lands this much later */
    int bounces;     /* that the hand lets it make before lifting it */
    double bounce_s; /* the hand's pressure would stop it, from its first speed, in this time */
    const struct tk_push *push; /* if not null, it rests on the body and passes this on */
};

struct tk_striker {
    enum tk_striker_type type;
    double mass_kg; /* as felt at the tip */
    struct tk_contact_law law;
    double radius_m;      /* of the patch that it touches */
    double speed_m_per_s; /* of the hardest stroke */
    struct tk_strands strands;
    struct tk_grip grip;
};

extern const struct tk_striker tk_strikers[TK_STRIKER_TYPES];

/* The keys of [stick]: list {"stick", tk_striker_keys} among a model's sections. */
extern const struct tk_key tk_striker_keys[];

/* Reads a section, which may be null. `usual` is the type if the section names none. */
bool tk_striker_read(const struct tk_ini_section *section, enum tk_striker_type usual,
                     struct tk_striker *striker, struct tk_error *error);

static inline bool tk_striker_is_stick(const struct tk_striker *striker)
{
    return striker->type == TK_STICK || striker->type == TK_SHOULDER || striker->type >= TK_RODS;
}

/* The speed of a stroke of a velocity from 0 to 1. */
double tk_striker_speed(const struct tk_striker *striker, double velocity);

#endif
