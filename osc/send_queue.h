/* The server's events for the engine. When the host's queue is full, onsets are dropped, while
 * values and releases are deferred and retried before any later event. The server's thread. */
#ifndef TK_OSC_SEND_QUEUE_H
#define TK_OSC_SEND_QUEUE_H

#include "osc/server.h"

enum { TK_MAX_DEFERRED_RELEASES = 256, TK_SOURCE_COUNT = UINT8_MAX + 1 };

struct tk_send_queue {
    const struct tk_host *host;
    const struct tk_settings *settings; /* holds the current value of each deferred one */

    struct tk_event group[TK_MAX_GROUP];
    int count;
    double latest; /* the last time for which anything was pushed */
    double value_times[TK_MAX_TARGETS][TK_PARAM_COUNT]; /* the same, for each value */

    bool has_deferred;
    bool deferred_panic;
    bool deferred_sources[TK_SOURCE_COUNT];
    struct tk_event deferred_releases[TK_MAX_DEFERRED_RELEASES];
    int deferred_release_count;
    uint8_t deferred_values[TK_MAX_TARGETS][TK_PARAM_COUNT]; /* the source; 0 if not deferred */
    bool deferred_bindings[TK_MAX_TARGETS][TK_PARAM_COUNT];
};

void tk_send_queue_init(struct tk_send_queue *send_queue, const struct tk_host *host,
                        const struct tk_settings *settings);

/* After a reload, with the new settings. `map` gives the new index, or -1, of each of the
 * `old_count` targets. Deferred bindings are dropped, since a new engine is sent all of them. */
void tk_send_queue_map_targets(struct tk_send_queue *send_queue, const int *map, int old_count,
                               const struct tk_settings *settings);

/* A time to push for: `when`, or at once if that has passed. */
static inline double tk_if_ahead(double when, double now)
{
    return when > now ? when : 0;
}

/* Whether losing the event could leave something sounding. */
bool tk_event_is_release(const struct tk_event *event);

/* The event that gives a parameter a value. */
struct tk_event tk_event_of_value(int source, int target, enum tk_param_id param, float value);

/* Adds to the current group. What does not fit is deferred. */
void tk_send_queue_add(struct tk_send_queue *send_queue, const struct tk_event *event);

/* Pushes what is deferred, then the group, for one instant. False if the host had no room. */
bool tk_send_queue_send(struct tk_send_queue *send_queue, double when, double now);

/* Defers the whole group, as if the host had no room. */
void tk_send_queue_defer_group(struct tk_send_queue *send_queue);

/* Defers one event if it is a value, a binding or a release; drops any other. */
void tk_send_queue_defer(struct tk_send_queue *send_queue, const struct tk_event *event);

/* Pushes what is deferred. False if some remains. */
bool tk_send_queue_retry(struct tk_send_queue *send_queue, double now);

#endif
