/* The strikers that are on their way to one body, or touching it.
 *
 * Each is a mass that meets the body through a nonlinear contact. The contacts are solved together,
 * so they store and lose energy but never add any, however stiff they are, however close to each
 * other, and however long the time step. Velocities and forces count along the stroke, into the
 * body. In each of its steps a body does this:
 *
 *     TK_EACH_CONTACT (contacts, i)
 *         contacts->each[i].body_m_per_s = the centred velocity of place i, if no force came;
 *     tk_contacts_step(contacts, step_s, 1);
 *     TK_EACH_CONTACT (contacts, i)
 *         apply contacts->each[i].force_n, with the weights that read that velocity;
 *
 * Any thread, one at a time. Nothing here allocates. */
#ifndef TK_STRUCK_CONTACT_H
#define TK_STRUCK_CONTACT_H

#include "engine/dsp/noise.h"
#include "engine/struck/striker.h"

enum { TK_CONTACTS = 4 };

struct tk_contact {
    double body_m_per_s; /* set by the body before each step */
    double force_n;      /* of that step */

    /* For a body with short waves of its own to start, which clears them. */
    double landing_m_per_s; /* the speed at which it last came to touch */
    double strand_joules;   /* what its strands have lost in landing */

    struct tk_striker striker;
    double speed_m_per_s;   /* of the striker, over the last step */
    double before_m, now_m; /* the compression at the last step and this one; a gap if negative */
    double age_s;
    double touching_until_s; /* the age up to which a new touch is part of the last landing */
    double press_m_per_s2;   /* by the hand, at first */
    int rebounds;
    bool rebounding; /* it is clear of the body and moving away */
    struct tk_noise strand_noise;
    bool lifted; /* the step just made was its last */
};

/* All zeros is none. */
struct tk_contacts {
    unsigned active; /* a bit for each of `each` that is in use */
    struct tk_contact each[TK_CONTACTS];

    /* What a newton at one place adds to the centred velocity of another within the same step, in
     * (m/s)/N. For a mass m that is step / 2m. */
    double admittance[TK_CONTACTS][TK_CONTACTS];

    /* A tip bounces off a light skin many times within one step, which the scheme would turn into
     * a ring at a quarter of its rate. A body that has a model of such short waves sets this, and
     * that ring is damped instead, unless the striker is lossless. */
    bool damps_chatter;
};

// NOLINTBEGIN(bugprone-macro-parentheses): `i` is declared
#define TK_EACH_CONTACT(contacts, i)                  \
    for (int i = 0; (contacts)->active >> (i); (i)++) \
        if ((contacts)->active >> (i)&1)
// NOLINTEND(bugprone-macro-parentheses)

/* Adds a striker that arrives at the next step, wherever the body then is, and returns its index.
 * The body must then give its admittance to each contact, itself included. If all are in use the
 * one with least energy gives way; where that is the new one, the result is -1. */
int tk_contacts_launch(struct tk_contacts *contacts, const struct tk_striker *striker,
                       double speed_m_per_s);

static inline void tk_contacts_couple(struct tk_contacts *contacts, int i, int j, double admittance)
{
    contacts->admittance[i][j] = contacts->admittance[j][i] = admittance;
}

/* Moves the strikers and finds their forces. Every admittance counts `scale` times. The player
 * lifts a striker once it has bounced clear as often as its grip allows, and after
 * 0.1 s at the latest, or 0.2 s if it may bounce. */
void tk_contacts_step(struct tk_contacts *contacts, double step_s, double scale);

static inline bool tk_contacts_touching(const struct tk_contacts *contacts)
{
    TK_EACH_CONTACT (contacts, i)
        if (contacts->each[i].force_n > 0)
            return true;
    return false;
}

/* About how long a free mass stays in contact with a striker that meets it at this speed. */
double tk_contact_seconds(const struct tk_contact_law *law, double mass_kg, double speed_m_per_s);

/* Kinetic and elastic, of the strikers that are active. */
double tk_contacts_joules(const struct tk_contacts *contacts);

/* False if none can come to touch within so many of the body's seconds, as when all touch already.
 */
bool tk_contacts_may_land(const struct tk_contacts *contacts, double seconds);

#endif
