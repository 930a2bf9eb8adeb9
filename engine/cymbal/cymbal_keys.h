/* The files of `model = cymbal`. Not for the audio thread. */
#ifndef TK_CYMBAL_CYMBAL_KEYS_H
#define TK_CYMBAL_CYMBAL_KEYS_H

#include "engine/cymbal/hihat.h"
#include "engine/model/model.h"

struct tk_cymbal_description {
    struct tk_cymbal_design top, bottom; /* there is a bottom if top.rim_touches */
    struct tk_hihat_design hihat;
    struct tk_striker stick, edge, bell;
    double strike_at; /* from 0 at the centre to 1 at the edge */
    double cutoff_hz;
    double click_db, rattle_db, level_db;

    /* A file without `nonlinearity` may be voiced for Tucket 0.1, whose cymbals were all about as
     * loud. It is turned up to that. */
    bool levelled;
};

extern const struct tk_model tk_model_cymbal;
extern const struct tk_section_keys tk_cymbal_sections[];

bool tk_cymbal_read(const struct tk_ini *ini, struct tk_cymbal_description *cymbal,
                    struct tk_error *error);

/* The plate that is struck, in a plan of that model. */
const struct tk_cymbal_plan *tk_cymbal_top(const void *plan);

#endif
