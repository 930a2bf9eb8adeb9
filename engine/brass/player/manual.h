/* Manual mode: valves and slide are where the gestures put them, and the `lip` gesture chooses
 * among the resonances. Pitch is not corrected. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_MANUAL_H
#define TK_BRASS_PLAYER_MANUAL_H

#include "engine/brass/player/gestures.h"
#include "engine/brass/player/resonance_tracker.h"

struct tk_manual {
    const struct tk_chart *chart;
    int top_partial;                       /* at the end of the lip's travel */
    int partial;                           /* on which the assist has centred; 0 if on none yet */
    float centre;                          /* `partial`, smoothed */
    struct tk_resonance_tracker resonance; /* for half valves */
};

void tk_manual_init(struct tk_manual *manual, const struct tk_chart *chart, double highest_note);

struct tk_fingering tk_manual_fingering(const struct tk_chart *chart,
                                        const struct tk_gestures *gestures);

/* As tk_phrase_tick. True if the assist has moved to another resonance. */
bool tk_manual_tick(struct tk_manual *manual, const struct tk_gestures *gestures,
                    float modulation_semitones, float timbre, const struct tk_tube_trace *trace,
                    struct tk_setpoint *setpoint);

#endif
