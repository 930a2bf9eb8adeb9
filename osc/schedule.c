#include "osc/schedule.h"

#include <string.h>

#include "osc/send_queue.h"

bool tk_timed_request_is_release(const struct tk_timed_request *timed)
{
    return timed->request.type == TK_REQUEST_EVENT && tk_event_is_release(&timed->request.event);
}

static void erase(struct tk_schedule *schedule, int first, int count)
{
    schedule->count -= count;
    memmove(schedule->requests + first, schedule->requests + first + count,
            (schedule->count - first) * sizeof *schedule->requests);
}

static bool make_room(struct tk_schedule *schedule)
{
    for (int i = schedule->count - 1; i >= 0; i--)
        if (!tk_timed_request_is_release(&schedule->requests[i])) {
            erase(schedule, i, 1);
            return true;
        }
    return false;
}

bool tk_schedule_add(struct tk_schedule *schedule, const struct tk_timed_request *timed)
{
    if (schedule->count == TK_MAX_SCHEDULED &&
        !(tk_timed_request_is_release(timed) && make_room(schedule)))
        return false;
    int at = schedule->count++;
    for (; at > 0 && schedule->requests[at - 1].due > timed->due; at--)
        schedule->requests[at] = schedule->requests[at - 1];
    schedule->requests[at] = *timed;
    return true;
}

void tk_schedule_pop(struct tk_schedule *schedule, int count)
{
    if (count > 0)
        erase(schedule, 0, count);
}

void tk_schedule_cancel(struct tk_schedule *schedule, const struct tk_ip *sender)
{
    int kept = 0;
    for (int i = 0; i < schedule->count; i++) {
        const struct tk_timed_request *timed = &schedule->requests[i];
        if (tk_timed_request_is_release(timed) || (sender && !tk_ip_equal(sender, &timed->from.ip)))
            schedule->requests[kept++] = *timed;
    }
    schedule->count = kept;
}

double tk_schedule_last_due(const struct tk_schedule *schedule, const struct tk_ip *sender)
{
    for (int i = schedule->count - 1; i >= 0; i--)
        if (tk_ip_equal(sender, &schedule->requests[i].from.ip))
            return schedule->requests[i].due;
    return 0;
}

static bool names_a_target(enum tk_request_type type)
{
    return type == TK_REQUEST_EVENT || type == TK_REQUEST_QUERY || type == TK_REQUEST_LEARN ||
           type == TK_REQUEST_UNLEARN || type == TK_REQUEST_HOST || type == TK_REQUEST_INSTRUMENT;
}

void tk_schedule_map_targets(struct tk_schedule *schedule, const int *map, const struct tk_rig *rig)
{
    int kept = 0;
    for (int i = 0; i < schedule->count; i++) {
        struct tk_timed_request timed = schedule->requests[i];
        struct tk_event *event = &timed.request.event;
        if (names_a_target(timed.request.type)) {
            if (map[event->target] < 0 || !rig->targets[map[event->target]].takes[event->param])
                continue;
            event->target = map[event->target];
        }
        schedule->requests[kept++] = timed;
    }
    schedule->count = kept;
}
