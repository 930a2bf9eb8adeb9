/* Which piece of a kit each MIDI note strikes, and how. Loading is not for the audio thread. */
#ifndef TK_RIG_DRUM_MAP_H
#define TK_RIG_DRUM_MAP_H

#include "engine/rig/rig.h"

/* What a note says about the hi-hat's pedal. */
enum tk_pad_pedal { TK_PAD_ANY, TK_PAD_OPEN, TK_PAD_HALF, TK_PAD_CLOSED };

struct tk_pad {
    int target; /* the piece; 0 if the note is unmapped */
    enum tk_param_id stroke;
    enum tk_pad_pedal pedal;
};

struct tk_drum_map {
    struct tk_pad pads[128];
};

/* For a kit whose pieces are already in the rig. A built-in map may name pieces and strokes that
 * the kit lacks; a user's may not. Null on failure; release it with free(). */
struct tk_drum_map *tk_drum_map_open(const char *name, struct tk_place named_at,
                                     const struct tk_rig *rig, const struct tk_part *kit,
                                     struct tk_error *error);

#endif
