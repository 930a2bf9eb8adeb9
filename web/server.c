/* The server accepts connections itself, so that it listens and admits exactly as OSC does, and
 * hands them to libwebsockets. */
#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "web/server_internal.h"

enum { BUSY_TICK_US = 5000, IDLE_TICK_US = 20000, ACCEPTS_PER_TICK = 32, HEAD_S = 5 };

void tk_web_log_refusal(struct tk_web *web, const struct tk_ip *ip, const char *why)
{
    char line[256], text[TK_IP_TEXT];
    snprintf(line, sizeof line, "web: refused %s: %s", tk_ip_text(ip, text), why);
    if (tk_token_bucket_spend(&web->log_limit, 1, 5, 1 / 30.0, web->now_s))
        web->host.log(TK_LOG_WARNING, line);
}

/* Returns 0, or the errno. */
static int bind_listener(struct tk_web *web, int family)
{
    int descriptor = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    if (family == AF_INET6)
        setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    struct sockaddr_storage address;
    struct tk_peer own = {.ip = web->listen_ip, .port = web->admission.web.port};
    socklen_t length = tk_peer_to_socket(&own, family, &address);
    if (bind(descriptor, (struct sockaddr *)&address, length) != 0 ||
        listen(descriptor, 2 * TK_MAX_WEB_CONNECTIONS) != 0) {
        int cause = errno;
        close(descriptor);
        return cause;
    }
    web->listener = descriptor;
    return 0;
}

static void open_listener(struct tk_web *web)
{
    tk_ip_parse(web->admission.osc.listen, &web->listen_ip);
    int cause = bind_listener(web, tk_ip_is_v4(&web->listen_ip) ? AF_INET : AF_INET6);
    if (cause == EAFNOSUPPORT && tk_ip_is_any(&web->listen_ip))
        cause = bind_listener(web, AF_INET);
    char line[256];
    snprintf(line, sizeof line, "web: the page is %son %s, port %d%s%s", cause ? "not yet " : "",
             tk_ip_is_any(&web->listen_ip) ? "every address" : web->admission.osc.listen,
             web->admission.web.port, cause ? ": " : "", cause ? strerror(cause) : "");
    if (!cause || cause != web->listen_errno)
        web->host.log(cause ? TK_LOG_WARNING : TK_LOG_INFO, line);
    web->listen_errno = cause;
}

static void close_listener(struct tk_web *web)
{
    if (web->listener >= 0)
        close(web->listener);
    web->listener = -1;
    web->listen_errno = 0;
}

static void announce(struct tk_web *web)
{
    struct tk_service service = {.type = "_oscjson._tcp", .ip = web->listen_ip};
    memcpy(service.name, web->admission.osc.name, sizeof service.name);
    if (web->admission.osc.zeroconf && web->listener >= 0 && !tk_ip_is_loopback(&web->listen_ip))
        service.port = web->admission.web.port;
    if (service.port && !web->zeroconf)
        web->zeroconf = tk_zeroconf_new();
    if (web->zeroconf)
        tk_zeroconf_update(web->zeroconf, &service, (char[TK_ZEROCONF_TEXT]){""});
}

static void check_network(struct tk_web *web)
{
    struct tk_admission *admission = &web->admission;
    web->next_check_s = web->now_s + 1;
    if (web->listener < 0 && admission->web.port)
        open_listener(web);
    admission->attached_count = tk_ip_is_loopback(&web->listen_ip)
                                    ? 0
                                    : tk_ip_attached(admission->attached, TK_MAX_ATTACHED);
    announce(web);
}

static void take_config(struct tk_web *web)
{
    pthread_mutex_lock(&web->lock);
    bool changed = web->has_next;
    bool moved = changed && (web->next_config.port != web->admission.web.port ||
                             strcmp(web->next_osc.listen, web->admission.osc.listen) != 0);
    if (changed)
        tk_admission_configure(&web->admission, &web->next_osc, &web->next_config);
    web->has_next = false;
    pthread_mutex_unlock(&web->lock);
    if (!changed)
        return;
    if (moved)
        close_listener(web);
    web->next_check_s = 0;
    for (struct tk_web_connection *each = web->connections;
         each < web->connections + TK_MAX_WEB_CONNECTIONS; each++) {
        if (moved)
            each->deadline_s = 0;
        if (each->websocket)
            each->websocket->rig_changed = true;
    }
}

