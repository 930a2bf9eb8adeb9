/* Tells a client's echoes of our feedback from its own moves. Feedback goes out only on a change,
 * so an echo of the latest value ends there; but a late echo of an older one is a change, and two
 * such devices would hand it back and forth for ever. The server's thread. */
#ifndef TK_OSC_ECHO_H
#define TK_OSC_ECHO_H

#include <stdbool.h>

#include "engine/base/event.h"

enum { TK_ECHO_MEMORY = 2048 };

/* Zeroed, it remembers nothing. */
struct tk_echoes {
    struct tk_sent {
        double until;
        uint16_t target, param;
        float values[2];
        bool touched; /* the client's last word on this control was its own */
    } sent[TK_ECHO_MEMORY];
    int next;
    int streak; /* how many of its last messages in a row matched ours */
};

/* Both take an event that sets a value, or a TK_P_BLOW. */
void tk_echoes_remember(struct tk_echoes *echoes, const struct tk_event *sent, double now);
bool tk_echoes_recognise(struct tk_echoes *echoes, const struct tk_event *heard, double now);

#endif
