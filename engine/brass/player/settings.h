/* The [player] section of an instrument file. Not for the audio thread. */
#ifndef TK_BRASS_PLAYER_SETTINGS_H
#define TK_BRASS_PLAYER_SETTINGS_H

#include "engine/brass/bore/bore.h"
#include "engine/brass/radiation/directivity.h"
#include "engine/load/keys.h"

enum tk_facing { TK_FACING_ALL_ROUND, TK_FACING_FRONT, TK_FACING_AWAY, TK_FACING_SIDE };

struct tk_player_settings {
    double lowest_note, highest_note;
    double push_in_m;  /* how far the slide goes in from the bore as it is written */
    double pull_out_m; /* and how far out beyond its end, for notes only */
    double loudest_pa,
        loudest_low_pa;          /* from the middle of the range up, and in its lowest third */
    double soft_flow, loud_flow; /* the lips' conductance over the resonance's */
    double soft_gap, loud_gap;   /* their mean opening over their swing */
    double brassiness;
    double steepening_gain_db; /* that steepening adds to the lowest, loudest note */
    double fluctuation, breathiness;
    double bloom_db;
    enum tk_facing facing;
    double beaming_hz;
    double microphone_m;      /* from the bell */
    struct tk_bell_beam beam; /* from `facing` and `beaming_hz` */
};

extern const struct tk_key tk_player_keys[];

/* What the file leaves out is judged from the bore. */
bool tk_player_settings_read(struct tk_player_settings *settings, const struct tk_ini *ini,
                             const struct tk_bore *bore, struct tk_error *error);

#endif
