/* A stiff string or a bar on an elastic and viscous foundation, as a digital waveguide whose
 * junctions are each loaded with a spring and a dashpot, and coupled to a second waveguide for
 * bending: Aird and Laird, "Towards Material Modelling in Physical Models Using Digital
 * Waveguides". Any thread, one at a time. */
#ifndef TK_BAR_LOADED_STRING_H
#define TK_BAR_LOADED_STRING_H

#include "engine/bar/beam.h"
#include "engine/kernels/loaded.h"
#include "engine/struck/contact.h"

struct tk_loaded_design {
    int sections; /* junctions 0 and `sections` are the pinned ends */
    double step_s;
    double line, spring, bending; /* impedances, in a section's mass over the step */
};

struct tk_loaded_string {
    struct tk_loaded_design design;
    double impedance;  /* a section's mass over the step, in kg/s */
    double admittance; /* of a junction within a step, in (m/s)/N */
    struct tk_loaded_shares shares;

    struct tk_loaded_waves waves[2];
    int now; /* which of them arrives in the coming step */
    tk_loaded_step_fn *step;
    tk_loaded_bend_fn *bend;

    struct tk_contacts contacts;
    int struck[TK_CONTACTS]; /* their junctions */
    int pushed;              /* the junction that `push_n` acts on */
    double push_n;
};

/* For a uniform beam with pinned ends, with all its frequencies multiplied by `speed_up`. It
 * chooses its own step, which is near 1 / 48 kHz unless that leaves too many or too few sections.
 */
struct tk_loaded_design tk_loaded_design_of(const struct tk_beam *own, double speed_up);

void tk_loaded_string_init(struct tk_loaded_string *string, struct tk_loaded_design design,
                           double mass_kg, enum tk_isa isa);

/* Sets the dashpots, under which every mode decays at this rate. */
void tk_loaded_string_damp(struct tk_loaded_string *string, double nepers_per_s);

/* The junction that moves and lies nearest to `x`, which runs from 0 to 1. */
int tk_loaded_string_junction(const struct tk_loaded_string *string, double x);

void tk_loaded_string_strike(struct tk_loaded_string *string, const struct tk_striker *striker,
                             double speed_m_per_s, double x);

/* Pushes one junction in the coming step. */
void tk_loaded_string_push(struct tk_loaded_string *string, int junction, double force_n);

/* One step, which returns the velocity of a junction in m/s. */
float tk_loaded_string_step(struct tk_loaded_string *string, int junction);

void tk_loaded_string_rest(struct tk_loaded_string *string);

#endif
