#include "osc/server.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "osc/server_internal.h"

/* A tick reads up to so much, and counts a short packet as longer. */
enum { BYTES_PER_TICK = 65536, LEAST_PACKET_BYTES = 256 };

#define FEEDBACK_PERIOD_S 0.03
#define HOUSEKEEPING_PERIOD_S 0.05
#define RETRY_PERIOD_S 0.005

bool tk_server_may_log(struct tk_server *server)
{
    return tk_token_bucket_spend(&server->log_limit, 1, 20, 1 / 30.0, server->now);
}

void tk_server_drop(struct tk_server *server, enum tk_drop kind, unsigned count,
                    const struct tk_peer *from, const char *why)
{
    server->drops[kind] += count;
    if (from)
        tk_monitor_message(server, from, NULL, why);
    if (!tk_token_bucket_spend(&server->drop_log_limits[kind], 1, 1, 1 / 60.0, server->now))
        return;
    char ip[TK_IP_TEXT];
    tk_host_log(&server->host, TK_LOG_WARNING, "OSC: dropped a packet%s%s: %s (%lu so far)",
                from ? " from " : "", from ? tk_ip_text(&from->ip, ip) : "", why,
                server->drops[kind]);
}

bool tk_server_may_send_error(struct tk_server *server)
{
    bool may = tk_token_bucket_spend(&server->error_limit, 1, 20, 5, server->now);
    server->drops[TK_DROP_INVALID] += !may;
    return may;
}

void tk_server_send_error(struct tk_server *server, const struct tk_peer *to, const char *why)
{
    tk_server_drop(server, TK_DROP_INVALID, 1, to, why);
    tk_socket_send(&server->port, to,
                   &(struct tk_message){.address = "/tucket/error", .text = why});
}

void tk_server_refuse(struct tk_server *server, const struct tk_peer *to, const char *format, ...)
{
    char why[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "%s", why);
    if (to && to->port && tk_server_may_send_error(server))
        tk_server_send_error(server, to, why);
}

static void announce(struct tk_server *server)
{
    const struct tk_socket *port = &server->port;
    struct tk_service service = {.ip = port->ip};
    memcpy(service.name, server->config.name, sizeof service.name);
    if (server->config.zeroconf && port->descriptor >= 0 && !tk_ip_is_loopback(&port->ip))
        service.port = server->config.port;
    if (service.port && !server->zeroconf)
        server->zeroconf = tk_zeroconf_new();
    if (!server->zeroconf)
        return;
    char state[TK_ZEROCONF_TEXT];
    tk_zeroconf_update(server->zeroconf, &service, state);
    if (*state && strcmp(state, server->zeroconf_state) != 0 && tk_server_may_log(server))
        tk_host_log(&server->host, TK_LOG_INFO, "Zeroconf: %s", state);
    snprintf(server->zeroconf_state, sizeof server->zeroconf_state, "%s", state);
}

struct tk_server *tk_server_new(const struct tk_osc_config *config, struct tk_settings *settings,
                                const struct tk_host *host, double now)
{
    struct tk_server *server = calloc(1, sizeof *server);
    if (!server)
        return NULL;
    server->host = *host;
    server->started = now;
    tk_socket_init(&server->port, &server->config, &server->host);
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Ready");
    tk_display_set_text(&server->display, TK_SHOW_LAST_NOTE, "none yet");
    tk_send_queue_init(&server->send_queue, &server->host, settings);
    tk_server_reload(server, config, settings, now);
    tk_set_list_restore(server);
    tk_transport_start(server);
    return server;
}

void tk_server_free(struct tk_server *server)
{
    if (!server)
        return;
    tk_zeroconf_free(server->zeroconf);
    tk_socket_close(&server->port);
    free(server);
}

