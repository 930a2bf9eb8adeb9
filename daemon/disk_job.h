/* A thread that may wait for the disk, takes orders from the control thread and reports back. */
#ifndef TK_DAEMON_DISK_JOB_H
#define TK_DAEMON_DISK_JOB_H

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

#include "engine/base/queue.h"
#include "osc/server.h"

/* The first member of each job's struct, and zeroed but for `obey` and `work`. */
struct tk_disk_job {
    void (*obey)(struct tk_disk_job *job, const struct tk_order *order);
    void (*work)(struct tk_disk_job *job); /* every 10 ms */

    char folder[PATH_MAX];
    struct tk_queue *orders, *reports; /* of struct tk_order, and of struct tk_report */
    pthread_t thread;
    atomic_bool running;
};

/* `folder` is within the state directory. It must be stopped even if this fails. */
bool tk_disk_job_start(struct tk_disk_job *job, const char *state_directory, const char *folder);
void tk_disk_job_stop(struct tk_disk_job *job);

/* The job's thread. The text may be sent over the network, and so holds no path. */
void tk_disk_job_report(struct tk_disk_job *job, const struct tk_order *state, bool failed,
                        const char *format, ...) __attribute__((format(printf, 4, 5)));

#endif
