/* What became of an event, for a player who wonders why it is silent. The audio thread. */
#ifndef TK_CONTROL_TRACE_H
#define TK_CONTROL_TRACE_H

#include "engine/base/event.h"

enum tk_outcome {
    /* About a target. */
    TK_PLAYED,
    TK_REACHED, /* by a message that is no note-on */
    TK_MOVED,   /* its `param`, by a learned controller */
    TK_OUTSIDE_ZONE,
    TK_UNMAPPED,
    TK_NOT_IN_SCALE,
    TK_FADER_AT_0,
    TK_MAIN_FADER_AT_0,
    TK_VOLUME_AT_0,
    TK_EXPRESSION_AT_0,
    TK_MASTER_VOLUME_AT_0,
    TK_NO_BREATH,

    /* About the rig. */
    TK_NO_PART,
    TK_NO_INSTRUMENT, /* for the channel's program */
    TK_TO_SECTION_ONLY,
    TK_RECALLED_SCENE,
    TK_PROGRAMS_OFF,
};

enum { TK_MOST_RESULTS = 6 };

/* Plain data. */
struct tk_trace {
    struct tk_event event;
    int count;
    struct tk_result {
        uint8_t outcome; /* enum tk_outcome */
        uint16_t target, param;
    } results[TK_MOST_RESULTS];
};

struct tk_control;
struct tk_part_state;

void tk_trace_add(struct tk_control *control, enum tk_outcome outcome, int target, int param);

/* A note or a stroke has gone to its voice: TK_PLAYED, or why it will not be heard. */
void tk_trace_onset(struct tk_control *control, const struct tk_part_state *part_state,
                    int channel);

/* Unless something has been said of the message: the parts that hear its channel. */
void tk_trace_channel(struct tk_control *control, int channel);

#endif
