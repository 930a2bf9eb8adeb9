/* Which of a part's slots takes a new note. The audio thread. */
#ifndef TK_CONTROL_ALLOCATION_H
#define TK_CONTROL_ALLOCATION_H

#include "engine/control/state.h"

/* How well a slot suits a new note, best first. */
enum tk_slot_rank {
    TK_SAME_KEY,
    TK_SAME_BODY,   /* the bar or kettle of that pitch */
    TK_SAME_PLAYER, /* it has just played on that channel */
    TK_UNUSED,
    TK_RINGING, /* its note has been released */
    TK_STOLEN,  /* its note is held by a key or a pedal */
};

struct tk_slot *tk_allocation_choose(const struct tk_control *control,
                                     const struct tk_part_state *part_state,
                                     const struct tk_note *note, enum tk_slot_rank *rank);

#endif
