/* A memory of JACK connections that outlives a server, so that what the user patched comes back
 * and what the user cut stays cut. Any thread but the audio thread. */
#ifndef TK_DAEMON_CONNECTIONS_H
#define TK_DAEMON_CONNECTIONS_H

#include <stdbool.h>

enum { TK_OWN_PORT_NAME = 40, TK_PORT_NAME = 328 };

struct tk_connection {
    char own[TK_OWN_PORT_NAME]; /* without the client */
    char peer[TK_PORT_NAME];
};

struct tk_connections;

/* Null if memory is short. */
struct tk_connections *tk_connections_new(void);
void tk_connections_free(struct tk_connections *connections);

/* What the server reports. */
void tk_connections_connected(struct tk_connections *connections, const char *own, const char *peer,
                              bool physical);
void tk_connections_disconnected(struct tk_connections *connections, const char *own,
                                 const char *peer, double now_s);
void tk_connections_peer_left(struct tk_connections *connections, const char *peer);

/* The server is still well. A port that leaves is disconnected first, so only time tells that a
 * connection was cut on purpose. */
void tk_connections_confirm_cuts(struct tk_connections *connections, double now_s);

void tk_connections_server_left(struct tk_connections *connections);

/* The rig asks for this connection. False if it exists, or the user has cut it. */
bool tk_connections_request(struct tk_connections *connections, const char *own, const char *peer);

/* Walks the user's connections that are waiting to be made again. Start with `*cursor` at 0. */
bool tk_connections_next_pending(struct tk_connections *connections, int *cursor,
                                 struct tk_connection *connection);

#endif
