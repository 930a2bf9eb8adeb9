/* A flexible string on an elastic and viscous foundation, as a digital waveguide whose junctions
 * are each loaded with a spring and a dashpot: Aird and Laird, "Towards Material Modelling in
 * Physical Models Using Digital Waveguides". Any thread, one at a time. */
#ifndef TK_BAR_LOADED_STRING_H
#define TK_BAR_LOADED_STRING_H

#include "engine/kernels/loaded.h"
#include "engine/struck/contact.h"

struct tk_loaded_string {
    int sections; /* junctions 0 and `sections` are the fixed ends */
    double step_s;
    double impedance;      /* of the waveguide, in kg/s */
    float spring, dashpot; /* their impedances, as multiples of that */

    float share; /* see tk_loaded_velocity */

    struct tk_loaded_waves waves[2];
    int now; /* which of them arrives in the coming step */
    tk_loaded_step_fn *step;

    struct tk_contacts contacts;
    int struck[TK_CONTACTS]; /* their junctions */
};

/* `tension` and `foundation` are as in struct tk_beam. It chooses its own step, which is near
 * 1 / 48 kHz if the string without its foundation would sound between 47 Hz and 2 kHz. */
void tk_loaded_string_init(struct tk_loaded_string *string, double tension, double foundation,
                           double mass_kg, enum tk_isa isa);

double tk_loaded_string_rate_hz(double tension, double foundation);

/* Sets the dashpots, under which every mode decays at this rate. */
void tk_loaded_string_damp(struct tk_loaded_string *string, double nepers_per_s);

/* The junction that moves and lies nearest to `x`, which runs from 0 to 1. */
int tk_loaded_string_junction(const struct tk_loaded_string *string, double x);

void tk_loaded_string_strike(struct tk_loaded_string *string, const struct tk_striker *striker,
                             double speed_m_per_s, double x);

/* Before a step: pushes a junction. */
void tk_loaded_string_push(struct tk_loaded_string *string, int junction, double force_n);

/* One step, which returns the velocity of a junction in m/s. */
float tk_loaded_string_step(struct tk_loaded_string *string, int junction);

void tk_loaded_string_rest(struct tk_loaded_string *string);

#endif
