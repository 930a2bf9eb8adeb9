/* Requests that wait for their time tag, in a bounded queue. The server's thread. */
#ifndef TK_OSC_SCHEDULE_H
#define TK_OSC_SCHEDULE_H

#include "osc/address.h"
#include "osc/ip.h"

enum { TK_MAX_SCHEDULED = 4096 };

struct tk_timed_request {
    struct tk_request request;
    struct tk_peer from;
    double due; /* 0 for at once */
};

/* Zeroed, it is empty. */
struct tk_schedule {
    struct tk_timed_request requests[TK_MAX_SCHEDULED]; /* by time, then by arrival */
    int count;
};

bool tk_timed_request_is_release(const struct tk_timed_request *timed);

/* False if the queue is full. A release then replaces the last request that is not one. */
bool tk_schedule_add(struct tk_schedule *schedule, const struct tk_timed_request *timed);

/* Removes the first `count` requests. */
void tk_schedule_pop(struct tk_schedule *schedule, int count);

/* Forgets all but the releases of one sender, or of everyone for null. */
void tk_schedule_cancel(struct tk_schedule *schedule, const struct tk_ip *sender);

/* After a reload. `map` gives each old target's index in `rig`, or -1; requests that the rig has
 * no parameter for are dropped. */
void tk_schedule_map_targets(struct tk_schedule *schedule, const int *map,
                             const struct tk_rig *rig);

/* When the sender's last request is due, or 0 if it has none. */
double tk_schedule_last_due(const struct tk_schedule *schedule, const struct tk_ip *sender);

#endif
