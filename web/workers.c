#include "web/workers.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_WAITING = 32, NICENESS = 10 };

struct lane {
    pthread_t thread;
    bool started, yields;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    bool stopping;
    struct tk_exchange *waiting[MOST_WAITING];
    unsigned added, taken;
};

struct tk_web_workers {
    struct lane lanes[TK_LANES_COUNT];
};

/* Null when it is time to stop. */
static struct tk_exchange *take(struct lane *lane)
{
    pthread_mutex_lock(&lane->lock);
    while (lane->added == lane->taken && !lane->stopping)
        pthread_cond_wait(&lane->changed, &lane->lock);
    struct tk_exchange *exchange =
        lane->added == lane->taken ? NULL : lane->waiting[lane->taken++ % MOST_WAITING];
    pthread_mutex_unlock(&lane->lock);
    return exchange;
}

static void *work(void *self)
{
    struct lane *lane = self;
    if (lane->yields) /* the sound may have no real-time priority */
        setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
    tk_denormals_flush();
    for (struct tk_exchange *exchange; (exchange = take(lane)); tk_exchange_release(exchange)) {
        if (exchange->references > 1)
            exchange->route->answer(exchange);
        exchange->answered = true;
    }
    return NULL;
}

struct tk_web_workers *tk_web_workers_new(void)
{
    struct tk_web_workers *workers = calloc(1, sizeof *workers);
    bool started = workers;
    for (int i = 0; workers && i < TK_LANES_COUNT; i++) {
        struct lane *lane = &workers->lanes[i];
        pthread_mutex_init(&lane->lock, NULL);
        pthread_cond_init(&lane->changed, NULL);
        lane->yields = i != TK_LANE_CHANGING;
        lane->started = pthread_create(&lane->thread, NULL, work, lane) == 0;
        started &= lane->started;
    }
    if (started)
        return workers;
    tk_web_workers_free(workers);
    return NULL;
}

void tk_web_workers_free(struct tk_web_workers *workers)
{
    for (int i = 0; workers && i < TK_LANES_COUNT; i++) {
        struct lane *lane = &workers->lanes[i];
        pthread_mutex_lock(&lane->lock);
        lane->stopping = true;
        pthread_cond_signal(&lane->changed);
        pthread_mutex_unlock(&lane->lock);
        if (lane->started)
            pthread_join(lane->thread, NULL);
        pthread_cond_destroy(&lane->changed);
        pthread_mutex_destroy(&lane->lock);
    }
    free(workers);
}

bool tk_web_workers_add(struct tk_web_workers *workers, struct tk_exchange *exchange)
{
    struct lane *lane = &workers->lanes[exchange->route->lane];
    pthread_mutex_lock(&lane->lock);
    bool has_room = lane->added - lane->taken < MOST_WAITING;
    if (has_room) {
        exchange->references++;
        lane->waiting[lane->added++ % MOST_WAITING] = exchange;
        pthread_cond_signal(&lane->changed);
    }
    pthread_mutex_unlock(&lane->lock);
    return has_room;
}
