#include "osc/client.h"

#include <stdio.h>
#include <string.h>

#include "osc/send_queue.h"

enum { PACKETS_AT_A_TIME = 48, PACKETS_ON_A_LINK = 600 };

struct feedback {
    struct tk_client *client;
    const struct tk_socket *port;
    const struct tk_rig *rig;
    const float (*values)[TK_PARAM_COUNT];
    double now;
    int packets_left;
};

void tk_client_forget_shown(struct tk_client *client, const struct tk_rig *rig)
{
    for (int target = 0; target < rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            client->values[target][param] = client->readouts[target][param] = NAN;
    memset(client->shows_instrument, 0, sizeof client->shows_instrument);
    memset(client->gauges, 0, sizeof client->gauges);
}

static bool send_message(struct feedback *feedback, const struct tk_message *message)
{
    struct tk_peer to = {.ip = feedback->client->ip, .port = feedback->port->config->feedback_port};
    bool sent = tk_socket_send(feedback->port, &to, message);
    feedback->packets_left = sent ? feedback->packets_left - 1 : 0;
    return sent;
}

static bool send_event(struct feedback *feedback, const struct tk_event *event)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(feedback->rig, event->target, event->param, address);
    struct tk_message message = {.address = address, .count = event->argument_count};
    memcpy(message.numbers, event->arguments, sizeof message.numbers);
    tk_loop_filter_add_sent(&feedback->client->loop_filter, event, feedback->now);
    return send_message(feedback, &message);
}

/* An XY pad shows lip and breath together. */
static void send_pad(struct feedback *feedback, int target)
{
    const float *values = feedback->values[target], *shown = feedback->client->values[target];
    if (!feedback->rig->targets[target].takes[TK_P_BLOW] ||
        (shown[TK_P_LIP] == values[TK_P_LIP] && shown[TK_P_BREATH] == values[TK_P_BREATH]))
        return;
    struct tk_event event = tk_event_of_value(0, target, TK_P_BLOW, values[TK_P_LIP]);
    event.arguments[event.argument_count++] = values[TK_P_BREATH];
    send_event(feedback, &event);
}

static void send_value(struct feedback *feedback, int target, int param)
{
    float value = feedback->values[target][param],
          *shown = &feedback->client->values[target][param];
    struct tk_event event = tk_event_of_value(0, target, param, value);
    if (*shown != value && send_event(feedback, &event))
        *shown = value;
}

static void send_readout(struct feedback *feedback, int target, int param)
{
    float value = feedback->values[target][param],
          *shown = &feedback->client->readouts[target][param];
    if (!feedback->client->has_heartbeat || !tk_has_readout(param) || *shown == value)
        return;
    char address[sizeof TK_SHOW + TK_MAX_ADDRESS] = TK_SHOW, text[32];
    tk_address_of(feedback->rig, target, param, address + strlen(TK_SHOW));
    tk_readout(param, value, text, sizeof text);
    if (send_message(feedback, &(struct tk_message){.address = address, .text = text}))
        *shown = value;
}

static void send_instrument(struct feedback *feedback, int index)
{
    const struct tk_target *target = &feedback->rig->targets[index];
    bool *shown = &feedback->client->shows_instrument[index];
    if (*shown || !target->instrument || !feedback->client->has_heartbeat)
        return;
    char address[sizeof TK_SHOW + TK_MAX_ADDRESS];
    snprintf(address, sizeof address, TK_SHOW "%s/instrument", target->address);
    *shown = send_message(
        feedback, &(struct tk_message){.address = address, .text = target->instrument_name});
}

static void send_gauge(struct feedback *feedback, int id, const struct tk_gauge *gauge)
{
    if (feedback->client->gauges[id] == gauge->version ||
        (id == TK_SHOW_PULSE && !feedback->client->has_heartbeat))
        return;
    char address[TK_MAX_ADDRESS + 1];
    tk_gauge_address(feedback->rig, id, address);
    struct tk_message text = {.address = address, .text = gauge->text};
    struct tk_message number = {.address = address, .count = 1, .numbers = {gauge->number}};
    if (send_message(feedback, id < TK_SHOW_LOAD ? &text : &number))
        feedback->client->gauges[id] = gauge->version;
}

void tk_client_send_feedback(struct tk_client *client, const struct tk_socket *port,
                             const struct tk_settings *settings, const struct tk_display *display,
                             double now)
{
    const struct tk_rig *rig = tk_settings_rig(settings);
    struct feedback feedback = {.client = client,
                                .port = port,
                                .rig = rig,
                                .values = tk_settings_values(settings),
                                .now = now,
                                .packets_left =
                                    client->ip.link ? PACKETS_ON_A_LINK : PACKETS_AT_A_TIME};
    for (int target = 0; target < rig->target_count && feedback.packets_left > 0; target++) {
        send_pad(&feedback, target);
        send_instrument(&feedback, target);
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (rig->targets[target].takes[param] && tk_param_has_value(param)) {
                send_value(&feedback, target, param);
                send_readout(&feedback, target, param);
            }
    }
    for (int id = 0; id < TK_SHOW_PART_METER + rig->part_count && feedback.packets_left > 0; id++)
        send_gauge(&feedback, id, &display->gauges[id]);
}
