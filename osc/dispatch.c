/* Dispatches clients' requests: to events for the engine, changes of settings, and replies. */
#include <stdlib.h>
#include <string.h>

#include "osc/server_internal.h"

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

bool tk_dispatch_scene(struct tk_server *server, int scene)
{
    if (scene && !tk_settings_has_scene(server->settings, scene)) {
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d is empty", scene);
        return false;
    }
    const float(*values)[TK_PARAM_COUNT] = tk_settings_values(server->settings);
    memcpy(server->before, values, server->rig->target_count * sizeof *values);
    tk_settings_load_scene(server->settings, scene);
    for (int target = 0; target < server->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++) {
            struct tk_event event =
                tk_event_of_value(TK_FIRST_OSC_SOURCE, target, param, values[target][param]);
            if (values[target][param] != server->before[target][param])
                tk_send_queue_add(&server->send_queue, &event);
        }
    tk_send_queue_add(&server->send_queue, &(struct tk_event){.type = TK_EVENT_CLEAR_PROGRAMS});
    server->display.scene = scene;
    if (scene)
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d", scene);
    else
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Back to the rig's settings");
    return true;
}

static void load_scene(struct tk_server *server, const struct tk_timed_request *timed)
{
    if (!tk_dispatch_scene(server, timed->request.scene) && tk_server_may_send_error(server))
        tk_server_send_error(server, &timed->from, server->display.gauges[TK_SHOW_NOTICE].text);
}

static void save_scene(struct tk_server *server, const struct tk_timed_request *timed)
{
    if (!tk_settings_save_scene(server->settings, timed->request.scene)) {
        if (tk_server_may_send_error(server))
            tk_server_send_error(server, &timed->from, "no memory to save the scene");
        return;
    }
    server->display.scene = timed->request.scene;
    server->unsaved_scene =
        (struct tk_unsaved_scene){.number = timed->request.scene, .from = timed->from};
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Saving scene %d", timed->request.scene);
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
    case TK_REQUEST_RESET:
        tk_dispatch_scene(server, 0);
        break;
    case TK_REQUEST_SCENE_SAVE:
        save_scene(server, timed);
        break;
    case TK_REQUEST_SCENE_LOAD:
        load_scene(server, timed);
        break;
    }
}