/* Requests and breath name targets by their index in the rig, and may now be sounding on. */
static void map_targets(struct tk_server *server, const struct tk_rig *from)
{
    int map[TK_MAX_TARGETS];
    uint8_t breath_sources[TK_MAX_TARGETS] = {0};
    for (int old = 0; old < from->target_count; old++) {
        map[old] = tk_address_find_target(server->rig, from->targets[old].address);
        if (map[old] >= 0)
            breath_sources[map[old]] = server->breath_sources[old];
    }
    memcpy(server->breath_sources, breath_sources, sizeof breath_sources);
    tk_schedule_map_targets(&server->schedule, map, server->rig);
    tk_send_queue_map_targets(&server->send_queue, map, from->target_count, server->settings);
}

void tk_server_reload(struct tk_server *server, const struct tk_osc_config *config,
                      struct tk_settings *settings, double now)
{
    if (config->port != server->config.port || strcmp(config->listen, server->config.listen) != 0)
        tk_socket_close(&server->port);
    const struct tk_rig *old_rig = server->rig;
    server->now = now;
    server->config = *config;
    server->settings = settings;
    server->rig = tk_settings_rig(settings);
    if (old_rig)
        map_targets(server, old_rig);
    for (struct tk_client *client = server->clients; client < server->clients + TK_MAX_CLIENTS;
         client++)
        if (client->present) {
            tk_client_forget_shown(client, server->rig);
            memset(client->loop_filter.sent, 0, sizeof client->loop_filter.sent);
        }
    server->port.next_check = now;
    tk_socket_poll(&server->port, now);
}

void tk_server_engine_started(struct tk_server *server, bool at_rest)
{
    if (at_rest)
        tk_settings_reset_gestures(server->settings);
    for (int target = 0; target < server->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++) {
            struct tk_event event = tk_event_of_value(TK_FIRST_OSC_SOURCE, target, param, 0);
            if (server->rig->targets[target].takes[param] && tk_params[param].kind == TK_SETTING)
                tk_send_queue_defer(&server->send_queue, &event);
            if (tk_settings_binding(server->settings, target, param, &event))
                tk_send_queue_defer(&server->send_queue, &event);
        }
    tk_send_queue_retry(&server->send_queue, server->now);
}

bool tk_server_has_unsaved_scene(const struct tk_server *server)
{
    return server->unsaved_scene.number != 0;
}

void tk_server_state_written(struct tk_server *server, const char *failure)
{
    struct tk_unsaved_scene *scene = &server->unsaved_scene;
    if (!failure) {
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d is saved", scene->number);
        scene->number = 0;
    } else if (!scene->failure_reported) {
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d is NOT SAVED: %s",
                            scene->number, failure);
        tk_socket_send(&server->port, &scene->from,
                       &(struct tk_message){.address = "/tucket/error",
                                            .text = server->display.gauges[TK_SHOW_NOTICE].text});
        scene->failure_reported = true;
    }
}

int tk_server_descriptor(const struct tk_server *server)
{
    return server->port.descriptor;
}

/* True once no packet is left waiting. */
static bool read_packets(struct tk_server *server)
{
    for (ssize_t left = BYTES_PER_TICK; left > 0;) {
        struct tk_peer from;
        ssize_t size = tk_socket_read(&server->port, server->packet, sizeof server->packet, &from);
        if (size < 0)
            return true;
        tk_server_receive(server, server->packet, size, &from, server->now);
        left -= size > LEAST_PACKET_BYTES ? size : LEAST_PACKET_BYTES;
    }
    return false;
}

/* After a socket overflow a release may have been lost, so every client's notes are released. The
 * matching note-on may still be in the socket, so they are released again once it has been
 * drained. */
static void handle_overflow(struct tk_server *server, bool emptied)
{
    unsigned lost = tk_socket_take_lost(&server->port);
    if (lost)
        tk_server_drop(server, TK_DROP_FLOODED, lost, NULL, "the socket overflowed");
    if (!lost && !(emptied && server->overflowed))
        return;
    server->overflowed = lost;
    for (int i = 0; i < TK_MAX_CLIENTS; i++)
        if (server->clients[i].present)
            tk_client_table_release(server, &server->clients[i], true);
}