/* Null if there is no room for that address. */
static struct tk_web_connection *find_place(struct tk_web *web, const struct tk_ip *ip)
{
    struct tk_web_connection *vacant = NULL;
    int own = 0;
    for (struct tk_web_connection *each = web->connections;
         each < web->connections + TK_MAX_WEB_CONNECTIONS; each++) {
        vacant = each->wsi ? vacant : each;
        own += each->wsi && tk_ip_equal(&each->peer.ip, ip);
    }
    return own < TK_MAX_PER_ADDRESS ? vacant : NULL;
}

static void turn_away(struct tk_web *web, int descriptor, const struct tk_ip *ip,
                      const char *status, const char *why)
{
    char answer[256], unread[TK_MAX_HEADER_BYTES];
    int size = snprintf(answer, sizeof answer,
                        "HTTP/1.1 %s\r\nConnection: close\r\nContent-Length: %zu\r\n\r\n%s", status,
                        strlen(why), why);
    recv(descriptor, unread, sizeof unread, 0); /* or closing would reset it, answer and all */
    send(descriptor, answer, size, MSG_NOSIGNAL);
    close(descriptor);
    tk_web_log_refusal(web, ip, why);
}

static void admit(struct tk_web *web, int descriptor, const struct tk_peer *peer)
{
    struct tk_web_connection *place = find_place(web, &peer->ip);
    if (!tk_admission_admits(&web->admission, &peer->ip)) {
        turn_away(web, descriptor, &peer->ip, "403 Forbidden", "not admitted; see allow in [osc]");
    } else if (!tk_admission_has_rate(&web->admission, &peer->ip, web->now_s)) {
        turn_away(web, descriptor, &peer->ip, "429 Too Many Requests", "too many requests");
    } else if (!place) {
        turn_away(web, descriptor, &peer->ip, "503 Service Unavailable", "too many connections");
    } else {
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        place->peer = *peer;
        place->phase = TK_READING_HEAD;
        place->deadline_s = web->now_s + HEAD_S;
        place->wsi = lws_adopt_socket_vhost(web->vhost, descriptor); /* which closes on failure */
        if (place->wsi)
            lws_set_opaque_user_data(place->wsi, place);
    }
}

