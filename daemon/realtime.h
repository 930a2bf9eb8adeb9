/* Real-time scheduling and memory locking. Not for the audio thread. */
#ifndef TK_DAEMON_REALTIME_H
#define TK_DAEMON_REALTIME_H

#include <pthread.h>
#include <stdbool.h>

/* Once, before any other thread exists: small stacks and one heap, since all of it is locked. */
void tk_realtime_prepare(void);

/* Locks and pages in all that the process has mapped for itself. If it may not, it says so once. */
void tk_realtime_lock_memory(void);

/* The highest real-time priority up to `priority` that is allowed. False if none is. */
bool tk_realtime_promote(pthread_t thread, int priority);

#endif
