/* tucket status: asks a running daemon how it is, over OSC. */
#include <errno.h>
#include <getopt.h>
#include <netdb.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/status_text.h"
#include "engine/rig/rig.h"
#include "osc/config.h"
#include "osc/packet.h"

extern const struct tk_command tk_command_status;

enum { MAX_ENDPOINTS = 32, TRIES = 4, TRY_MS = 500, DEFAULT_PORT = 8000 };

struct options {
    const char *host, *rig;
    int port; /* 0 if it is not given */
    bool json, watch;
};

/* Where the daemon may be listening. */
struct endpoints {
    struct tk_ip ips[MAX_ENDPOINTS];
    int count, port;
};

static bool find_host(const char *host, struct endpoints *endpoints, struct tk_error *error)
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
    for (const struct addrinfo *one = found; one && endpoints->count < MAX_ENDPOINTS;
         one = one->ai_next)
        if (tk_peer_from_socket(one->ai_addr, &peer))
            endpoints->ips[endpoints->count++] = peer.ip;
    freeaddrinfo(found);
    return true;
}

/* Every address of this machine, since the daemon binds only one and may admit only some. */
static void find_local(struct endpoints *endpoints)
{
    struct tk_subnet own[MAX_ENDPOINTS];
    endpoints->count = tk_ip_attached(own, MAX_ENDPOINTS);
    for (int i = 0; i < endpoints->count; i++)
        endpoints->ips[i] = own[i].ip;
    if (endpoints->count == 0)
        endpoints->count = tk_ip_parse("localhost", endpoints->ips);
}

static bool find_endpoints(const struct options *options, struct endpoints *endpoints,
                           struct tk_error *error)
{
    struct tk_osc_config config = {.port = DEFAULT_PORT, .listen = "::"};
    if (options->rig) {
        struct tk_rig *rig = tk_rig_open(options->rig, NULL, error);
        bool read = rig && tk_osc_config_read(rig->ini, &config, error);
        tk_rig_free(rig);
        if (!read)
            return false;
    }
    endpoints->port = options->port ? options->port : config.port;
    if (endpoints->port == 0)
        return tk_fail(error, ((struct tk_place){options->rig, 0}), "OSC is off: its port is 0");
    if (!find_host(options->host ? options->host : config.listen, endpoints, error))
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

/* One round of questions. `*silent` tells whether any place neither answered nor refused. */
static cJSON *ask_once(struct pollfd *sockets, int count, bool *silent)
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
                report = read_report(&sockets[i]);
    }
    return report;
}

static cJSON *ask(const struct endpoints *endpoints, struct tk_error *error)
{
    struct pollfd sockets[MAX_ENDPOINTS];
    for (int i = 0; i < endpoints->count; i++)
        sockets[i] = (struct pollfd){
            .fd = connect_to(&(struct tk_peer){.ip = endpoints->ips[i], .port = endpoints->port}),
            .events = POLLIN};
    cJSON *report = NULL;
    bool silent = true;
    for (int try = 0; try < TRIES && silent && !report; try++)
        report = ask_once(sockets, endpoints->count, &silent);
    for (int i = 0; i < endpoints->count; i++)
        close_socket(&sockets[i]);

    char ip[TK_IP_TEXT];
    tk_error_set(error, TK_NOWHERE, "no answer from tucketd on port %d of %s: %s", endpoints->port,
                 endpoints->count == 1 ? tk_ip_text(endpoints->ips, ip) : "this machine",
                 silent ? "check that it runs, and that allow in [osc] admits this machine"
                        : "it is not running, or has another port (--osc-port) or address");
    return report;
}

static void print(const cJSON *report, const struct options *options)
{
    if (!options->json) {
        tk_status_print(report, stdout);
        return;
    }
    char *text = options->watch ? cJSON_PrintUnformatted(report) : cJSON_Print(report);
    puts(text ? text : "{}");
    free(text);
}

/* Until it is interrupted, or nobody reads what it writes. */
static int watch(const struct endpoints *endpoints, const struct options *options)
{
    do {
        struct tk_error error;
        cJSON *report = ask(endpoints, &error);
        if (!options->json)
            fputs(isatty(STDOUT_FILENO) ? "\033[H\033[J" : "\n", stdout);
        if (!report && (report = cJSON_CreateObject())) {
            cJSON_AddFalseToObject(report, "playing");
            cJSON_AddStringToObject(report, "problem", error.text);
        }
        print(report, options);
        cJSON_Delete(report);
    } while (fflush(stdout) == 0 && sleep(1) == 0);
    return TK_EXIT_FAILED;
}

static int read_options(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {
        {"host", required_argument, NULL, 'H'}, {"osc-port", required_argument, NULL, 'p'},
        {"rig", required_argument, NULL, 'r'},  {"json", no_argument, NULL, 'j'},
        {"watch", no_argument, NULL, 'w'},      {0}};
    const struct tk_command *self = &tk_command_status;
    for (int option; (option = getopt_long(argc, argv, "w", known, NULL)) != -1;) {
        if (option == '?')
            return tk_command_misused(self, NULL);
        options->json |= option == 'j';
        options->watch |= option == 'w';
        options->host = option == 'H' ? optarg : options->host;
        options->rig = option == 'r' ? optarg : options->rig;
        if (option != 'p')
            continue;
        char *end;
        long port = strtol(optarg, &end, 10);
        if (*end || port < 1 || port > UINT16_MAX)
            return tk_command_misused(self, "--osc-port takes a number from 1 to 65535");
        options->port = (int)port;
    }
    return optind < argc ? tk_command_misused(self, "unexpected \"%s\"", argv[optind])
                         : TK_EXIT_DONE;
}

static int run(int argc, char **argv)
{
    struct options options = {0};
    int status = read_options(argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    struct tk_error error;
    struct endpoints endpoints = {0};
    if (!find_endpoints(&options, &endpoints, &error))
        return tk_command_fail(&error);
    if (options.watch)
        return watch(&endpoints, &options);
    cJSON *report = ask(&endpoints, &error);
    if (!report)
        return tk_command_fail(&error);
    print(report, &options);
    cJSON_Delete(report);
    return TK_EXIT_DONE;
}

const struct tk_command tk_command_status = {
    .name = "status",
    .summary = "Show how a running daemon is doing",
    .help = "Usage: tucket status [OPTION]...\n"
            "Show a running daemon's back end, load, dropouts, voices, MIDI devices and clients.\n"
            "\n"
            "  --osc-port PORT  the daemon's port (default: 8000)\n"
            "  --host HOST      the daemon's machine (default: every address of this one)\n"
            "  --rig RIG        take the port and address from this rig's [osc]\n"
            "  -w, --watch      show it again every second, until interrupted\n"
            "  --json           print JSON; with --watch, one object a line\n"
            "\n"
            "The exit status is 0 if the daemon answers, whether or not it is playing.\n",
    .run = run,
};
