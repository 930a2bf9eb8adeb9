/* The daemon's one clock, which setting the date does not move. */
#ifndef TK_DAEMON_CLOCK_H
#define TK_DAEMON_CLOCK_H

#include <time.h>

/* Seconds. Any thread. */
static inline double tk_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline struct timespec tk_timespec(double seconds)
{
    time_t whole = (time_t)seconds;
    return (struct timespec){.tv_sec = whole, .tv_nsec = (long)(1e9 * (seconds - (double)whole))};
}

static inline void tk_sleep(double seconds)
{
    struct timespec span = tk_timespec(seconds);
    clock_nanosleep(CLOCK_MONOTONIC, 0, &span, NULL);
}

#endif
