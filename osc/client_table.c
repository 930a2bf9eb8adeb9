/* The table of clients: adding, evicting and timing them out. */
#include <string.h>

#include "engine/base/memory.h"
#include "osc/server_internal.h"

/* A finger held still sends nothing, so a client without a heartbeat is given the length of a long
 * breath before its silence counts as a loss. */
#define NO_HEARTBEAT_TIMEOUT_S 20.0

#define FORGET_S 1800.0 /* of silence, after which it is a client no more */

struct tk_client *tk_client_table_find(struct tk_server *server, const struct tk_ip *ip)
{
    for (int i = 0; i < TK_MAX_CLIENTS; i++)
        if (server->clients[i].present && tk_ip_equal(&server->clients[i].ip, ip))
            return &server->clients[i];
    return NULL;
}

static void log_client(struct tk_server *server, const struct tk_client *client,
                       enum tk_log_level level, const char *news)
{
    char ip[TK_IP_TEXT];
    if (tk_server_may_log(server))
        tk_host_log(&server->host, level, "OSC: %s %s", tk_ip_text(&client->ip, ip), news);
}

static bool release_breath(struct tk_server *server, const struct tk_client *client, int target)
{
    static const enum tk_param_id breaths[] = {TK_P_BREATH, TK_P_RAW_PRESSURE};
    bool blew = false;
    server->breath_sources[target] = 0;
    for (int i = 0; i < TK_COUNT(breaths); i++)
        if (tk_settings_set(server->settings, target, breaths[i], 0)) {
            struct tk_event rest = tk_event_of_value(client->source, target, breaths[i], 0);
            tk_send_queue_defer(&server->send_queue, &rest);
            blew = true;
        }
    return blew;
}

bool tk_client_table_release(struct tk_server *server, struct tk_client *client, bool everything)
{
    bool held = false;
    for (int target = 0; target < server->rig->target_count; target++)
        if (server->breath_sources[target] == client->source)
            held |= release_breath(server, client, target);
    if (everything) {
        tk_schedule_cancel(&server->schedule, &client->ip);
        struct tk_event gone = {.type = TK_EVENT_SOURCE_GONE, .source = client->source};
        if (client->holds)
            tk_send_queue_defer(&server->send_queue, &gone);
        held |= client->holds;
        client->holds = false;
    }
    return held;
}

/* The client with the lowest value is evicted first: the least recently heard, sparing any with a
 * live heartbeat. */
static double keep_priority(const struct tk_client *client, double now)
{
    return client->heard + (client->has_heartbeat && !tk_client_is_away(client, now)) * FORGET_S;
}

static struct tk_client *find_slot(struct tk_server *server)
{
    struct tk_client *weakest = server->clients;
    for (struct tk_client *client = weakest; client < server->clients + TK_MAX_CLIENTS; client++) {
        if (!client->present)
            return client;
        if (keep_priority(client, server->now) < keep_priority(weakest, server->now))
            weakest = client;
    }
    tk_client_table_release(server, weakest, true);
    return weakest;
}

struct tk_client *tk_client_table_touch(struct tk_server *server, const struct tk_ip *ip)
{
    struct tk_client *client = tk_client_table_find(server, ip);
    if (!client) {
        client = find_slot(server);
        memset(client, 0, sizeof *client);
        client->present = true;
        client->ip = *ip;
        client->source = TK_FIRST_CLIENT_SOURCE + (int)(client - server->clients);
        tk_client_forget_shown(client, server->rig);
        log_client(server, client, TK_LOG_INFO, "is a new client");
    } else if (tk_client_is_away(client, server->now)) {
        tk_client_forget_shown(client, server->rig);
        client->has_heartbeat = false; /* until the next: this may be another program */
    }
    client->heard = server->now;
    client->timed_out = false;
    return client;
}

void tk_server_disconnect(struct tk_server *server, const struct tk_ip *ip)
{
    struct tk_client *client = tk_client_table_find(server, ip);
    if (!client)
        return;
    tk_client_table_release(server, client, true);
    client->present = false;
}

static void expire(struct tk_server *server, struct tk_client *client)
{
    double silence_s = server->now - client->heard, timeout_s = server->config.breath_timeout_s;
    if (isnan(timeout_s))
        timeout_s = client->has_heartbeat ? TK_HEARTBEAT_TIMEOUT_S : NO_HEARTBEAT_TIMEOUT_S;
    if (timeout_s > 0 && silence_s > timeout_s && !client->timed_out) {
        client->timed_out = true;
        if (tk_client_table_release(server, client, client->has_heartbeat))
            log_client(server, client, TK_LOG_WARNING, "fell silent, so what it held was released");
    }
    if (!tk_socket_admits(&server->port, &client->ip)) {
        tk_client_table_release(server, client, true);
        client->present = false;
    }
    if (silence_s > fmax(timeout_s, FORGET_S))
        client->present = false;
}

void tk_client_table_expire(struct tk_server *server)
{
    for (int i = 0; i < TK_MAX_CLIENTS; i++)
        if (server->clients[i].present)
            expire(server, &server->clients[i]);
}
