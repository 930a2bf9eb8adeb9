/* Real-time scheduling and memory locking. Not for the audio thread. */
#ifndef TK_DAEMON_REALTIME_H
#define TK_DAEMON_REALTIME_H

#include <pthread.h>
#include <stdbool.h>

#include "engine/base/workers.h"

/* Once, before any other thread exists: small stacks and one heap, since all of it is locked. */
void tk_realtime_prepare(void);

/* Locks and pages in all that the process has mapped for itself. If it may not, it says so once. */
void tk_realtime_lock_memory(void);

/* The highest real-time priority up to `priority` that is allowed. False if none is. */
bool tk_realtime_promote(pthread_t thread, int priority);

/* Threads that are to run at another thread's priority. Zero-initialised. */
struct tk_follower_threads {
    pthread_t threads[TK_MAX_THREADS];
    int count;
    int priority; /* the last one that was applied; 0 is not real time */
};

/* Applies the scheduling of the thread `leader` if it has changed. Where the process may not do
 * that itself, `acquire` is asked to, since PipeWire's can go through RealtimeKit. */
void tk_realtime_follow(struct tk_follower_threads *followers, pid_t leader,
                        int (*acquire)(pthread_t thread, int priority));

#endif
