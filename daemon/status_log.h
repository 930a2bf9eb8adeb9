/* Reports changes of status to the log and to systemd (STATUS=, READY=1), without repeats. The
 * supervisor thread only. */
#ifndef TK_DAEMON_STATUS_LOG_H
#define TK_DAEMON_STATUS_LOG_H

#include "osc/server.h"

/* Starts as zeros. */
struct tk_status_log {
    bool ready; /* audio has run */
    char condition[256 + 64], line[512];
    double counted_s;
    unsigned dropouts;
    struct tk_engine_counts counts;
};

void tk_status_log_update(struct tk_status_log *status_log, const struct tk_host_status *status,
                          double now_s);

#endif
