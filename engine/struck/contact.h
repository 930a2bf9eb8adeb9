/* Sticks, mallets, beaters and hands: masses that meet a body through a nonlinear contact.
 *
 * The contact stores and loses energy but never adds any, however stiff it is and however long the
 * time step. Displacements and forces count along the stroke, into the body. Reading keys is not
 * for the audio thread; the rest is for any thread, one at a time. */
#ifndef TK_STRUCK_CONTACT_H
#define TK_STRUCK_CONTACT_H

#include <stdbool.h>

#include "engine/load/keys.h"

/* At a compression c the force is stiffness (c / 1 mm)^exponent (1 + loss dc/dt): Hunt and
 * Crossley, "Coefficient of restitution interpreted as damping in vibroimpact" (1975). */
struct tk_contact_law {
    double stiffness_n;
    double exponent; /* 1 or more */
    double loss_s_per_m;
};

double tk_contact_energy(const struct tk_contact_law *law, double compression_m);

/* The force in newtons during one step between any two bodies. `before_m` and `now_m` are the
 * compression at the last step and this one. `next_m` is what it would become with no force, and
 * each newton takes `compliance`, the sum of the two bodies', off that. */
double tk_contact_force(const struct tk_contact_law *law, double before_m, double now_m,
                        double next_m, double compliance, double step_s);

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

/* The place where a body is struck, in the middle of a step of a centred scheme. */
struct tk_contact_point {
    double before_m, now_m;
    double next_m;     /* if no force came */
    double compliance; /* metres that a newton adds to next_m: step^2 / the mass that it moves */
};

/* One stroke. All zeros is a striker that has been lifted. */
struct tk_contact {
    bool active; /* in flight or touching: call tk_contact_step */
    bool placed;
    struct tk_striker striker;
    double position_m;
    double speed_m_per_s; /* over the last step */
    double age_s;
    double junction_m[2]; /* for tk_contact_step_junction: the place struck, before and now */
};

/* The striker arrives at the next step, wherever the body then is. */
void tk_contact_launch(struct tk_contact *contact, const struct tk_striker *striker,
                       double speed_m_per_s);

/* Moves the striker and returns the force in newtons, which the caller must apply to the body with
 * the same weights that read `point`. The player lifts the striker once it has bounced clear, and
 * after 0.1 s at the latest. */
double tk_contact_step(struct tk_contact *contact, struct tk_contact_point point, double step_s);

/* The same for a junction of waveguides, which would move at `velocity_m_per_s` if no force came,
 * and faster by `admittance` for each newton. */
double tk_contact_step_junction(struct tk_contact *contact, double velocity_m_per_s,
                                double admittance, double step_s);

#endif
