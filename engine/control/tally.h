/* What could not be played as it was written. Plain data. */
#ifndef TK_CONTROL_TALLY_H
#define TK_CONTROL_TALLY_H

#include "engine/rig/rig.h"

struct tk_tally {
    unsigned all_stolen; /* since the first engine of a line began */

    /* Notes, by part. */
    unsigned stolen[TK_MAX_PARTS];
    unsigned folded[TK_MAX_PARTS]; /* moved by octaves into the instrument's reach */

    unsigned unmapped[128]; /* strokes for which a kit has no piece, by note */
    unsigned silenced[128]; /* notes for which the rig has no instrument, by program */
    unsigned unrouted;      /* notes on channels that play no part */
    unsigned unknown_sysex;
};

#endif
