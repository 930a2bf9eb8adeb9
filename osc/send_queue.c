#include "osc/send_queue.h"

#include <math.h>
#include <string.h>

void tk_send_queue_init(struct tk_send_queue *send_queue, const struct tk_host *host,
                        const struct tk_settings *settings)
{
    memset(send_queue, 0, sizeof *send_queue);
    send_queue->host = host;
    send_queue->settings = settings;
}

void tk_send_queue_map_targets(struct tk_send_queue *send_queue, const int *map, int old_count,
                               const struct tk_settings *settings)
{
    const struct tk_rig *rig = tk_settings_rig(settings);
    uint8_t values[TK_MAX_TARGETS][TK_PARAM_COUNT] = {0};
    for (int old = 0; old < old_count; old++)
        for (int param = 0; map[old] >= 0 && param < TK_PARAM_COUNT; param++)
            if (rig->targets[map[old]].takes[param])
                values[map[old]][param] = send_queue->deferred_values[old][param];
    memcpy(send_queue->deferred_values, values, sizeof values);
    memset(send_queue->deferred_bindings, 0, sizeof send_queue->deferred_bindings);
    memset(send_queue->value_times, 0, sizeof send_queue->value_times);

    int kept = 0;
    for (int i = 0; i < send_queue->deferred_release_count; i++) {
        struct tk_event release = send_queue->deferred_releases[i];
        if (map[release.target] >= 0) {
            release.target = map[release.target];
            send_queue->deferred_releases[kept++] = release;
        }
    }
    send_queue->deferred_release_count = kept;
    send_queue->settings = settings;
}

bool tk_event_is_release(const struct tk_event *event)
{
    if (event->type != TK_EVENT_PARAM)
        return false;
    if (event->param == TK_P_NOTE || event->param == TK_P_BLOW)
        return event->arguments[1] == 0;
    if (event->param == TK_P_BREATH || event->param == TK_P_RAW_PRESSURE)
        return event->arguments[0] == 0;
    return event->param == TK_P_PANIC;
}

struct tk_event tk_event_of_value(int source, int target, enum tk_param_id param, float value)
{
    return (struct tk_event){.type = TK_EVENT_PARAM,
                             .source = source,
                             .target = target,
                             .param = param,
                             .argument_count = 1,
                             .arguments = {value}};
}

static void defer_note_off(struct tk_send_queue *send_queue, const struct tk_event *event)
{
    for (int i = 0; i < send_queue->deferred_release_count; i++) {
        const struct tk_event *deferred = &send_queue->deferred_releases[i];
        if (deferred->target == event->target && deferred->source == event->source &&
            deferred->arguments[0] == event->arguments[0])
            return;
    }
    if (send_queue->deferred_release_count < TK_MAX_DEFERRED_RELEASES)
        send_queue->deferred_releases[send_queue->deferred_release_count++] = *event;
    else
        send_queue->deferred_sources[event->source] = true;
}

void tk_send_queue_defer(struct tk_send_queue *send_queue, const struct tk_event *event)
{
    bool param = event->type == TK_EVENT_PARAM;
    uint8_t *values = send_queue->deferred_values[event->target];
    if (event->type == TK_EVENT_SOURCE_GONE)
        send_queue->deferred_sources[event->source] = true;
    else if (event->type == TK_EVENT_BIND)
        send_queue->deferred_bindings[event->target][event->param] = true;
    else if (param && tk_param_has_value(event->param))
        values[event->param] = event->source;
    else if (param && event->param == TK_P_BLOW)
        values[TK_P_LIP] = values[TK_P_BREATH] = event->source;
    else if (param && event->param == TK_P_PANIC)
        send_queue->deferred_panic = true;
    else if (tk_event_is_release(event))
        defer_note_off(send_queue, event);
    else
        return;
    send_queue->has_deferred = true;
}

void tk_send_queue_add(struct tk_send_queue *send_queue, const struct tk_event *event)
{
    if (send_queue->count < TK_MAX_GROUP)
        send_queue->group[send_queue->count++] = *event;
    else
        tk_send_queue_defer(send_queue, event);
}