static void run_schedule(struct tk_server *server)
{
    struct tk_schedule *schedule = &server->schedule;
    int done = 0;
    while (done < schedule->count &&
           schedule->requests[done].due <= server->now + TK_SERVER_LEAD_S) {
        const struct tk_timed_request *timed = &schedule->requests[done++];
        tk_dispatch(server, timed, tk_client_table_find(server, &timed->from.ip));
        if (done == schedule->count || schedule->requests[done].due != timed->due)
            tk_dispatch_flush(server, timed->due);
    }
    tk_schedule_pop(schedule, done);
}

static void send_feedback(struct tk_server *server)
{
    tk_display_update(&server->display, &server->host, server->settings, server->now);
    for (int i = 0; i < TK_MAX_CLIENTS; i++)
        if (server->clients[i].present &&
            (server->config.feedback_port || server->clients[i].ip.link) &&
            !tk_client_is_away(&server->clients[i], server->now))
            tk_client_send_feedback(&server->clients[i], &server->port, server->settings,
                                    &server->display, server->now);
}

void tk_server_tick(struct tk_server *server, double now)
{
    server->now = now;
    tk_socket_poll(&server->port, now);
    bool emptied = read_packets(server);
    handle_overflow(server, emptied);
    run_schedule(server);
    tk_inputs_watch(server);
    if (now >= server->next_housekeeping) {
        server->next_housekeeping = now + HOUSEKEEPING_PERIOD_S;
        tk_client_table_expire(server);
        announce(server);
    }
    if (now >= server->next_feedback) {
        server->next_feedback = now + FEEDBACK_PERIOD_S;
        send_feedback(server);
    }
    if (now >= server->next_retry) { /* rate-limited, or a flood would bypass the limit */
        server->next_retry = now + RETRY_PERIOD_S;
        tk_send_queue_retry(&server->send_queue, now);
    }
}

static void note_learned(struct tk_server *server, const struct tk_notice *notice)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(server->rig, notice->target, notice->param, address);
    tk_settings_bind(server->settings, notice->target, notice->param, notice->channel,
                     notice->number);
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "%s follows CC %d on channel %d", address,
                        notice->number, notice->channel + 1);
    if (tk_server_may_log(server))
        tk_host_log(&server->host, TK_LOG_INFO, "%s", server->display.gauges[TK_SHOW_NOTICE].text);
}

void tk_server_notice(struct tk_server *server, const struct tk_notice *notice, double now)
{
    server->now = now;
    const char *target = server->rig->targets[notice->target].address;
    switch (notice->type) {
    case TK_NOTICE_VALUE:
        if (tk_settings_set(server->settings, notice->target, notice->param, notice->value) &&
            notice->param == TK_P_BREATH)
            server->breath_sources[notice->target] = 0;
        break;
    case TK_NOTICE_LEARNED:
        note_learned(server, notice);
        break;
    case TK_NOTICE_SCENE:
        if (!tk_set_list_recall(server, notice->number, NULL) && tk_server_may_log(server))
            tk_host_log(&server->host, TK_LOG_WARNING,
                        "a program change asks for scene %d, which is empty", notice->number);
        tk_dispatch_flush(server, 0);
        break;
    case TK_NOTICE_COMMAND:
        tk_dispatch_press(server, notice->target, notice->param, NULL);
        tk_dispatch_flush(server, 0);
        break;
    case TK_NOTICE_UNMAPPED:
        tk_host_log(&server->host, TK_LOG_INFO, "%s has no piece for note %d", target,
                    notice->number);
        break;
    case TK_NOTICE_DIVERGED:
        if (tk_server_may_log(server))
            tk_host_log(&server->host, TK_LOG_WARNING, "a voice of %s blew up and was stopped",
                        target);
        break;
    }
}
