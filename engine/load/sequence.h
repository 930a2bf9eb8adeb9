/* A performance as timed events: what MIDI files and every kind of score are read into. Not for
 * the audio thread. */
#ifndef TK_LOAD_SEQUENCE_H
#define TK_LOAD_SEQUENCE_H

#include "engine/base/error.h"
#include "engine/base/event.h"

enum {
    TK_MAX_EVENTS = 2000000,
    TK_MAX_SECONDS = 6 * 3600,
};

struct tk_timed_event {
    double seconds;
    int order; /* among events of the same time */
    int mark;  /* a reader's own tag while it parses; 0 afterwards */
    struct tk_event event;
};

/* It begins zeroed, and needs tk_sequence_free even if a reader fails. */
struct tk_sequence {
    struct tk_timed_event *events; /* in order of time */
    int count;
    double seconds;     /* where the input ends: at its last event or later */
    double rate_hz;     /* the sample rate that the input asks for, or 0 */
    double peak;        /* the peak that it asks to be normalised to, or 0 */
    bool shares_ports;  /* it has more than TK_MIDI_PORTS */
    int steady_breaths; /* channels whose CC2 was left out because it never changes */
    bool wants_clicks;  /* set beforehand: a MIDI file then gives a TK_EVENT_CLICK on each beat */
    bool flawed;        /* a reader has warned of something */
};

void tk_sequence_free(struct tk_sequence *sequence);

/* For readers. The place is where to blame a limit that is passed. */
bool tk_sequence_add(struct tk_sequence *sequence, double seconds, struct tk_event event, int mark,
                     struct tk_place place, struct tk_error *error);
bool tk_sequence_extend(struct tk_sequence *sequence, double seconds, struct tk_place place,
                        struct tk_error *error);

/* Orders the events from `first` on. Those of the same time stay as they were added. */
void tk_sequence_sort(struct tk_sequence *sequence, int first);

#endif