void tk_send_queue_defer_group(struct tk_send_queue *send_queue)
{
    for (int i = 0; i < send_queue->count; i++)
        tk_send_queue_defer(send_queue, &send_queue->group[i]);
    send_queue->count = 0;
}

static bool push(const struct tk_send_queue *send_queue, const struct tk_event *events, int count,
                 double when)
{
    return send_queue->host->push(send_queue->host->self, events, count, when);
}

static bool retry_releases(struct tk_send_queue *send_queue, double when)
{
    struct tk_event panic = {
        .type = TK_EVENT_PARAM, .source = TK_FIRST_OSC_SOURCE, .param = TK_P_PANIC};
    if (send_queue->deferred_panic && !push(send_queue, &panic, 1, when))
        return false;
    send_queue->deferred_panic = false;

    for (; send_queue->deferred_release_count > 0; send_queue->deferred_release_count--)
        if (!push(send_queue,
                  &send_queue->deferred_releases[send_queue->deferred_release_count - 1], 1, when))
            return false;

    for (int source = TK_FIRST_OSC_SOURCE; source < TK_SOURCE_COUNT; source++) {
        struct tk_event gone = {.type = TK_EVENT_SOURCE_GONE, .source = source};
        if (send_queue->deferred_sources[source] && !push(send_queue, &gone, 1, when))
            return false;
        send_queue->deferred_sources[source] = false;
    }
    return true;
}

static bool retry_parameter(struct tk_send_queue *send_queue, int target, int param, double now)
{
    struct tk_event event;
    if (send_queue->deferred_values[target][param]) {
        event = tk_event_of_value(send_queue->deferred_values[target][param], target, param,
                                  tk_settings_values(send_queue->settings)[target][param]);
        if (!push(send_queue, &event, 1, tk_if_ahead(send_queue->value_times[target][param], now)))
            return false;
        send_queue->deferred_values[target][param] = 0;
    }
    if (send_queue->deferred_bindings[target][param]) {
        tk_settings_binding(send_queue->settings, target, param, &event);
        if (!push(send_queue, &event, 1, 0))
            return false;
        send_queue->deferred_bindings[target][param] = false;
    }
    return true;
}

bool tk_send_queue_retry(struct tk_send_queue *send_queue, double now)
{
    if (!send_queue->has_deferred)
        return true;
    /* A release must not overtake a note that was pushed ahead of its time. */
    if (!retry_releases(send_queue, tk_if_ahead(send_queue->latest, now)))
        return false;
    for (int target = 0; target < tk_settings_rig(send_queue->settings)->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (!retry_parameter(send_queue, target, param, now))
                return false;
    send_queue->has_deferred = false;
    return true;
}

/* A value that overtakes one which the host already holds is sent again behind it, so that the
 * engine ends up with what the settings say. */
static void time_values(struct tk_send_queue *send_queue, const struct tk_event *event, double when,
                        double now)
{
    bool pad = event->param == TK_P_BLOW;
    if (event->type != TK_EVENT_PARAM || !(pad || tk_param_has_value(event->param)))
        return;
    const int params[] = {pad ? TK_P_BREATH : event->param, TK_P_LIP};
    for (int i = 0; i <= pad; i++) {
        double *time = &send_queue->value_times[event->target][params[i]];
        if (*time > fmax(when, now))
            tk_send_queue_defer(send_queue, event);
        *time = fmax(*time, when);
    }
}

bool tk_send_queue_send(struct tk_send_queue *send_queue, double when, double now)
{
    if (send_queue->count == 0)
        return true;
    if (!tk_send_queue_retry(send_queue, now) ||
        !push(send_queue, send_queue->group, send_queue->count, when)) {
        tk_send_queue_defer_group(send_queue);
        return false;
    }
    for (int i = 0; i < send_queue->count; i++)
        time_values(send_queue, &send_queue->group[i], when, now);
    send_queue->count = 0;
    send_queue->latest = fmax(send_queue->latest, when);
    return true;
}
