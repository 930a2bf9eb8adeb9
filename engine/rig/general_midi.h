/* What each General MIDI program is, for a rig in which no part lists it. Any thread. */
#ifndef TK_RIG_GENERAL_MIDI_H
#define TK_RIG_GENERAL_MIDI_H

#include "engine/rig/rig.h"

struct tk_gm_family {
    int first, last;            /* programs, from 1 */
    const char *instruments[3]; /* the built-ins that play it best, in order, if the rig has one */

    /* Without one of those: */
    bool unblown;          /* it never goes to the section */
    const char *pieces[3]; /* but to these pieces of a kit, from low to high, if there are any */
    int register_note;     /* otherwise the middle of its range; 0 if it has them all */
};

/* `program` counts from 0. */
const struct tk_gm_family *tk_gm_family(int program);

/* The index of the part that has one of its instruments, or one based on it; or -1. */
int tk_gm_part(const struct tk_rig *rig, const struct tk_gm_family *family);

/* The target of the kit's piece that stands for that key; or 0. */
int tk_gm_piece(const struct tk_rig *rig, const struct tk_part *kit,
                const struct tk_gm_family *family, int key);

#endif
