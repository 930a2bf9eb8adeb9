/* A plucked waveguide string that ends on a junction of a mesh, as its fifth port (Van Duyne and
 * Smith, 1.2, 1.4 and figure 8). Both rails and the inversion at the nut are one delay line.
 * Making and freeing are not for the audio thread. */
#ifndef TK_STRINGS_PLUCKED_H
#define TK_STRINGS_PLUCKED_H

#include "engine/waveguide/mesh.h"

/* How far below its open pitch a string can be slackened, in semitones. */
enum { TK_STRING_SLACK = 12 };

/* What the strings of an instrument share. */
struct tk_string_design {
    double rate_hz;
    double decay_s;       /* T60 of middle C on a rigid bridge */
    double decay_high_s;  /* T60 at 4 kHz */
    double release_s;     /* T60 while a damper stops a note */
    double idle_s;        /* T60 between notes, at most */
    double impedance;     /* of middle C, N s/m */
    double inharmonicity; /* B: partial n lies B n^2 / 2 above a harmonic */
    double pluck;         /* where, as a share of the length from the bridge */
    double plectrum_hz;   /* where the spectrum of the hardest pluck begins to fall */
    double dynamics_db;   /* from the softest pluck to the hardest */

    /* These are 0 but for a twin. */
    double softer_db;
    double sharper_cents;
    double later_s;
};

enum tk_string_state { TK_STRING_IDLE, TK_STRING_CAUGHT, TK_STRING_HELD, TK_STRING_DAMPED };

struct tk_string {
    float *line;
    unsigned mask, write, delay;
    float allpass, allpass_out;       /* for the fraction of a step */
    float stiffness, stiffness_state; /* an allpass that hurries the high partials */
    float lowpass, lowpass_out;
    float gain, wanted_gain;
    int junction;
    float share, yield; /* its impedance times the board's admittance, and 1 / (1 + share) */

    int pluck_left; /* steps */
    float pluck_age, pluck_height, pluck_corner, pluck_out[2], relief_out[2];

    /* A second string at the same place, which is played along with this one; or null. */
    struct tk_string *twin;

    const struct tk_string_design *design;
    enum tk_string_state state;
    int state_left; /* steps, or 0 if the state lasts */
    bool key_down;
    float open_pitch, pitch, period, velocity;
    float sustain; /* nepers a period that the lowpass leaves to the gain */
    float damping; /* nepers a step */
};

/* `design` must outlive the string. False if there is not enough memory. */
bool tk_string_init(struct tk_string *string, const struct tk_string_design *design,
                    float open_pitch, const struct tk_mesh *board, int junction);
bool tk_string_add_twin(struct tk_string *string, const struct tk_string_design *design,
                        const struct tk_mesh *board);
void tk_string_free(struct tk_string *string);

/* The plectrum stops the string for a millisecond, then lets it go at a fractional MIDI pitch. */
void tk_string_pluck(struct tk_string *string, float pitch, float velocity);
void tk_string_release(struct tk_string *string);
void tk_string_damp(struct tk_string *string, float nepers);

/* One step of `count` strings on different junctions, between the board's gather and scatter. */
void tk_strings_step(struct tk_string *strings, int count, struct tk_mesh *board);

bool tk_string_driven(const struct tk_string *string);
void tk_string_rest(struct tk_string *string);

#endif
