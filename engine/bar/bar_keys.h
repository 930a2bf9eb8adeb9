/* The files of `model = bar`. Not for the audio thread. */
#ifndef TK_BAR_BAR_KEYS_H
#define TK_BAR_BAR_KEYS_H

#include "engine/bar/folded_shell.h"
#include "engine/model/model.h"
#include "engine/struck/striker.h"

#define TK_BAR_TOP_HZ 20000.0

enum tk_bar_scheme { TK_BAR_MODES, TK_BAR_WAVEGUIDE };

/* Modes that share their shape across the body, and differ along it. */
struct tk_bar_family {
    struct tk_beam beam;
    struct tk_beam_modes *modes;
    double struck, heard, mean; /* that shape where it is struck and heard, and its mean */
};

struct tk_bar_description {
    int scheme; /* enum tk_bar_scheme */
    struct tk_beam beam;
    double mass_kg;
    double area_m2; /* of its surface */
    double pitch_hz;
    double speed_up; /* from the beam's own frequencies to those that `pitch_hz` asks for */

    /* For TK_BAR_MODES. A bar bends along the stroke, and perhaps across it. A shell has a family
     * for each mode of its slice. The first holds the lowest mode. */
    struct tk_bar_family families[TK_MOST_SLICE_MODES];
    int family_count;
    double sideways;
    bool folded; /* it is a shell */
    struct tk_folded_shell shell;

    /* A mode decays by nepers_per_s at the pitch, and by nepers_per_cycle more for each hertz. */
    double nepers_per_s, nepers_per_cycle;
    double viscous_nepers_per_s;
    double release_s; /* infinite if there is no damper */

    int lowest_note, highest_note; /* both 0 if notes do not set its pitch */
    double strike_note;            /* the note that is heard, over the lowest mode */
    struct tk_striker stick;
    double stick_hz; /* the pitch that the stick suits */
    double strike_at, listen_at;
    double cutoff_hz; /* of its radiation, for the bar at `pitch_hz` */
    double resonator;
    double motor_depth; /* the share of the resonator that the discs of a motor can shut off */
    double level_db;
};

extern const struct tk_model tk_model_bar;
extern const struct tk_section_keys tk_bar_sections[];

/* Null on failure. */
struct tk_bar_description *tk_bar_read(const struct tk_ini *ini, struct tk_error *error);
void tk_bar_free(struct tk_bar_description *bar);

#endif
