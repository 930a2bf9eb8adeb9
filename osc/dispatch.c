/* Dispatches clients' requests: to events for the engine, changes of settings, and replies. */
#include <stdio.h>
#include <stdlib.h>

#include "osc/server_internal.h"
#include "osc/stored_scene.h"

#define ARMED_S 15.0 /* how long /tucket/learn waits for a control to be moved */

enum { REPORTS_PER_SECOND = 20 };

void tk_dispatch_flush(struct tk_server *server, double when)
{
    int count = server->send_queue.count;
    if (!tk_send_queue_send(&server->send_queue, when, server->now))
        tk_server_drop(server, TK_DROP_FLOODED, count, NULL, "the engine's queue is full");
}

static void learn(struct tk_server *server, enum tk_request_type type, int target,
                  enum tk_param_id param)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(server->rig, target, param, address);
    struct tk_event event = {.type = TK_EVENT_LEARN, .target = target, .param = param};
    if (type == TK_REQUEST_LEARN) {
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Move a MIDI controller for %s",
                            address);
    } else {
        tk_settings_bind(server->settings, target, param, 0, -1);
        tk_settings_binding(server->settings, target, param, &event);
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "%s is unlearned", address);
    }
    tk_send_queue_add(&server->send_queue, &event);
}

static void arm(struct tk_server *server, struct tk_client *client, enum tk_request_type type)
{
    client->armed = type;
    client->armed_until = server->now + ARMED_S;
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Touch the control to %s",
                        type == TK_REQUEST_LEARN ? "learn" : "unlearn");
}

static void keep_value(struct tk_server *server, struct tk_client *client, int target,
                       enum tk_param_id param, float value)
{
    tk_settings_set(server->settings, target, param, value);
    if (param == TK_P_BREATH || param == TK_P_RAW_PRESSURE)
        server->breath_sources[target] = client ? client->source : 0;
    if (client)
        client->values[target][param] = value;
}

static void track_gesture(struct tk_server *server, struct tk_client *client,
                          const struct tk_event *event)
{
    enum tk_param_id param = event->param == TK_P_BLOW ? TK_P_BREATH : event->param;
    enum tk_param_kind kind = tk_params[param].kind;
    if ((param == TK_P_NOTE || kind == TK_GESTURE || kind == TK_RAW) && !tk_event_is_release(event))
        client->holds = true;
    if (server->now < client->armed_until && tk_can_be_learned(param)) {
        client->armed_until = 0;
        learn(server, client->armed, event->target, param);
    }
}

static void panic(struct tk_server *server, const struct tk_timed_request *timed)
{
    tk_settings_reset_gestures(server->settings);
    tk_transport_switch(server, TK_P_PLAY, false, NULL);
    if (timed->due > 0)
        return;
    tk_schedule_cancel(&server->schedule, NULL);
    if (server->send_queue.latest > server->now) /* again, after what the host already holds */
        tk_send_queue_defer(&server->send_queue, &timed->request.event);
}

static void play(struct tk_server *server, const struct tk_timed_request *timed,
                 struct tk_client *client)
{
    struct tk_event event = timed->request.event;
    event.source = client ? client->source : TK_FIRST_OSC_SOURCE;
    tk_send_queue_add(&server->send_queue, &event);
    if (tk_param_is_left_output(event.param) && event.argument_count == 2) {
        struct tk_event right =
            tk_event_of_value(event.source, event.target, event.param + 1, event.arguments[1]);
        tk_send_queue_add(&server->send_queue, &right);
        tk_settings_set(server->settings, right.target, right.param, right.arguments[0]);
    }
    if (tk_param_has_value(event.param)) {
        keep_value(server, client, event.target, event.param, event.arguments[0]);
    } else if (event.param == TK_P_BLOW) {
        keep_value(server, client, event.target, TK_P_BREATH, event.arguments[1]);
        keep_value(server, client, event.target, TK_P_LIP, event.arguments[0]);
    } else if (event.param == TK_P_PANIC) {
        panic(server, timed);
    }
    if (client)
        track_gesture(server, client, &event);
}

void tk_dispatch_press(struct tk_server *server, int target, enum tk_param_id param,
                       const struct tk_peer *from)
{
    if (param == TK_P_SCENE_NEXT || param == TK_P_SCENE_PREVIOUS)
        tk_set_list_step(server, param == TK_P_SCENE_NEXT ? 1 : -1, from);
    else if (param == TK_P_SONG_NEXT || param == TK_P_SONG_PREVIOUS)
        tk_transport_step(server, param == TK_P_SONG_NEXT ? 1 : -1, from);
    else if (param == TK_P_PANIC)
        tk_transport_switch(server, TK_P_PLAY, false, from);
    else if (tk_params[param].kind == TK_SWITCH)
        tk_transport_switch(server, param, !tk_transport_is_on(server, param), from);
    else
        tk_set_list_step_instrument(server, target, param == TK_P_INSTRUMENT_NEXT ? 1 : -1, from);
}

