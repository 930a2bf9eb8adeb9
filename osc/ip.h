/* IPv4 and IPv6 addresses as one type. Numeric only: no name is ever looked up, since that can
 * block. Any thread but the audio thread. */
#ifndef TK_OSC_IP_H
#define TK_OSC_IP_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

enum { TK_IP_TEXT = 72 }; /* bytes, enough for an address with its interface */

struct tk_ip {
    uint8_t bytes[16]; /* IPv4 as ::ffff:a.b.c.d */
    uint32_t scope;    /* the interface of a link-local IPv6 address; otherwise 0 */
    uint32_t link;     /* tells one WebSocket from others at that address; 0 for UDP */
};

struct tk_subnet {
    struct tk_ip ip;
    int bits; /* of all 128 */
};

struct tk_peer {
    struct tk_ip ip;
    int port;
    bool guest; /* a WebSocket from another machine that has not given the PIN */
};

/* "192.168.4.1", "::1", "[::1]", "fe80::1%wlan0" or "localhost". An interface that is not there
 * gives a scope of 0. */
bool tk_ip_parse(const char *text, struct tk_ip *ip);

/* An address, optionally with "/BITS". */
bool tk_subnet_parse(const char *text, struct tk_subnet *subnet);

/* Both return `text`. */
const char *tk_ip_text(const struct tk_ip *ip, char text[TK_IP_TEXT]);
const char *tk_subnet_text(const struct tk_subnet *subnet, char text[TK_IP_TEXT]);

bool tk_ip_equal(const struct tk_ip *a, const struct tk_ip *b);
bool tk_ip_is_v4(const struct tk_ip *ip);
bool tk_ip_is_loopback(const struct tk_ip *ip);
bool tk_ip_is_any(const struct tk_ip *ip); /* 0.0.0.0 or :: */
bool tk_subnet_holds(const struct tk_subnet *subnet, const struct tk_ip *ip);

/* False if the address is null or of another family. */
bool tk_peer_from_socket(const struct sockaddr *address, struct tk_peer *peer);

/* For a socket of that family. Returns the length. */
socklen_t tk_peer_to_socket(const struct tk_peer *peer, int family, struct sockaddr_storage *to);

/* This machine's addresses, each with the prefix of its subnet. Returns how many. */
int tk_ip_attached(struct tk_subnet *subnets, int most);

/* The index of the interface that has the address, or 0. */
int tk_ip_interface(const struct tk_ip *ip);

#endif
