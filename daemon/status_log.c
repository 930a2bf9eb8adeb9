#include "daemon/status_log.h"

#include <stdio.h>
#include <string.h>

#include "daemon/log.h"
#include "daemon/systemd.h"

#define COUNT_EVERY_S 10.0

static void report_condition(struct tk_status_log *status_log, const struct tk_host_status *status,
                             const char *audio_warning)
{
    char condition[sizeof status_log->condition], line[sizeof status_log->line];
    if (status->playing)
        snprintf(condition, sizeof condition,
                 "playing on %s %s: %d Hz, %d frames, %s quality, %d thread%s", status->backend,
                 status->device, status->rate_hz, status->period_frames, status->quality,
                 status->threads, status->threads == 1 ? "" : "s");
    else
        snprintf(condition, sizeof condition, "waiting: %s", status->problem);
    if (strcmp(condition, status_log->condition) != 0)
        tk_log(status->playing ? TK_LOG_INFO : TK_LOG_WARNING, "%s", condition);
    memcpy(status_log->condition, condition, sizeof condition);

    bool has_problem = status->playing && *status->problem;
    snprintf(line, sizeof line, "%s%s%.180s", condition, has_problem ? "; " : "",
             has_problem ? status->problem : "");
    if (strcmp(line, status_log->line) != 0) {
        tk_systemd_notify("STATUS=%s", line);
        if (has_problem && strcmp(status->problem, audio_warning) == 0)
            tk_log_warning("%s", audio_warning);
    }
    memcpy(status_log->line, line, sizeof line);
}

/* A new engine counts from 0 again. */
static unsigned growth(unsigned before, unsigned now)
{
    return now >= before ? now - before : now;
}

static void report_overload(struct tk_status_log *status_log, const struct tk_host_status *status,
                            double now_s)
{
    unsigned dropouts = growth(status_log->dropouts, status->dropouts);
    unsigned governed = growth(status_log->counts.governed, status->counts.governed);
    if (now_s - status_log->counted_s < COUNT_EVERY_S || dropouts + governed == 0)
        return;
    tk_log_warning(
        "overload: dropouts %u, voices faded early %u; the worst block took %.0f%% of its time",
        dropouts, governed, 100 * status->peak_load);
    status_log->counted_s = now_s;
    status_log->dropouts = status->dropouts;
    status_log->counts = status->counts;
}

void tk_status_log_update(struct tk_status_log *status_log, const struct tk_host_status *status,
                          const char *audio_warning, double now_s)
{
    if (status->playing || *status->problem)
        report_condition(status_log, status, audio_warning);
    if (status->playing)
        report_overload(status_log, status, now_s);
}