/* A button that is touched only to be learned does nothing else. */
static void press(struct tk_server *server, const struct tk_timed_request *timed,
                  struct tk_client *client)
{
    const struct tk_event *event = &timed->request.event;
    if (client && tk_param_has_value(event->param)) /* so that a refusal is shown */
        client->values[event->target][event->param] = event->arguments[0];
    if (client && server->now < client->armed_until)
        track_gesture(server, client, event);
    else if (tk_param_has_value(event->param))
        tk_transport_switch(server, event->param, event->arguments[0] > 0, &timed->from);
    else
        tk_dispatch_press(server, event->target, event->param, &timed->from);
}

static void answer_text(struct tk_server *server, const struct tk_peer *to, const char *address,
                        const char *text)
{
    tk_socket_send(&server->port, to, &(struct tk_message){.address = address, .text = text});
}

static void take_instrument(struct tk_server *server, const struct tk_timed_request *timed)
{
    const struct tk_request *request = &timed->request;
    const struct tk_target *target = &server->rig->targets[request->event.target];
    char address[TK_MAX_ADDRESS + 1];
    snprintf(address, sizeof address, "%s/instrument", target->address);
    if (request->has_text)
        tk_set_list_change_instrument(server, request->event.target, request->text, &timed->from);
    else
        answer_text(server, &timed->from, address, target->instrument_name);
}

static void take_scene_name(struct tk_server *server, const struct tk_timed_request *timed)
{
    const struct tk_request *request = &timed->request;
    char address[TK_MAX_ADDRESS + 1];
    snprintf(address, sizeof address, "/tucket/scene/name/%d", request->scene);
    if (request->has_text)
        tk_stored_scene_set_name(server->settings, request->scene, request->text);
    else
        answer_text(server, &timed->from, address,
                    tk_stored_scene_name(server->settings, request->scene));
}

static void answer_query(struct tk_server *server, const struct tk_timed_request *timed)
{
    const struct tk_event *about = &timed->request.event;
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(server->rig, about->target, about->param, address);
    float value = tk_settings_values(server->settings)[about->target][about->param];
    tk_socket_send(&server->port, &timed->from,
                   &(struct tk_message){.address = address, .count = 1, .numbers = {value}});
}

static void answer_status(struct tk_server *server, const struct tk_peer *to)
{
    if (!tk_token_bucket_spend(&server->status_limit, 1, REPORTS_PER_SECOND, REPORTS_PER_SECOND,
                               server->now))
        return;
    char *report = tk_status_json(server);
    if (report)
        tk_socket_send(&server->port, to,
                       &(struct tk_message){.address = "/tucket/report", .text = report});
    free(report);
}

/* Requests that apply to the client itself. */
static void serve(struct tk_server *server, enum tk_request_type type, struct tk_client *client)
{
    if (type == TK_REQUEST_HEARTBEAT)
        client->has_heartbeat = true;
    else if (type == TK_REQUEST_SYNC)
        tk_client_forget_shown(client, server->rig);
    else
        arm(server, client, type == TK_REQUEST_LEARN_NEXT ? TK_REQUEST_LEARN : TK_REQUEST_UNLEARN);
}

void tk_dispatch(struct tk_server *server, const struct tk_timed_request *timed,
                 struct tk_client *client)
{
    const struct tk_request *request = &timed->request;
    switch (request->type) {
    case TK_REQUEST_NOTHING:
        break;
    case TK_REQUEST_EVENT:
        play(server, timed, client);
        break;
    case TK_REQUEST_QUERY:
        answer_query(server, timed);
        break;
    case TK_REQUEST_LEARN:
    case TK_REQUEST_UNLEARN:
        learn(server, request->type, request->event.target, request->event.param);
        break;
    case TK_REQUEST_LEARN_NEXT:
    case TK_REQUEST_UNLEARN_NEXT:
    case TK_REQUEST_HEARTBEAT:
    case TK_REQUEST_SYNC:
        if (client)
            serve(server, request->type, client);
        break;
    case TK_REQUEST_PING:
        tk_socket_send(&server->port, &timed->from,
                       &(struct tk_message){.address = "/tucket/pong"});
        break;
    case TK_REQUEST_STATUS:
        answer_status(server, &timed->from);
        break;
    case TK_REQUEST_MONITOR:
        tk_monitor_subscribe(server, &timed->from);
        break;
    case TK_REQUEST_RESET:
        tk_set_list_recall(server, 0, &timed->from);
        break;
    case TK_REQUEST_SCENE_SAVE:
        tk_set_list_save(server, request->scene, &timed->from);
        break;
    case TK_REQUEST_SCENE_LOAD:
        tk_set_list_recall(server, request->scene, &timed->from);
        break;
    case TK_REQUEST_SCENE_DELETE:
        tk_set_list_delete(server, request->scene, &timed->from);
        break;
    case TK_REQUEST_SCENE_NAME:
        take_scene_name(server, timed);
        break;
    case TK_REQUEST_INSTRUMENT:
        take_instrument(server, timed);
        break;
    case TK_REQUEST_SONG:
        if (request->has_text)
            tk_transport_choose(server, request->text, &timed->from);
        else
            answer_text(server, &timed->from, "/tucket/song", server->transport.song);
        break;
    case TK_REQUEST_HOST:
        press(server, timed, client);
        break;
    }
}
