/* Preloaded into tucketd, this watches its audio thread and JACK's workers for calls that allocate,
 * lock or write, and prints the tally at exit. After SIGUSR1 it makes the engine hang, and
 * with $RT_CHECKER_SLOW it makes the processor seem 10000 times slower. */
#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <jack/jack.h>
#include <jack/thread.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/clock.h"

static _Thread_local __attribute__((tls_model("initial-exec"))) struct {
    bool watched;
    int clock_readings; /* in this cycle */
} thread;

static atomic_int cycles, violations, elsewhere, readings_per_cycle;
static atomic_bool hanging;
static const char *_Atomic last_violation = "none";

static void note(const char *name)
{
    if (thread.watched) {
        violations++;
        last_violation = name;
    } else {
        elsewhere++;
    }
}

/* NOLINTBEGIN(bugprone-macro-parentheses, bugprone-reserved-identifier) */

/* Looking a function up may itself allocate. */
#define NEXT(name)                                       \
    ({                                                   \
        static void *_Atomic found;                      \
        bool watched = thread.watched;                   \
        thread.watched = false;                          \
        found = found ? found : dlsym(RTLD_NEXT, #name); \
        thread.watched = watched;                        \
        (__typeof__(&name))found;                        \
    })

#define WATCH(type, name, parameters, arguments) \
    type name parameters                         \
    {                                            \
        note(#name);                             \
        return NEXT(name) arguments;             \
    }

#define WATCH_HEAP(type, name, parameters, arguments) \
    type __libc_##name parameters;                    \
    type name parameters                              \
    {                                                 \
        note(#name);                                  \
        return __libc_##name arguments;               \
    }

/* clang-format off */
WATCH_HEAP(void *, malloc, (size_t size), (size))
WATCH_HEAP(void *, calloc, (size_t count, size_t size), (count, size))
WATCH_HEAP(void *, realloc, (void *old, size_t size), (old, size))
WATCH_HEAP(void, free, (void *old), (old))
WATCH(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WATCH(int, posix_memalign, (void **to, size_t alignment, size_t size), (to, alignment, size))
WATCH(int, pthread_mutex_lock, (pthread_mutex_t *lock), (lock))
WATCH(int, pthread_mutex_trylock, (pthread_mutex_t *lock), (lock))
WATCH(int, pthread_rwlock_rdlock, (pthread_rwlock_t *lock), (lock))
WATCH(int, pthread_rwlock_wrlock, (pthread_rwlock_t *lock), (lock))
WATCH(int, pthread_spin_lock, (pthread_spinlock_t *lock), (lock))
WATCH(ssize_t, write, (int file, const void *bytes, size_t size), (file, bytes, size))
WATCH(int, vsnprintf, (char *to, size_t size, const char *format, va_list rest), (to, size, format, rest))
/* clang-format on */

/* A cycle reads the clock last when it has rendered, and before it leaves the engine. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    while (thread.watched && hanging && ++thread.clock_readings == readings_per_cycle)
        pause();
    thread.clock_readings += !hanging;
    int result = NEXT(clock_gettime)(clock, now);
    if (clock == CLOCK_THREAD_CPUTIME_ID && getenv("RT_CHECKER_SLOW"))
        *now = tk_timespec(1e4 * ((double)now->tv_sec + 1e-9 * (double)now->tv_nsec));
    return result;
}

static JackProcessCallback process;

static int watch_process(jack_nframes_t frames, void *self)
{
    thread.watched = true;
    thread.clock_readings = 0;
    int result = process(frames, self);
    readings_per_cycle = thread.clock_readings;
    thread.watched = false;
    cycles++;
    return result;
}

int jack_set_process_callback(jack_client_t *client, JackProcessCallback callback, void *self)
{
    process = callback;
    return NEXT(jack_set_process_callback)(client, watch_process, self);
}

static void *(*work)(void *);

static void *watch_worker(void *argument)
{
    thread.watched = true;
    work(argument);
    thread.watched = false;
    return NULL;
}

int jack_client_create_thread(jack_client_t *client, jack_native_thread_t *made, int priority,
                              int realtime, void *(*run)(void *), void *argument)
{
    work = run;
    return NEXT(jack_client_create_thread)(client, made, priority, realtime, watch_worker,
                                           argument);
}

/* Under ALSA a cycle runs from here to the end of its writing. */
snd_pcm_sframes_t snd_pcm_avail_update(snd_pcm_t *pcm)
{
    thread.watched = gettid() != getpid(); /* the main thread only tries the device */
    return NEXT(snd_pcm_avail_update)(pcm);
}

snd_pcm_sframes_t snd_pcm_writei(snd_pcm_t *pcm, const void *samples, snd_pcm_uframes_t frames)
{
    snd_pcm_sframes_t result = NEXT(snd_pcm_writei)(pcm, samples, frames);
    cycles += thread.watched;
    thread.watched = false;
    return result;
}

/* NOLINTEND(bugprone-macro-parentheses, bugprone-reserved-identifier) */

static void hang(int signal)
{
    (void)signal;
    hanging = true;
}

__attribute__((constructor)) static void begin(void)
{
    signal(SIGUSR1, hang);
}

__attribute__((destructor)) static void end(void)
{
    fprintf(stderr, "rt_checker: cycles=%d violations=%d elsewhere=%d last=%s\n", cycles,
            violations, elsewhere, last_violation);
}
