/* The server's UDP socket, and who may use it. It never blocks. The server's thread. */
#ifndef TK_OSC_SOCKET_H
#define TK_OSC_SOCKET_H

#include <sys/types.h>

#include "osc/packet.h"
#include "osc/server.h"

enum { TK_MAX_ATTACHED = 64 };

struct tk_socket {
    const struct tk_host *host;
    const struct tk_osc_config *config;
    int descriptor; /* -1 while it is closed */
    int family;
    struct tk_ip ip;   /* where it is bound */
    char problem[192]; /* why it is closed; or empty */
    double next_check;
    struct tk_subnet attached[TK_MAX_ATTACHED];
    int attached_count;
    char admitted[512]; /* the admitted subnets, as last logged */
    uint32_t lost;      /* packets that the kernel had no room for, when last asked */
};

/* Borrows the config and the host. The socket stays closed until the first poll. */
void tk_socket_init(struct tk_socket *port, const struct tk_osc_config *config,
                    const struct tk_host *host);
void tk_socket_close(struct tk_socket *port);

/* At most once a second: opens the socket if it is closed, and re-reads the local subnets. */
void tk_socket_poll(struct tk_socket *port, double now);

bool tk_socket_admits(const struct tk_socket *port, const struct tk_ip *sender);

/* The size of the next packet, or -1 if none is waiting. */
ssize_t tk_socket_read(struct tk_socket *port, void *packet, size_t size, struct tk_peer *from);

/* False if the socket has no room just now. Nothing is ever sent to the socket itself. */
bool tk_socket_send(const struct tk_socket *port, const struct tk_peer *to,
                    const struct tk_message *message);

/* How many packets the kernel has thrown away since the last call. */
unsigned tk_socket_take_lost(struct tk_socket *port);

#endif