static void accept_waiting(struct tk_web *web)
{
    for (int i = 0; i < ACCEPTS_PER_TICK && web->listener >= 0; i++) {
        struct sockaddr_storage address = {0};
        struct tk_peer peer;
        int descriptor = accept4(web->listener, (struct sockaddr *)&address,
                                 &(socklen_t){sizeof address}, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (descriptor < 0)
            return;
        if (tk_peer_from_socket((struct sockaddr *)&address, &peer))
            admit(web, descriptor, &peer);
        else
            close(descriptor);
    }
}

static void tick(lws_sorted_usec_list_t *timer)
{
    struct tk_web *web = lws_container_of(timer, struct tk_web, timer);
    web->now_s = tk_web_now();
    take_config(web);
    if (web->now_s >= web->next_check_s)
        check_network(web);
    accept_waiting(web);
    bool busy = false;
    for (struct tk_web_connection *each = web->connections;
         each < web->connections + TK_MAX_WEB_CONNECTIONS; each++) {
        busy |= each->wsi != NULL;
        if (!each->wsi)
            continue;
        if (web->now_s > each->deadline_s || !tk_admission_admits(&web->admission, &each->peer.ip))
            lws_set_timeout(each->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
        else
            (each->websocket ? tk_websocket_poll : tk_http_poll)(web, each);
    }
    lws_sul_schedule(web->context, 0, timer, tick, busy ? BUSY_TICK_US : IDLE_TICK_US);
    if (web->stopping)
        lws_cancel_service(web->context);
}

static void forget(struct tk_web *web, struct tk_web_connection *connection)
{
    tk_websocket_close(web, connection);
    tk_exchange_release(connection->exchange);
    lws_set_opaque_user_data(connection->wsi, NULL);
    connection->exchange = NULL;
    connection->wsi = NULL;
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size)
{
    (void)user;
    struct tk_web_connection *connection = wsi ? lws_get_opaque_user_data(wsi) : NULL;
    if (!connection)
        return 0;
    struct tk_web *web = lws_context_user(lws_get_context(wsi));
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return tk_http_begin(web, connection, in);
    case LWS_CALLBACK_HTTP_BODY:
        return tk_http_read(web, connection, in, size);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return tk_http_write(web, connection);
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return tk_http_confirm_upgrade(web, connection, in);
    case LWS_CALLBACK_ESTABLISHED:
        return tk_websocket_open(web, connection);
    case LWS_CALLBACK_RECEIVE:
        return tk_websocket_read(web, connection, in, size);
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return tk_websocket_write(web, connection);
    case LWS_CALLBACK_CLOSED:
        tk_websocket_close(web, connection);
        return 0;
    case LWS_CALLBACK_WSI_DESTROY:
        forget(web, connection);
        return 0;
    default:
        return 0;
    }
}

static bool make_context(struct tk_web *web)
{
    static const struct lws_protocols protocols[] = {
        {.name = "osc", .callback = on_event, .rx_buffer_size = TK_MAX_WEBSOCKET_MESSAGE}, {0}};
    static const lws_retry_bo_t pings = {.secs_since_valid_ping = TK_STALL_S / 2,
                                         .secs_since_valid_hangup = TK_STALL_S};
    const struct lws_context_creation_info info = {.port = CONTEXT_PORT_NO_LISTEN_SERVER,
                                                   .protocols = protocols,
                                                   .options = LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
                                                   .gid = -1,
                                                   .uid = -1,
                                                   .user = web,
                                                   .timeout_secs = TK_STALL_S,
                                                   .retry_and_idle_policy = &pings,
                                                   .max_http_header_data = TK_MAX_HEADER_BYTES,
                                                   .fd_limit_per_thread =
                                                       2 * TK_MAX_WEB_CONNECTIONS};
    lws_set_log_level(0, NULL);
    web->context = lws_create_context(&info);
    web->vhost = web->context ? lws_create_vhost(web->context, &info) : NULL;
    return web->vhost;
}

static void *run(void *self)
{
    struct tk_web *web = self;
    web->workers = tk_web_workers_new();
    if (web->workers && make_context(web)) {
        tick(&web->timer);
        while (!web->stopping && lws_service(web->context, 0) >= 0)
            continue;
        lws_sul_schedule(web->context, 0, &web->timer, NULL, LWS_SET_TIMER_USEC_CANCEL);
    }
    if (!web->stopping)
        web->host.log(TK_LOG_WARNING, "web: the server cannot run, so there is no page");
    close_listener(web);
    if (web->context)
        lws_context_destroy(web->context);
    tk_web_workers_free(web->workers);
    tk_zeroconf_free(web->zeroconf);
    return NULL;
}

struct tk_web *tk_web_new(const struct tk_web_host *host)
{
    struct tk_web *web = calloc(1, sizeof *web);
    if (!web)
        return NULL;
    web->host = *host;
    web->listener = -1;
    pthread_mutex_init(&web->lock, NULL);
    return web;
}

void tk_web_configure(struct tk_web *web, const struct tk_osc_config *osc,
                      const struct tk_web_config *config)
{
    pthread_mutex_lock(&web->lock);
    web->next_osc = *osc;
    web->next_config = *config;
    web->has_next = true;
    pthread_mutex_unlock(&web->lock);
    if (config->port && !web->started)
        web->started = pthread_create(&web->thread, NULL, run, web) == 0;
}

void tk_web_stop(struct tk_web *web)
{
    if (web && !atomic_exchange(&web->stopping, true) && web->started)
        pthread_join(web->thread, NULL);
}

void tk_web_free(struct tk_web *web)
{
    if (!web)
        return;
    tk_web_stop(web);
    pthread_mutex_destroy(&web->lock);
    free(web);
}
