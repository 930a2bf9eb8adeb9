#include "osc/socket.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "osc/log.h"

enum { BUFFER_BYTES = 1 << 20, LONGEST_ANSWER_BYTES = 16384 };

#define CHECK_PERIOD_S 1.0

void tk_socket_init(struct tk_socket *port, const struct tk_osc_config *config,
                    const struct tk_host *host)
{
    *port = (struct tk_socket){.host = host, .config = config, .descriptor = -1};
}

void tk_socket_close(struct tk_socket *port)
{
    if (port->descriptor >= 0)
        close(port->descriptor);
    tk_socket_init(port, port->config, port->host);
}

/* Returns 0, or the errno. */
static int bind_socket(struct tk_socket *port, int family)
{
    int descriptor = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    if (family == AF_INET6)
        setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &(int){BUFFER_BYTES}, sizeof(int));
    /* Packets for a tablet that has left wait here while the kernel looks for it. */
    setsockopt(descriptor, SOL_SOCKET, SO_SNDBUF, &(int){BUFFER_BYTES}, sizeof(int));

    struct sockaddr_storage address;
    struct tk_peer own = {.ip = port->ip, .port = port->config->port};
    socklen_t length = tk_peer_to_socket(&own, family, &address);
    if (bind(descriptor, (struct sockaddr *)&address, length) != 0) {
        int cause = errno;
        close(descriptor);
        return cause;
    }
    port->descriptor = descriptor;
    port->family = family;
    return 0;
}

static const char *explain(int cause)
{
    if (cause == EADDRINUSE)
        return "another program has that port";
    if (cause == EADDRNOTAVAIL || cause == EINVAL || cause == ENODEV)
        return "this machine does not have that address yet";
    return strerror(cause);
}

static void open_socket(struct tk_socket *port)
{
    const struct tk_osc_config *config = port->config;
    tk_ip_parse(config->listen, &port->ip); /* each time, since an interface may have appeared */
    int cause = bind_socket(port, tk_ip_is_v4(&port->ip) ? AF_INET : AF_INET6);
    if (cause == EAFNOSUPPORT && tk_ip_is_any(&port->ip))
        cause = bind_socket(port, AF_INET);

    const char *where = tk_ip_is_any(&port->ip) ? "every address" : config->listen;
    char problem[sizeof port->problem] = "";
    if (cause)
        snprintf(problem, sizeof problem, "cannot listen on %s, port %d: %s", where, config->port,
                 explain(cause));
    else
        tk_host_log(port->host, TK_LOG_INFO, "OSC: listening on %s, port %d", where, config->port);
    if (cause && strcmp(problem, port->problem) != 0)
        tk_host_log(port->host, TK_LOG_WARNING, "OSC: %s; trying again every second", problem);
    memcpy(port->problem, problem, sizeof problem);
}

static int admitted_subnets(const struct tk_socket *port, const struct tk_subnet **subnets)
{
    *subnets = port->config->allowed_count ? port->config->allowed : port->attached;
    return port->config->allowed_count ? port->config->allowed_count : port->attached_count;
}

static void log_admitted(struct tk_socket *port)
{
    const struct tk_subnet *subnets;
    char list[sizeof port->admitted] = "";
    for (int i = 0, count = admitted_subnets(port, &subnets); i < count; i++) {
        char text[TK_IP_TEXT];
        bool can_reach = port->family == AF_INET6 || tk_ip_is_v4(&subnets[i].ip);
        if (can_reach && !strstr(list, tk_subnet_text(&subnets[i], text)))
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "",
                     text);
    }
    if (!*list)
        strcpy(list, "nobody");
    if (strcmp(list, port->admitted) == 0)
        return;
    memcpy(port->admitted, list, sizeof list);
    if (port->config->allowed_count)
        tk_host_log(port->host, TK_LOG_INFO, "OSC: admitting only %s", list);
    else
        tk_host_log(port->host, TK_LOG_INFO,
                    "OSC: [osc] has no allow list, so admitting the directly attached subnets: %s",
                    list);
}

void tk_socket_poll(struct tk_socket *port, double now)
{
    if (port->config->port == 0 || now < port->next_check)
        return;
    port->next_check = now + CHECK_PERIOD_S;
    if (port->descriptor < 0)
        open_socket(port);
    if (port->descriptor < 0)
        return;
    bool beyond_loopback = !tk_ip_is_loopback(&port->ip);
    if (beyond_loopback)
        port->attached_count = tk_ip_attached(port->attached, TK_MAX_ATTACHED);
    if (beyond_loopback || port->config->allowed_count)
        log_admitted(port);
}

bool tk_socket_admits(const struct tk_socket *port, const struct tk_ip *sender)
{
    return sender->link || /* the web server keeps to the same rule */
           tk_osc_admits(port->config, port->attached, port->attached_count, sender);
}

ssize_t tk_socket_read(struct tk_socket *port, void *packet, size_t size, struct tk_peer *from)
{
    if (port->descriptor < 0)
        return -1;
    struct sockaddr_storage address = {0};
    socklen_t length = sizeof address;
    ssize_t got = recvfrom(port->descriptor, packet, size, 0, (struct sockaddr *)&address, &length);
    return got >= 0 && tk_peer_from_socket((struct sockaddr *)&address, from) ? got : -1;
}

static bool is_own(const struct tk_socket *port, const struct tk_peer *peer)
{
    if (peer->port != port->config->port)
        return false;
    if (!tk_ip_is_any(&port->ip))
        return tk_ip_equal(&peer->ip, &port->ip);
    for (int i = 0; i < port->attached_count; i++)
        if (tk_ip_equal(&peer->ip, &port->attached[i].ip))
            return true;
    return tk_ip_is_loopback(&peer->ip);
}

bool tk_socket_send(const struct tk_socket *port, const struct tk_peer *to,
                    const struct tk_message *message)
{
    _Alignas(8) char packet[LONGEST_ANSWER_BYTES];
    size_t size = tk_packet_write(message, packet, sizeof packet);
    if (size && to->ip.link)
        return port->host->send(port->host->self, to->ip.link, packet, size);
    if (size == 0 || port->descriptor < 0 || is_own(port, to) ||
        (port->family == AF_INET && !tk_ip_is_v4(&to->ip)))
        return true;
    struct sockaddr_storage address;
    socklen_t length = tk_peer_to_socket(to, port->family, &address);
    return sendto(port->descriptor, packet, size, 0, (struct sockaddr *)&address, length) >= 0 ||
           (errno != EAGAIN && errno != ENOBUFS);
}

unsigned tk_socket_take_lost(struct tk_socket *port)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    if (port->descriptor < 0 ||
        getsockopt(port->descriptor, SOL_SOCKET, SO_MEMINFO, memory, &size) != 0)
        return 0;
    unsigned lost = memory[SK_MEMINFO_DROPS] - port->lost;
    port->lost = memory[SK_MEMINFO_DROPS];
    return lost;
}
