/* Breaks feedback loops by recognising a client's echoes of our own feedback. Feedback is sent only
 * on a change, so an echo of the latest value is harmless. A late echo of an older value is a
 * change, which two echoing devices would bounce for ever. The server's thread. */
#ifndef TK_OSC_LOOP_FILTER_H
#define TK_OSC_LOOP_FILTER_H

#include <stdbool.h>

#include "engine/base/event.h"

enum { TK_LOOP_FILTER_SIZE = 2048 };

/* Zeroed, it remembers nothing. */
struct tk_loop_filter {
    struct tk_sent {
        double until;
        uint16_t target, param;
        float values[2];
        bool touched; /* the client has since moved this control itself */
    } sent[TK_LOOP_FILTER_SIZE];
    int next;
    int streak; /* how many of its last messages in a row matched ours */
};

/* Both take an event that sets a value, or a TK_P_BLOW. */
void tk_loop_filter_add_sent(struct tk_loop_filter *loop_filter, const struct tk_event *sent,
                             double now);
bool tk_loop_filter_is_echo(struct tk_loop_filter *loop_filter, const struct tk_event *heard,
                            double now);

#endif
