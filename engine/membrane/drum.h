/* The description of a bare membrane, a whole drum or a kettle, in physical terms, and what theory
 * says of its modes. Not for the audio thread. */
#ifndef TK_MEMBRANE_DRUM_H
#define TK_MEMBRANE_DRUM_H

#include "engine/dsp/units.h"
#include "engine/membrane/outline.h"
#include "engine/membrane/scheme.h"
#include "engine/model/model.h"
#include "engine/struck/striker.h"

enum tk_drum_kind { TK_BARE_HEAD, TK_WHOLE_DRUM, TK_KETTLE };

/* Alone, a mode at w rad/s decays by loss + lead w^2 / 2 nepers a second. */
struct tk_skin {
    double density_kg_m2;
    double speed_m_per_s;
    double loss_per_s;
    double lead_s;
};

/* The air in the shell. Its pressure is spring (V + lead dV/dt) when V is taken from its volume. */
struct tk_shell_air {
    double spring_pa_per_m3; /* 0 if there is no shell */
    double lead_s;
    double port_m4_per_kg; /* 1 / the inertance of the air in the opening; 0 if there is none */
    double port_loss_per_s;
};

/* What the air around a kettle does to one of its low modes. */
struct tk_air_load {
    double mass; /* over that of the short waves, which the head's density stands for */
    double loss_per_s;
};

enum { TK_LOADED_MODES = 9, TK_MOST_WIRES = 48 };

/* Kettles play notes this far outside their range, and move others by octaves. */
#define TK_KETTLE_REACH 5.5

struct tk_wire_set {
    int count; /* 0 if there are none */
    double mass_kg, pitch_hz, press_n, bounce, level_db;
};

struct tk_drum_sound {
    double level_db, overtones, presence, back, click_db, click_decay_s;
};

struct tk_hoop {
    double pitch_hz, decay_s, level_db;
};

struct tk_drum {
    enum tk_drum_kind kind;
    struct tk_outline outline;
    struct tk_ideal_mode modes[TK_IDEAL_MODES];
    enum tk_scheme_id scheme;
    bool integer; /* the arithmetic of a waveguide mesh */

    double pitch_hz;
    double decay_s, decay_high_s;
    double high_hz; /* where `decay_high_s` holds */
    int head_count;
    struct tk_skin heads[2];
    double rise_per_joule; /* of the tension, over that at rest */
    struct tk_shell_air cavity;
    struct tk_air_load loads[TK_LOADED_MODES]; /* of a kettle */
    struct tk_wire_set wires;
    struct tk_hoop hoop;
    struct tk_drum_sound sound;

    struct tk_striker striker;
    double strike_at; /* from 0 at the centre to 1 at the rim */
    int lowest_note, highest_note;
};

extern const struct tk_model tk_model_membrane, tk_model_drum, tk_model_timpani;

/* The sections of each kind. */
extern const struct tk_section_keys tk_membrane_sections[], tk_drum_sections[],
    tk_kettle_sections[];

bool tk_drum_read(const struct tk_ini *ini, enum tk_drum_kind kind, struct tk_drum *drum,
                  struct tk_error *error);

/* Radians a second of an ideal mode on one head, with a kettle's air load but no air spring. */
double tk_drum_head_mode(const struct tk_drum *drum, int head, int mode);

enum tk_drum_part { TK_BATTER_HEAD, TK_LOWER_HEAD, TK_PORT };

/* A mode of the whole. Those that change the shell's volume mix both heads and the port. */
struct tk_drum_mode {
    double hz, decay_s;
    int ideal;              /* the ideal mode that holds most of the energy, */
    enum tk_drum_part part; /* and where */
    bool coupled;           /* if not, it is that ideal mode of the batter head alone */
};

/* The lowest modes that the batter head takes part in, in order. Returns how many. */
int tk_drum_modes(const struct tk_drum *drum, struct tk_drum_mode *modes, int most);

/* The wave speed of the batter head that makes the drum sound at `hz`. The lower head keeps its
 * ratio to it. */
double tk_drum_speed_for(const struct tk_drum *drum, double hz);

/* The pitch that the heads' wave speeds give: a kettle's (1,1) mode, or else the lowest mode that
 * is not the port's. */
double tk_drum_pitch(const struct tk_drum *drum);

/* How many times its own pitch the drum sounds for a MIDI note: 1 unless it is a kettle. Any
 * thread. */
double tk_drum_note_ratio(const struct tk_drum *drum, double note);

/* Fills in the loads of a kettle `depth_m` deep, whose head holds the skin's own density and a
 * guess at its speed. Returns the air's mass per area that short waves carry. */
double tk_kettle_load(struct tk_drum *drum, double depth_m);

#endif
