#include "daemon/watchdog.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/systemd.h"

#define CHECK_EVERY_S 0.1
#define STOP_WITHIN_S 2.5
#define CONTROL_TIMEOUT_S 5.0
#define SUPERVISOR_TIMEOUT_S 120.0 /* it may be waiting inside a call to a stalled server */

struct tk_watchdog {
    struct tk_processor *processor;
    struct tk_control_thread *control;
    pthread_t thread;
    atomic_bool stop, reload, quitting;
    _Atomic double supervised_s;
};

static sigset_t our_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    return signals;
}

void tk_watchdog_block_signals(void)
{
    sigset_t signals = our_signals();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN); /* a dead server or log */
    signal(SIGXFSZ, SIG_IGN); /* a limit on files is a full disk like any other */
}

/* With no cycles, the audio thread is either stuck in the engine or waiting for its device. */
static bool is_healthy(const struct tk_watchdog *watchdog, unsigned *cycles, double now_s)
{
    struct tk_processor_stats stats = tk_processor_stats(watchdog->processor);
    bool cycling = stats.cycles != *cycles;
    bool waiting = !stats.inside && now_s - watchdog->supervised_s < SUPERVISOR_TIMEOUT_S;
    *cycles = stats.cycles;
    return (cycling || waiting) &&
           now_s - tk_control_thread_alive_s(watchdog->control) < CONTROL_TIMEOUT_S;
}

static void *run(void *self)
{
    struct tk_watchdog *watchdog = self;
    const sigset_t signals = our_signals();
    const struct timespec look = tk_timespec(CHECK_EVERY_S);
    double watchdog_s = tk_systemd_watchdog_s(), fed_s = 0, deadline_s = INFINITY;
    unsigned cycles = 0;
    while (!watchdog->quitting) {
        int signal = sigtimedwait(&signals, NULL, &look);
        double now_s = tk_now();
        if (signal == SIGHUP) {
            watchdog->reload = true;
        } else if (signal > 0 && !watchdog->stop) {
            tk_processor_fade(watchdog->processor);
            tk_systemd_notify("STOPPING=1");
            watchdog->stop = true;
            deadline_s = now_s + STOP_WITHIN_S;
        }
        if (now_s > deadline_s) {
            tk_control_thread_stop(watchdog->control);
            tk_log_warning("stopped without waiting for the audio device");
            _exit(EXIT_SUCCESS);
        }
        if (is_healthy(watchdog, &cycles, now_s) && watchdog_s > 0 &&
            now_s - fed_s > watchdog_s / 5) {
            tk_systemd_notify("WATCHDOG=1");
            fed_s = now_s;
        }
    }
    return NULL;
}

struct tk_watchdog *tk_watchdog_new(struct tk_processor *processor,
                                    struct tk_control_thread *control)
{
    struct tk_watchdog *watchdog = calloc(1, sizeof *watchdog);
    if (!watchdog)
        return NULL;
    watchdog->processor = processor;
    watchdog->control = control;
    watchdog->supervised_s = tk_now();
    if (pthread_create(&watchdog->thread, NULL, run, watchdog) == 0)
        return watchdog;
    free(watchdog);
    return NULL;
}

void tk_watchdog_free(struct tk_watchdog *watchdog)
{
    if (!watchdog)
        return;
    watchdog->quitting = true;
    pthread_join(watchdog->thread, NULL);
    free(watchdog);
}

struct tk_signals tk_watchdog_take_signals(struct tk_watchdog *watchdog)
{
    watchdog->supervised_s = tk_now();
    return (struct tk_signals){.stop = watchdog->stop,
                               .reload = atomic_exchange(&watchdog->reload, false)};
}
