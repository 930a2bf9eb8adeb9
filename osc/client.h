/* A device that sends to the server, and the feedback that keeps its controls true. A client is an
 * IP address, since many senders use a new port for each message. The server's thread. */
#ifndef TK_OSC_CLIENT_H
#define TK_OSC_CLIENT_H

#include "osc/display.h"
#include "osc/loop_filter.h"
#include "osc/socket.h"
#include "osc/token_bucket.h"

struct tk_client {
    bool present;
    struct tk_ip ip;
    int source; /* of its events */
    double heard;
    unsigned long messages;
    struct tk_token_bucket rate_limit;

    bool has_heartbeat; /* so its silence means that it is gone; it also gets the readouts */
    bool holds;         /* it has played a note or a gesture since they were last let go */
    bool timed_out;     /* since it was last heard */

    enum tk_request_type armed; /* TK_REQUEST_LEARN or _UNLEARN, for what it moves next */
    double armed_until;

    /* What it is believed to show; NAN or 0 where that is not known. */
    float values[TK_MAX_TARGETS][TK_PARAM_COUNT];
    float readouts[TK_MAX_TARGETS][TK_PARAM_COUNT];
    unsigned gauges[TK_GAUGE_COUNT];
    struct tk_loop_filter loop_filter;
};

#define TK_HEARTBEAT_TIMEOUT_S 2.0

/* Its heart has stopped. It is sent nothing until it is heard again. */
static inline bool tk_client_is_away(const struct tk_client *client, double now)
{
    return client->has_heartbeat && now - client->heard > TK_HEARTBEAT_TIMEOUT_S;
}

/* So that it is sent the whole state. */
void tk_client_forget_shown(struct tk_client *client, const struct tk_rig *rig);

/* Sends some of what differs from what it shows: few enough packets for Wi-Fi to carry. */
void tk_client_send_feedback(struct tk_client *client, const struct tk_socket *port,
                             const struct tk_settings *settings, const struct tk_display *display,
                             double now);

#endif
