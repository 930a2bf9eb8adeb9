#include "engine/base/workers.h"

#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/kernels/isa.h"

enum {
    DEFAULT_MAX_THREADS = 4,
    STACK_BYTES = 512 * 1024,

    /* Offline the next block follows at once, and waking a thread would cost more than looking out
     * for it. Live there is a period to wait, so real-time workers go straight to sleep. */
    OFFLINE_SPINS = 400,
};

struct worker {
    struct tk_workers *pool;
    pthread_t thread;
    sem_t wake;
    atomic_bool asleep; /* whoever clears it owes `wake` a post, unless that is the worker */
};

struct tk_workers {
    /* Written before `unclaimed`, and read only by a thread that holds a claim. */
    void (*job)(void *argument, int index);
    void *argument;
    int count;

    atomic_int unclaimed, unfinished;
    atomic_bool stopping;
    int spins;
    int worker_count;
    struct worker workers[TK_MAX_THREADS - 1];
};

static bool work(struct tk_workers *pool)
{
    bool worked = false;
    int left = atomic_load(&pool->unclaimed);
    while (left > 0) {
        if (!atomic_compare_exchange_weak(&pool->unclaimed, &left, left - 1))
            continue;
        pool->job(pool->argument, pool->count - left);
        atomic_fetch_sub(&pool->unfinished, 1);
        worked = true;
        left = atomic_load(&pool->unclaimed);
    }
    return worked;
}

static void sleep_until_needed(struct worker *worker)
{
    atomic_store(&worker->asleep, true);
    bool needed = atomic_load(&worker->pool->unclaimed) > 0 || atomic_load(&worker->pool->stopping);
    if (needed && atomic_exchange(&worker->asleep, false))
        return;
    while (sem_wait(&worker->wake) != 0)
        continue; /* a signal */
}

static void wake(struct worker *worker)
{
    if (atomic_exchange(&worker->asleep, false))
        sem_post(&worker->wake);
}

static void *serve(void *argument)
{
    struct worker *worker = argument;
    struct tk_workers *pool = worker->pool;
    tk_denormals_flush();
    int spins_left = 0;
    while (!atomic_load(&pool->stopping)) {
        if (work(pool))
            spins_left = pool->spins;
        if (spins_left > 0) {
            spins_left--;
            sched_yield();
        } else {
            sleep_until_needed(worker);
        }
    }
    return NULL;
}

static int start_ordinary(void *host, pthread_t *thread, void *(*run)(void *), void *argument)
{
    (void)host;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int failure = pthread_create(thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return failure;
}

int tk_workers_resolve(int threads)
{
    if (threads > 0)
        return threads < TK_MAX_THREADS ? threads : TK_MAX_THREADS;
    cpu_set_t allowed;
    int processors = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return processors < DEFAULT_MAX_THREADS ? processors : DEFAULT_MAX_THREADS;
}

struct tk_workers *tk_workers_new(int threads, tk_thread_start_fn *start, void *host)
{
    struct tk_workers *pool = tk_allocate(1, sizeof *pool);
    if (!pool)
        return NULL;
    pool->spins = start ? 0 : OFFLINE_SPINS;
    for (int i = tk_workers_resolve(threads); i > 1; i--) {
        struct worker *worker = &pool->workers[pool->worker_count];
        worker->pool = pool;
        sem_init(&worker->wake, 0, 0);
        if ((start ? start : start_ordinary)(host, &worker->thread, serve, worker) == 0)
            pool->worker_count++;
        else
            sem_destroy(&worker->wake);
    }
    return pool;
}

void tk_workers_free(struct tk_workers *workers)
{
    if (!workers)
        return;
    atomic_store(&workers->stopping, true);
    for (int i = 0; i < workers->worker_count; i++) {
        wake(&workers->workers[i]);
        pthread_join(workers->workers[i].thread, NULL);
        sem_destroy(&workers->workers[i].wake);
    }
    free(workers);
}

int tk_workers_threads(const struct tk_workers *workers)
{
    return workers ? workers->worker_count + 1 : 1;
}

void tk_workers_run(struct tk_workers *workers, void (*job)(void *argument, int index),
                    void *argument, int count)
{
    if (tk_workers_threads(workers) == 1 || count < 2) {
        for (int i = 0; i < count; i++)
            job(argument, i);
        return;
    }
    workers->job = job;
    workers->argument = argument;
    workers->count = count;
    atomic_store(&workers->unfinished, count);
    atomic_store(&workers->unclaimed, count);
    for (int i = 0; i < workers->worker_count && i < count - 1; i++)
        wake(&workers->workers[i]);

    work(workers);
    /* Yielding lets a worker of the same priority finish, should it share this processor. */
    while (atomic_load(&workers->unfinished) > 0)
        sched_yield();
}
