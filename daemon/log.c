#include "daemon/log.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/clock.h"

enum { BURST_LINES = 200, LINES_PER_SECOND = 5 };

static struct {
    pthread_mutex_t lock;
    double burst_lines, at_s;
    unsigned dropped;
} limit = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* systemd names the journal's stream by device and inode, since children inherit the variable. */
static bool goes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%llu:%llu", (unsigned long long)status.st_dev,
             (unsigned long long)status.st_ino);
    return strcmp(stream, ours) == 0;
}

static bool admit(unsigned *dropped)
{
    pthread_mutex_lock(&limit.lock);
    double now = tk_now();
    limit.burst_lines = fmax(0, limit.burst_lines - (now - limit.at_s) * LINES_PER_SECOND);
    limit.at_s = now;
    bool admitted = limit.burst_lines < BURST_LINES;
    *dropped = limit.dropped;
    limit.dropped = admitted ? 0 : limit.dropped + 1;
    limit.burst_lines += admitted;
    pthread_mutex_unlock(&limit.lock);
    return admitted;
}

void tk_log(enum tk_log_level level, const char *format, ...)
{
    unsigned dropped;
    if (!admit(&dropped))
        return;
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++) /* devices choose their own names */
        if (iscntrl((unsigned char)*c))
            *c = '?';

    const char *mark = !goes_to_journal() ? "" : level == TK_LOG_WARNING ? "<4>" : "<6>";
    if (dropped)
        fprintf(stderr, "%s(%u lines left out)\n", mark, dropped);
    fprintf(stderr, "%s%s\n", mark, line);
}
