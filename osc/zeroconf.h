/* Announces the server through Avahi. Avahi's calls can block, so a thread of its own
 * makes them, and waits for Avahi and D-Bus to start or return. These functions never block. A
 * build without Avahi announces nothing. The server's thread. */
#ifndef TK_OSC_ZEROCONF_H
#define TK_OSC_ZEROCONF_H

#include "osc/ip.h"

enum { TK_ZEROCONF_TEXT = 128 };

struct tk_service {
    const char *type; /* null for _osc._udp; the same at every update */
    char name[64];    /* empty for "Tucket on HOST" */
    struct tk_ip ip;  /* where the server listens */
    int port;         /* 0 withdraws it */
};

struct tk_zeroconf;

/* Null if it cannot be started. */
struct tk_zeroconf *tk_zeroconf_new(void);
void tk_zeroconf_free(struct tk_zeroconf *zeroconf);

/* Says what should be announced, which is cheap if that has not changed, and gets the state of the
 * announcement in words: empty while there is nothing to tell. */
void tk_zeroconf_update(struct tk_zeroconf *zeroconf, const struct tk_service *service,
                        char state[TK_ZEROCONF_TEXT]);

#endif
