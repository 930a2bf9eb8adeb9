/* Turns a packet into timed requests: validates and rate-limits its messages. */
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"
#include "osc/server_internal.h"

/* A client's rate limit, in messages. Ten fingers at 120 Hz send 2400 a second. */
enum { BURST = 4000, PER_SECOND = 5000, SCENE_COST = 50 };

/* The messages of one packet that share a time tag. */
struct batch {
    const struct tk_peer *from;
    struct tk_client *client; /* null until a message makes the sender one */
    double ahead_s;
    bool charged, flooding;
};

/* Page changes are a bare name in TouchOSC Mk1, and "/pager1 2" by default since. */
static bool is_page(const struct tk_message *message)
{
    const char *word = message->address + 1;
    return !strchr(word, '/') &&
           (message->count == 0 || tk_is_digit(*word) || tk_after_prefix(word, "page"));
}

/* Messages that tablets send unprompted, and echoes of our own replies. */
static bool is_ignored(const struct tk_message *message)
{
    static const char *const known[] = {"/ping",         "/accxyz",        "/tucket/pong",
                                        "/tucket/error", "/tucket/report", "/tucket/trace"};
    for (int i = 0; i < TK_COUNT(known); i++)
        if (strcmp(message->address, known[i]) == 0)
            return true;
    return is_page(message) || strcmp(strrchr(message->address, '/'), "/z") == 0 ||
           tk_display_owns(message->address);
}

static void reject(struct tk_server *server, const struct tk_message *message,
                   const struct tk_peer *from)
{
    if (is_ignored(message) || !tk_server_may_send_error(server))
        return;
    struct tk_error error;
    struct tk_request request;
    if (tk_address_takes_text(server->rig, message->address))
        tk_error_set(&error, TK_NOWHERE, "%s takes one string of at most %d bytes, or nothing",
                     message->address, TK_MAX_TITLE);
    else if (!message->numeric && tk_address_known(server->rig, message->address))
        tk_error_set(&error, TK_NOWHERE, "%s takes only numbers", message->address);
    else
        tk_address_read(server->rig, message->address, message->numbers, message->count, TK_NOWHERE,
                        &request, &error);
    tk_server_send_error(server, from, error.text);
}

static bool is_echo(struct tk_server *server, struct tk_client *client,
                    const struct tk_timed_request *timed)
{
    const struct tk_event *event = &timed->request.event;
    if (timed->request.type != TK_REQUEST_EVENT ||
        !(tk_param_has_value(event->param) || event->param == TK_P_BLOW))
        return false;
    if (tk_event_is_release(event) && server->breath_sources[event->target] == client->source)
        return false;
    return tk_loop_filter_is_echo(&client->loop_filter, event, server->now);
}

/* A time tag beyond the horizon is put down to a wrong clock, and ignored. Yet a release must not
 * overtake the note that it ends, whose tag may have been just near enough. */
static double due_time(const struct tk_server *server, const struct batch *batch,
                       const struct tk_timed_request *timed)
{
    if (batch->ahead_s <= 0)
        return 0;
    if (batch->ahead_s <= server->config.horizon_s)
        return server->now + batch->ahead_s;
    if (!tk_timed_request_is_release(timed) || timed->request.event.param == TK_P_PANIC)
        return 0;
    return fmax(tk_if_ahead(server->send_queue.latest, server->now),
                tk_schedule_last_due(&server->schedule, &batch->from->ip));
}

static bool spend(struct tk_server *server, struct batch *batch, const struct tk_request *request)
{
    bool scene = request->type == TK_REQUEST_SCENE_SAVE || request->type == TK_REQUEST_SCENE_LOAD ||
                 request->type == TK_REQUEST_RESET || request->type == TK_REQUEST_HOST ||
                 request->has_text;
    double cost = scene ? SCENE_COST : 1;
    struct tk_token_bucket *rate_limit = &batch->client->rate_limit;
    if (!batch->charged || scene) /* a bundle is otherwise granted or refused whole */
        batch->flooding = !tk_token_bucket_spend(rate_limit, cost, BURST, PER_SECOND, server->now);
    else if (!batch->flooding)
        rate_limit->spent += cost;
    batch->charged = true;
    return !batch->flooding;
}

