#include "cli/status_query.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "osc/packet.h"

enum { TRIES = 4, TRY_MS = 500 };

static bool find_host(const char *host, struct tk_endpoints *endpoints, struct tk_error *error)
{
    struct addrinfo *found;
    if (tk_ip_parse(host, endpoints->ips)) {
        endpoints->count = 1;
        return true;
    }
    int cause = getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);
    if (cause)
        return tk_fail(error, TK_NOWHERE, "cannot find %s: %s", host, gai_strerror(cause));
    struct tk_peer peer;
    for (const struct addrinfo *one = found; one && endpoints->count < TK_MAX_ENDPOINTS;
         one = one->ai_next)
        if (tk_peer_from_socket(one->ai_addr, &peer))
            endpoints->ips[endpoints->count++] = peer.ip;
    freeaddrinfo(found);
    return true;
}

/* Every address of this machine, since the daemon binds only one and may admit only some. */
static void find_local(struct tk_endpoints *endpoints)
{
    struct tk_subnet own[TK_MAX_ENDPOINTS];
    endpoints->count = tk_ip_attached(own, TK_MAX_ENDPOINTS);
    for (int i = 0; i < endpoints->count; i++)
        endpoints->ips[i] = own[i].ip;
    if (endpoints->count == 0)
        endpoints->count = tk_ip_parse("localhost", endpoints->ips);
}

bool tk_endpoints_find(struct tk_endpoints *endpoints, const char *host, int port,
                       struct tk_error *error)
{
    *endpoints = (struct tk_endpoints){.port = port};
    if (!find_host(host, endpoints, error))
        return false;
    if (tk_ip_is_any(endpoints->ips))
        find_local(endpoints);
    return true;
}

static int connect_to(const struct tk_peer *peer)
{
    int family = tk_ip_is_v4(&peer->ip) ? AF_INET : AF_INET6;
    int descriptor = socket(family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    struct sockaddr_storage address;
    socklen_t length = tk_peer_to_socket(peer, family, &address);
    if (descriptor < 0 || connect(descriptor, (struct sockaddr *)&address, length) == 0)
        return descriptor;
    close(descriptor);
    return -1;
}

static void close_socket(struct pollfd *polled)
{
    if (polled->fd >= 0)
        close(polled->fd);
    polled->fd = -1;
}

static cJSON *read_report(struct pollfd *polled)
{
    static char packet[TK_MAX_PACKET];
    ssize_t size = recv(polled->fd, packet, sizeof packet, 0);
    if (size < 0 && errno != EAGAIN)
        close_socket(polled); /* nothing listens there */
    struct tk_message message;
    if (size <= 0 || tk_packet_read(packet, size, &message, 1) != 1 || !message.text ||
        strcmp(message.address, "/tucket/report") != 0)
        return NULL;
    return cJSON_Parse(message.text);
}

/* One round of questions. `*silent` tells whether any place neither answered nor refused, and
 * `*answered` which one answered. */
static cJSON *ask_once(struct pollfd *sockets, int count, bool *silent, int *answered)
{
    _Alignas(8) char question[32];
    size_t size = tk_packet_write(&(struct tk_message){.address = "/tucket/status"}, question,
                                  sizeof question);
    for (int i = 0; i < count; i++)
        if (sockets[i].fd >= 0 && send(sockets[i].fd, question, size, 0) < 0)
            close_socket(&sockets[i]);
    cJSON *report = NULL;
    for (int round = 0; round <= count && !report; round++) {
        *silent = false;
        for (int i = 0; i < count; i++)
            *silent |= sockets[i].fd >= 0;
        if (!*silent || poll(sockets, count, TRY_MS) <= 0)
            break;
        for (int i = 0; i < count && !report; i++)
            if (sockets[i].revents)
                report = read_report(&sockets[ *answered = i]);
    }
    return report;
}

/* `*connected` is left open if there is a report. */
static cJSON *query(const struct tk_endpoints *endpoints, int *connected, struct tk_error *error)
{
    struct pollfd sockets[TK_MAX_ENDPOINTS];
    for (int i = 0; i < endpoints->count; i++)
        sockets[i] = (struct pollfd){
            .fd = connect_to(&(struct tk_peer){.ip = endpoints->ips[i], .port = endpoints->port}),
            .events = POLLIN};
    cJSON *report = NULL;
    bool silent = true;
    int answered = 0;
    for (int try = 0; try < TRIES && silent && !report; try++)
        report = ask_once(sockets, endpoints->count, &silent, &answered);
    *connected = report ? sockets[answered].fd : -1;
    for (int i = 0; i < endpoints->count; i++)
        if (!report || i != answered)
            close_socket(&sockets[i]);

    char ip[TK_IP_TEXT];
    tk_error_set(error, TK_NOWHERE, "no answer from tucketd on port %d of %s: %s", endpoints->port,
                 endpoints->count == 1 ? tk_ip_text(endpoints->ips, ip) : "this machine",
                 silent ? "check that it runs, and that allow in [osc] admits this machine"
                        : "it is not running, or has another port (--osc-port) or address");
    return report;
}

cJSON *tk_status_query(const struct tk_endpoints *endpoints, struct tk_error *error)
{
    int connected;
    cJSON *report = query(endpoints, &connected, error);
    if (report)
        close(connected);
    return report;
}

int tk_status_connect(const struct tk_endpoints *endpoints, struct tk_error *error)
{
    int connected;
    cJSON_Delete(query(endpoints, &connected, error));
    return connected;
}
