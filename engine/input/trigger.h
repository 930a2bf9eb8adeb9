/* Finds the strokes in a pad's signal, cell by cell. The audio thread. */
#ifndef TK_INPUT_TRIGGER_H
#define TK_INPUT_TRIGGER_H

#include "engine/input/piezo.h"

enum { TK_TRIGGER_CELLS = 32 };

/* A pad's settings, as amplitudes. */
struct tk_trigger_design {
    float threshold, rim_gain;
    float keep; /* what one cell leaves of the pad's ring, at the most */
    float cell_s, centre_echo_s;
};

/* All zeros is rest. */
struct tk_pad_trigger {
    struct tk_trigger_cell {
        float size, rim, mean;
    } cells[TK_TRIGGER_CELLS]; /* a ring */
    unsigned now, onset;       /* counts of cells */
    bool scanning;
    float ring;        /* the highest that earlier strokes can still reach */
    float peak;        /* of the stroke that is being scanned */
    float ring_before; /* that stroke */
    float last_peak, dead_s;
    float heaviness_db; /* the mean of the latest strokes, over that of ordinary playing */
};

struct tk_onset {
    float peak;
    bool rim;
    float position; /* from 0 at the centre to 1 at the edge; negative if unknown */
};

/* After each cell. True if a stroke has been measured. A pad with no rim has a missing one. */
bool tk_trigger_step(struct tk_pad_trigger *trigger, const struct tk_trigger_design *design,
                     const struct tk_piezo *head, const struct tk_piezo *rim,
                     struct tk_onset *onset);

/* The stroke just measured was the pad's own, so no other can follow at once. */
void tk_trigger_accept(struct tk_pad_trigger *trigger);

#endif
