/* The description of a bare membrane, a whole drum or a kettle, in physical terms, and what theory
 * says of its modes. Not for the audio thread. */
#ifndef TK_MEMBRANE_DRUM_H
#define TK_MEMBRANE_DRUM_H

#include "engine/dsp/units.h"
#include "engine/membrane/outline.h"
#include "engine/membrane/scheme.h"
#include "engine/model/model.h"
#include "engine/struck/skin.h"
#include "engine/struck/striker.h"

enum tk_drum_kind { TK_BARE_HEAD, TK_WHOLE_DRUM, TK_KETTLE };

/* How every head answers the player, as members of a struct tk_body_type. */
#define TK_MEMBRANE_RESPONSE \
    .tape_nepers_per_s = 30, .choke_nepers_per_s = 110, .press_semitones = 4, .pedal_semitones = 7

/* The air in the shell. Its pressure is spring (V + lead dV/dt) when V is taken from its volume. */
struct tk_shell_air {
    double spring_pa_per_m3; /* 0 if there is no shell */
    double lead_s;
    double port_m4_per_kg; /* 1 / the inertance of the air in the opening; 0 if there is none */
    double port_loss_per_s;
};

/* What the air around a kettle does to one of its low modes. */
struct tk_air_load {
    double kg_m2; /* that it adds to the head */
    double loss_per_s;
};

enum { TK_LOADED_MODES = 9, TK_MOST_WIRES = 48 };

/* Kettles play notes this far outside their range, and move others by octaves. */
#define TK_KETTLE_REACH 5.5

struct tk_wire_set {
    int count; /* 0 if there are none */
    double mass_kg, pitch_hz, press_n, bounce, level_db, bright_hz;
};

struct tk_drum_sound {
    double level_db, overtones, presence, back, click_db, bright_hz;
    double click_decay_s; /* NAN for the head's own */
};

struct tk_hoop {
    double pitch_hz, decay_s;
    double level_db, shaken_db; /* when a stick meets it, and as the heads shake it */
};

/* Of a friction drum. */
struct tk_cane {
    double speed_m_per_s, grip_n; /* of the hardest stroke; both 0 if there is none */
    double time_s;
};

struct tk_drum {
    enum tk_drum_kind kind;
    struct tk_outline outline;
    struct tk_ideal_mode modes[TK_IDEAL_MODES];
    enum tk_scheme_id scheme; /* of a bare head */
    bool integer;             /* the arithmetic of a waveguide mesh */

    double pitch_hz;
    int head_count;
    struct tk_skin heads[2];
    double bending_n_m[2]; /* of their material; a slack head is given less */
    double lower_ratio;    /* of the lower head's pitch to the batter's */
    double unevenness;     /* the share by which a pair of modes may differ in frequency */
    double rise_per_joule; /* of the tension, over that at rest */
    struct tk_shell_air cavity;
    struct tk_air_load loads[TK_LOADED_MODES]; /* of a kettle */
    struct tk_wire_set wires;
    struct tk_hoop hoop;
    struct tk_cane cane;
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

/* One head's mode by itself, with its air load but without the air's spring. */
struct tk_drum_wave {
    double hz, nepers_per_s, density_kg_m2;
};

/* `index` is the mode's among those of the outline. */
struct tk_drum_wave tk_drum_wave(const struct tk_drum *drum, int head, int index,
                                 double wavenumber);

/* A grid's mode at w rad/s decays by loss + lead w^2 / 2 nepers a second. */
struct tk_grid_loss {
    double loss_per_s, lead_s;
};

struct tk_grid_loss tk_grid_loss_of(const struct tk_skin *skin);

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

/* Sets the batter head's tension, counting what bending adds to it in the lowest mode. The lower
 * head keeps its ratio to that. */
void tk_drum_tighten(struct tk_drum *drum, double tension_n_per_m);

/* Tightens the heads until the drum sounds at `hz`. */
void tk_drum_tune(struct tk_drum *drum, double hz);

/* The pitch that the heads' tensions give: a kettle's (1,1) mode, or else the lowest mode that
 * is not the port's. */
double tk_drum_pitch(const struct tk_drum *drum);

/* How many times its own pitch the drum sounds for a MIDI note: 1 unless it is a kettle. Any
 * thread. */
double tk_drum_note_ratio(const struct tk_drum *drum, double note);

/* Sets the air load of a kettle `depth_m` deep, for its head's present tension. */
void tk_kettle_load(struct tk_drum *drum, double depth_m);

#endif
