/* Strings on a soundboard, as a body for the struck voice: see engine/struck/body.h for threads. */
#ifndef TK_STRINGS_SOUNDBOARD_H
#define TK_STRINGS_SOUNDBOARD_H

#include "engine/strings/plucked.h"
#include "engine/struck/simple_plan.h"
#include "engine/waveguide/cavity.h"

enum { TK_MOST_STRINGS = 88 };

struct tk_strings_keys {
    struct tk_string_design string;
    struct {
        double level_db, cents, coupling, pluck, delay_s;
    } twin;
    int lowest, highest;
    const char *open;
    double board_hz, width, mass_kg, decay_s, decay_high_s;
    int stiffness;
    struct tk_cavity_design cavity;
    double level_db, cutoff_hz;
};

struct tk_strings_description {
    struct tk_simple_instrument instrument;
    struct tk_strings_keys fields;
    struct tk_mesh_design board;
    struct tk_string_design twin;
    bool hollow, twinned;
    int string_count;
    double open_pitches[TK_MOST_STRINGS];
};

extern const struct tk_model tk_model_strings;

/* For a simple plan of such a description. */
extern const struct tk_body_type tk_strings_body_type;

#endif
