#include "daemon/disk_job.h"

#include <stdarg.h>
#include <stdio.h>

#include "daemon/clock.h"

enum { MOST_ORDERS = 64 };

#define TICK_S 0.01

static void *run(void *self)
{
    struct tk_disk_job *job = self;
    while (job->running) {
        struct tk_order order;
        while (tk_queue_pop(job->orders, &order))
            job->obey(job, &order);
        job->work(job);
        tk_sleep(TICK_S);
    }
    return NULL;
}

bool tk_disk_job_start(struct tk_disk_job *job, const char *state_directory, const char *folder)
{
    snprintf(job->folder, sizeof job->folder, "%s/%s", state_directory, folder);
    job->orders = tk_queue_new(sizeof(struct tk_order), MOST_ORDERS);
    job->reports = tk_queue_new(sizeof(struct tk_report), 4 * MOST_ORDERS);
    job->running = job->orders && job->reports;
    if (job->running && pthread_create(&job->thread, NULL, run, job) != 0)
        job->running = false;
    return job->running;
}

void tk_disk_job_stop(struct tk_disk_job *job)
{
    if (atomic_exchange(&job->running, false))
        pthread_join(job->thread, NULL);
    tk_queue_free(job->orders);
    tk_queue_free(job->reports);
    job->orders = job->reports = NULL;
}

void tk_disk_job_report(struct tk_disk_job *job, const struct tk_order *state, bool failed,
                        const char *format, ...)
{
    struct tk_report report = {.state = *state, .failed = failed};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report.text, sizeof report.text, format, arguments);
    va_end(arguments);
    if (job->reports)
        tk_queue_push(job->reports, &report);
}
