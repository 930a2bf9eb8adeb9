/* An OSC client, and the feedback that keeps its controls in sync. A client is identified by IP
 * address, since many senders use a new port for each message. The server's thread. */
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

    bool has_heartbeat; /* silence then means it is gone; it also gets readouts */
    bool holds;         /* it may hold a note or a gesture */
    bool timed_out;     /* since it was last heard */

    enum tk_request_type armed; /* TK_REQUEST_LEARN or _UNLEARN, for what it moves next */
    double armed_until;

    /* The last values sent to it or received from it; NAN or 0 if unknown. */
    float values[TK_MAX_TARGETS][TK_PARAM_COUNT];
    float readouts[TK_MAX_TARGETS][TK_PARAM_COUNT];
    bool shows_instrument[TK_MAX_TARGETS];
    unsigned gauges[TK_GAUGE_COUNT];
    struct tk_loop_filter loop_filter;
};

#define TK_HEARTBEAT_TIMEOUT_S 2.0

/* Its heartbeat has timed out. It gets no feedback until it sends again. */
static inline bool tk_client_is_away(const struct tk_client *client, double now)
{
    return client->has_heartbeat && now - client->heard > TK_HEARTBEAT_TIMEOUT_S;
}

/* Marks every value as unknown, so that the whole state is sent again. */
void tk_client_forget_shown(struct tk_client *client, const struct tk_rig *rig);

/* Sends the values that differ from what it shows, in bursts small enough for Wi-Fi. */
void tk_client_send_feedback(struct tk_client *client, const struct tk_socket *port,
                             const struct tk_settings *settings, const struct tk_display *display,
                             double now);

#endif
