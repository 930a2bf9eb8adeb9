/* Remembers JACK connections across server restarts: those made by hand are restored, and those cut
 * by hand stay cut. Any thread but the audio thread. */
#ifndef TK_DAEMON_CONNECTIONS_H
#define TK_DAEMON_CONNECTIONS_H

#include <stdbool.h>

enum { TK_OWN_PORT_NAME = 40, TK_PORT_NAME = 520 /* PipeWire's names take 513 bytes */ };

struct tk_connection {
    char own[TK_OWN_PORT_NAME]; /* without the client */
    char peer[TK_PORT_NAME];
};

struct tk_connections;

/* Null if memory is short. */
struct tk_connections *tk_connections_new(void);
void tk_connections_free(struct tk_connections *connections);

/* The server's notifications. */
void tk_connections_connected(struct tk_connections *connections, const char *own, const char *peer,
                              bool physical);
void tk_connections_disconnected(struct tk_connections *connections, const char *own,
                                 const char *peer, double now_s);
void tk_connections_peer_left(struct tk_connections *connections, const char *peer);

/* Call while the server is running. JACK disconnects a port before it unregisters it, so a
 * disconnection counts as the user's only if the port is still there a second later. */
void tk_connections_confirm_cuts(struct tk_connections *connections, double now_s);

void tk_connections_server_left(struct tk_connections *connections);

/* Registers a connection that the rig asks for. False if it exists or the user has cut it. */
bool tk_connections_request(struct tk_connections *connections, const char *own, const char *peer);

/* Around a round of requests: after it, takes each connection that was made for the rig and was not
 * requested again, for the caller to undo. */
void tk_connections_begin_requests(struct tk_connections *connections);
bool tk_connections_take_unrequested(struct tk_connections *connections,
                                     struct tk_connection *connection);

/* For the saved state: iterates over the user's edits, each a connection that was made or cut by
 * hand, and restores one. */
bool tk_connections_next_edit(struct tk_connections *connections, int *cursor,
                              struct tk_connection *connection, bool *cut);
void tk_connections_restore_edit(struct tk_connections *connections, const char *own,
                                 const char *peer, bool cut);

/* Iterates over hand-made connections that are to be restored. Start with `*cursor` at 0. */
bool tk_connections_next_pending(struct tk_connections *connections, int *cursor,
                                 struct tk_connection *connection);

#endif
