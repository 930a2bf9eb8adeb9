#include "osc/ip.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { V4_AT = 12, V4_BITS = 8 * V4_AT, ALL_BITS = 128 };

static const struct tk_ip v4_any = {.bytes = {[10] = 0xff, [11] = 0xff}};

bool tk_ip_parse(const char *text, struct tk_ip *ip)
{
    char bare[TK_IP_TEXT];
    size_t length = strlen(text);
    if (length >= sizeof bare)
        return false;
    int bracket = length > 2 && text[0] == '[' && text[length - 1] == ']';
    snprintf(bare, sizeof bare, "%.*s", (int)length - 2 * bracket, text + bracket);

    *ip = v4_any;
    if (inet_pton(AF_INET, strcasecmp(bare, "localhost") ? bare : "127.0.0.1", ip->bytes + V4_AT))
        return true;
    char *interface = strchr(bare, '%');
    if (interface) {
        *interface++ = '\0';
        ip->scope = if_nametoindex(interface);
    }
    return inet_pton(AF_INET6, bare, ip->bytes) == 1;
}

bool tk_subnet_parse(const char *text, struct tk_subnet *subnet)
{
    char address[TK_IP_TEXT];
    size_t length = strcspn(text, "/");
    if (length >= sizeof address)
        return false;
    snprintf(address, sizeof address, "%.*s", (int)length, text);
    if (!tk_ip_parse(address, &subnet->ip))
        return false;
    subnet->bits = ALL_BITS;
    if (!text[length])
        return true;
    char *end;
    long bits = strtol(text + length + 1, &end, 10);
    int skipped = strchr(address, ':') ? 0 : V4_BITS;
    if (!isdigit((unsigned char)text[length + 1]) || *end || bits > ALL_BITS - skipped)
        return false;
    subnet->bits = (int)bits + skipped;
    return true;
}

const char *tk_ip_text(const struct tk_ip *ip, char text[TK_IP_TEXT])
{
    if (tk_ip_is_v4(ip))
        return inet_ntop(AF_INET, ip->bytes + V4_AT, text, TK_IP_TEXT);
    inet_ntop(AF_INET6, ip->bytes, text, TK_IP_TEXT);
    char interface[IF_NAMESIZE];
    if (ip->scope && if_indextoname(ip->scope, interface))
        snprintf(text + strlen(text), TK_IP_TEXT - strlen(text), "%%%s", interface);
    return text;
}

const char *tk_subnet_text(const struct tk_subnet *subnet, char text[TK_IP_TEXT])
{
    struct tk_ip network = {0};
    for (int bit = 0; bit < subnet->bits; bit++)
        network.bytes[bit / 8] |= subnet->ip.bytes[bit / 8] & (0x80 >> bit % 8);
    tk_ip_text(&network, text);
    snprintf(text + strlen(text), TK_IP_TEXT - strlen(text), "/%d",
             subnet->bits - (tk_ip_is_v4(&network) ? V4_BITS : 0));
    return text;
}

bool tk_ip_equal(const struct tk_ip *a, const struct tk_ip *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0 && a->scope == b->scope &&
           a->link == b->link;
}

bool tk_ip_is_v4(const struct tk_ip *ip)
{
    return memcmp(ip->bytes, v4_any.bytes, V4_AT) == 0;
}

bool tk_ip_is_loopback(const struct tk_ip *ip)
{
    return tk_ip_is_v4(ip) ? ip->bytes[V4_AT] == IN_LOOPBACKNET
                           : memcmp(ip->bytes, &in6addr_loopback, sizeof ip->bytes) == 0;
}

bool tk_ip_is_any(const struct tk_ip *ip)
{
    return tk_ip_equal(ip, &v4_any) || tk_ip_equal(ip, &(struct tk_ip){0});
}

bool tk_subnet_holds(const struct tk_subnet *subnet, const struct tk_ip *ip)
{
    if (tk_ip_is_v4(&subnet->ip) != tk_ip_is_v4(ip) ||
        (subnet->ip.scope && subnet->ip.scope != ip->scope))
        return false;
    int whole = subnet->bits / 8, rest = subnet->bits % 8;
    return memcmp(subnet->ip.bytes, ip->bytes, whole) == 0 &&
           (rest == 0 || (subnet->ip.bytes[whole] ^ ip->bytes[whole]) >> (8 - rest) == 0);
}

bool tk_peer_from_socket(const struct sockaddr *address, struct tk_peer *peer)
{
    if (address && address->sa_family == AF_INET) {
        struct sockaddr_in v4;
        memcpy(&v4, address, sizeof v4);
        *peer = (struct tk_peer){.ip = v4_any, .port = ntohs(v4.sin_port)};
        memcpy(peer->ip.bytes + V4_AT, &v4.sin_addr, sizeof v4.sin_addr);
        return true;
    }
    if (!address || address->sa_family != AF_INET6)
        return false;
    struct sockaddr_in6 v6;
    memcpy(&v6, address, sizeof v6);
    *peer = (struct tk_peer){.ip.scope = v6.sin6_scope_id, .port = ntohs(v6.sin6_port)};
    memcpy(peer->ip.bytes, &v6.sin6_addr, sizeof v6.sin6_addr);
    return true;
}

socklen_t tk_peer_to_socket(const struct tk_peer *peer, int family, struct sockaddr_storage *to)
{
    if (family == AF_INET) {
        struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = htons(peer->port)};
        memcpy(&v4.sin_addr, peer->ip.bytes + V4_AT, sizeof v4.sin_addr);
        memcpy(to, &v4, sizeof v4);
        return sizeof v4;
    }
    struct sockaddr_in6 v6 = {
        .sin6_family = AF_INET6, .sin6_port = htons(peer->port), .sin6_scope_id = peer->ip.scope};
    memcpy(&v6.sin6_addr, peer->ip.bytes, sizeof v6.sin6_addr);
    memcpy(to, &v6, sizeof v6);
    return sizeof v6;
}

int tk_ip_attached(struct tk_subnet *subnets, int most)
{
    struct ifaddrs *all;
    if (getifaddrs(&all) != 0)
        return 0;
    int count = 0;
    for (const struct ifaddrs *one = all; one && count < most; one = one->ifa_next) {
        struct tk_peer address, mask;
        if (!(one->ifa_flags & IFF_UP) || !tk_peer_from_socket(one->ifa_addr, &address) ||
            !tk_peer_from_socket(one->ifa_netmask, &mask))
            continue;
        int first = tk_ip_is_v4(&address.ip) ? V4_AT : 0, bits = 8 * first;
        for (size_t i = first; i < sizeof mask.ip.bytes; i++)
            bits += __builtin_popcount(mask.ip.bytes[i]);
        subnets[count++] = (struct tk_subnet){.ip = address.ip, .bits = bits};
    }
    freeifaddrs(all);
    return count;
}

int tk_ip_interface(const struct tk_ip *ip)
{
    struct ifaddrs *all;
    if (getifaddrs(&all) != 0)
        return 0;
    int index = 0;
    struct tk_peer address;
    for (const struct ifaddrs *one = all; one; one = one->ifa_next)
        if (tk_peer_from_socket(one->ifa_addr, &address) && tk_ip_equal(&address.ip, ip))
            index = (int)if_nametoindex(one->ifa_name);
    freeifaddrs(all);
    return index;
}