/* Drops a message over the rate limit. Releases and the latest of each value still reach the
 * engine. */
static void drop_flooded(struct tk_server *server, const struct batch *batch,
                         const struct tk_timed_request *timed)
{
    tk_server_drop(server, TK_DROP_FLOODED, 1, batch->from, "it sends too fast");
    if (timed->request.type != TK_REQUEST_EVENT)
        return;
    if (timed->due > 0 &&
        (!tk_timed_request_is_release(timed) || tk_schedule_add(&server->schedule, timed)))
        return;
    tk_dispatch(server, timed, batch->client);
    tk_send_queue_defer_group(&server->send_queue);
}

/* The engine says what becomes of one. */
static bool is_onset(const struct tk_request *request)
{
    const struct tk_event *event = &request->event;
    return request->type == TK_REQUEST_EVENT &&
           (tk_params[event->param].kind == TK_STROKE ||
            (event->param == TK_P_NOTE && event->arguments[1] > 0));
}

/* Whether it writes a file of the user's or changes the rig. */
static bool needs_pin(const struct tk_request *request)
{
    enum tk_param_id param = request->event.param;
    if (request->type == TK_REQUEST_HOST || request->type == TK_REQUEST_LEARN)
        return param == TK_P_RECORD || param == TK_P_INSTRUMENT_NEXT ||
               param == TK_P_INSTRUMENT_PREVIOUS;
    return request->type == TK_REQUEST_SCENE_SAVE || request->type == TK_REQUEST_SCENE_DELETE ||
           (request->has_text && request->type != TK_REQUEST_SONG);
}

static void take_message(struct tk_server *server, struct batch *batch,
                         const struct tk_message *message)
{
    struct tk_timed_request timed = {.from = *batch->from};
    bool valid =
        message->text
            ? tk_address_try_text(server->rig, message->address, message->text, &timed.request)
            : message->numeric && tk_address_try(server->rig, message->address, message->numbers,
                                                 message->count, &timed.request);
    if (valid && (timed.request.type == TK_REQUEST_STATUS ||
                  timed.request.type == TK_REQUEST_MONITOR)) { /* these add no client */
        tk_dispatch(server, &timed, NULL);
        return;
    }
    if (!batch->client)
        batch->client = tk_client_table_touch(server, &batch->from->ip);
    batch->client->messages++;
    if (!valid) {
        reject(server, message, batch->from);
        return;
    }
    if (batch->from->guest && needs_pin(&timed.request)) {
        if (tk_server_may_send_error(server))
            tk_server_send_error(server, batch->from, "From another machine that needs the PIN.");
        return;
    }
    if (!batch->from->ip.link && is_echo(server, batch->client, &timed))
        return;
    if (timed.request.type != TK_REQUEST_HEARTBEAT && !is_onset(&timed.request))
        tk_monitor_message(server, batch->from, message, "taken");
    timed.due = due_time(server, batch, &timed);
    bool granted = spend(server, batch, &timed.request);
    if (granted && timed.due == 0)
        tk_dispatch(server, &timed, batch->client);
    else if (!granted || !tk_schedule_add(&server->schedule, &timed))
        drop_flooded(server, batch, &timed);
}

void tk_server_receive(struct tk_server *server, const void *packet, size_t size,
                       const struct tk_peer *from, double now)
{
    server->now = now;
    server->packets++;
    if (!tk_socket_admits(&server->port, &from->ip)) {
        tk_server_drop(server, TK_DROP_REFUSED, 1, from, "it is not admitted; see allow in [osc]");
        return;
    }
    const struct tk_message *messages = server->messages;
    int count = tk_packet_read(packet, size, server->messages, TK_COUNT(server->messages));
    if (count < 0)
        tk_server_drop(server, TK_DROP_MALFORMED, 1, from, "it is malformed, or too large");

    for (int i = 0; i < count;) {
        uint64_t time_tag = messages[i].time_tag;
        struct batch batch = {.from = from, .ahead_s = tk_seconds_until(time_tag)};
        for (; i < count && messages[i].time_tag == time_tag; i++)
            take_message(server, &batch, &messages[i]);
        tk_dispatch_flush(server, 0);
    }
}
