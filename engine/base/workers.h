/* Threads that share a block's voices with the audio thread. */
#ifndef TK_BASE_WORKERS_H
#define TK_BASE_WORKERS_H

#include <pthread.h>

enum { TK_MAX_THREADS = 16 };

struct tk_workers;

/* Starts a joinable thread as pthread_create does, so that a back end can make it real-time. */
typedef int tk_thread_start_fn(void *host, pthread_t *thread, void *(*run)(void *), void *argument);

/* Not for the audio thread. `threads` counts the audio thread too, and 0 means one for each
 * processor, up to four. A null `start` gives ordinary threads. If some cannot be started, the rest
 * do the work; null only if memory runs out. */
struct tk_workers *tk_workers_new(int threads, tk_thread_start_fn *start, void *host);
void tk_workers_free(struct tk_workers *workers);

/* Any thread: how many tk_workers_new would aim for. */
int tk_workers_resolve(int threads);

/* Any thread. 1 for null. */
int tk_workers_threads(const struct tk_workers *workers);

/* The audio thread: calls `job` for each index, beginning them in order, and returns when all have
 * ended. It takes no lock, and never waits for a worker that has not begun a job. */
void tk_workers_run(struct tk_workers *workers, void (*job)(void *argument, int index),
                    void *argument, int count);

#endif
