#include "daemon/realtime.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "daemon/log.h"

enum {
    STACK_BYTES = 512 * 1024, /* as JACK gives its own threads */
    SPARE_LOCK_BYTES = 2 * 1024 * 1024,
};

void tk_realtime_prepare(void)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
    mallopt(M_ARENA_MAX, 1);
    /* A locked heap cannot give back the hole that an old engine leaves, so its arrays are mapped
     * one by one instead. */
    mallopt(M_MMAP_THRESHOLD, 2048);
}

/* Adds up the process's private mappings and, if asked to, locks them. Returns an errno. */
static int visit_mappings(bool lock, size_t *bytes)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return errno;
    int failure = 0;
    char *line = NULL, *rest; /* "START-END rwxp ..." */
    size_t size = 0;
    while (getline(&line, &size, maps) > 0) {
        uintptr_t start = strtoumax(line, &rest, 16), end = strtoumax(rest + 1, &rest, 16);
        if (rest[1] != 'r' || rest[4] != 'p' || strstr(rest, " [v")) /* [vdso], [vvar] */
            continue;
        *bytes += end - start;
        if (lock && mlock((void *)start, end - start) != 0) // NOLINT(performance-no-int-to-ptr)
            failure = errno;
    }
    free(line);
    fclose(maps);
    return failure;
}

/* Only the kernel knows what the limit and the capabilities together allow. */
static bool may_lock(size_t bytes)
{
    void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

/* Not mlockall: that would page in the 100 MB that a JACK server shares with its clients, and
 * with MCL_FUTURE under a low limit it makes later allocations fail. And all or nothing: libjack
 * locks a page for each client that appears, and without it stalls the whole graph. */
void tk_realtime_lock_memory(void)
{
    static bool warned;
    malloc_trim(0);
    size_t bytes = SPARE_LOCK_BYTES;
    int failure = visit_mappings(false, &bytes);
    if (!failure)
        failure = may_lock(bytes) ? visit_mappings(true, &bytes) : ENOMEM;
    if (failure && !warned) {
        warned = true;
        tk_log_warning(
            "memory cannot all be locked (%s), which risks dropouts; see `tucket doctor`",
            strerror(failure));
    }
}

bool tk_realtime_promote(pthread_t thread, int priority)
{
    struct sched_param schedule = {.sched_priority = priority};
    if (pthread_setschedparam(thread, SCHED_FIFO, &schedule) == 0)
        return true;
    struct rlimit limit;
    if (getrlimit(RLIMIT_RTPRIO, &limit) != 0 || limit.rlim_cur >= (rlim_t)priority)
        return false;
    schedule.sched_priority = (int)limit.rlim_cur;
    return pthread_setschedparam(thread, SCHED_FIFO, &schedule) == 0;
}

void tk_realtime_follow(struct tk_follower_threads *followers, pid_t leader,
                        int (*acquire)(pthread_t thread, int priority))
{
    struct sched_param schedule;
    if (sched_getparam(leader, &schedule) != 0 || schedule.sched_priority == followers->priority)
        return;
    int priority = followers->priority = schedule.sched_priority;
    for (int i = 0; i < followers->count; i++) {
        pthread_t thread = followers->threads[i];
        if (pthread_setschedparam(thread, priority ? SCHED_FIFO : SCHED_OTHER, &schedule) != 0 &&
            priority)
            acquire(thread, priority);
    }
}
