/* The server's internals, shared by server.c (life cycle, listening and deadlines), http.c and
 * websocket.c. The server's thread, except where it says otherwise. */
#ifndef TK_WEB_SERVER_INTERNAL_H
#define TK_WEB_SERVER_INTERNAL_H

#include <libwebsockets.h>

#include "osc/zeroconf.h"
#include "web/admission.h"
#include "web/workers.h"

enum {
    TK_MAX_WEB_CONNECTIONS = 64,
    TK_MAX_PER_ADDRESS = 24,
    TK_MAX_WEBSOCKETS = 8,
    TK_MAX_HEADER_BYTES = 4096,
    TK_MAX_WEBSOCKET_MESSAGE = 16384, /* bytes */
    TK_OUTBOX_BYTES = 65536,
    TK_MAX_LISTENED = 2048,
    TK_STALL_S = 10, /* for which a client may neither send nor take what is due */
};

struct tk_websocket {
    uint32_t link;
    struct tk_token_bucket rate_limit;
    bool rig_changed; /* and it has not been told */
    double touched_s;

    bool selective; /* it has sent LISTEN, and gets only the addresses with these hashes */
    uint64_t listened[TK_MAX_LISTENED];
    int listened_count;

    size_t received;
    _Alignas(8) char message[TK_MAX_WEBSOCKET_MESSAGE];

    size_t queued;                /* under the server's lock, as is the outbox */
    char outbox[TK_OUTBOX_BYTES]; /* packets, each after its size as a uint32_t */
};

struct tk_web_connection {
    struct lws *wsi; /* null while the place is free */
    struct tk_peer peer;
    enum { TK_READING_HEAD, TK_READING_BODY, TK_WORKING, TK_ANSWERING, TK_ANSWERED } phase;
    double deadline_s;
    char host[264], token[TK_TOKEN_LENGTH + 1];
    struct tk_exchange *exchange; /* or null */
    size_t done_bytes;            /* of the body that is being read or sent */
    bool head_sent;
    struct tk_websocket *websocket; /* or null; changed under the server's lock */
};

struct tk_web {
    struct tk_web_host host;
    pthread_t thread;
    bool started; /* the configuring thread's */
    atomic_bool stopping;
    struct tk_web_workers *workers;

    pthread_mutex_t lock; /* held only to copy: the outboxes, and these three */
    struct tk_osc_config next_osc;
    struct tk_web_config next_config;
    bool has_next;

    struct lws_context *context;
    struct lws_vhost *vhost;
    lws_sorted_usec_list_t timer;
    double now_s, next_check_s;
    int listener; /* -1 while it is closed */
    int listen_errno;
    struct tk_ip listen_ip;
    struct tk_zeroconf *zeroconf;
    struct tk_token_bucket log_limit;
    struct tk_admission admission;
    uint32_t last_link;
    struct tk_web_connection connections[TK_MAX_WEB_CONNECTIONS];
};

/* server.c. Logs a refusal, a few a minute at most. */
void tk_web_log_refusal(struct tk_web *web, const struct tk_ip *ip, const char *why);

/* The rest return what a libwebsockets callback does: negative to close. */

/* http.c */
int tk_http_begin(struct tk_web *web, struct tk_web_connection *connection, const char *path);
int tk_http_read(struct tk_web *web, struct tk_web_connection *connection, const void *bytes,
                 size_t size);
int tk_http_write(struct tk_web *web, struct tk_web_connection *connection);
int tk_http_confirm_upgrade(struct tk_web *web, struct tk_web_connection *connection,
                            const char *to);
void tk_http_poll(struct tk_web *web, struct tk_web_connection *connection);

/* websocket.c */
int tk_websocket_count(const struct tk_web *web);
int tk_websocket_open(struct tk_web *web, struct tk_web_connection *connection);
int tk_websocket_read(struct tk_web *web, struct tk_web_connection *connection, const void *bytes,
                      size_t size);
int tk_websocket_write(struct tk_web *web, struct tk_web_connection *connection);
void tk_websocket_poll(struct tk_web *web, struct tk_web_connection *connection);
void tk_websocket_close(struct tk_web *web, struct tk_web_connection *connection);

#endif
