/* Reports changes of status to the log and to systemd (STATUS=), without repeats. The
 * supervisor thread only. */
#ifndef TK_DAEMON_STATUS_LOG_H
#define TK_DAEMON_STATUS_LOG_H

#include "osc/server.h"

/* Starts as zeros. */
struct tk_status_log {
    char condition[512 + 64], line[768];
    double counted_s;
    unsigned dropouts;
    struct tk_engine_counts counts;
};

/* `audio_warning` is the back end's, which is logged here; other problems are logged where they
 * arise. */
void tk_status_log_update(struct tk_status_log *status_log, const struct tk_host_status *status,
                          const char *audio_warning, double now_s);

#endif
