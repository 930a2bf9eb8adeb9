/* The watchdog thread: receives the signals, and feeds systemd's watchdog while audio cycles run or
 * a device is being waited for. It blocks on nothing else. */
#ifndef TK_DAEMON_WATCHDOG_H
#define TK_DAEMON_WATCHDOG_H

#include "daemon/control_thread.h"
#include "daemon/processor.h"

struct tk_watchdog;

/* Call before any other thread exists, so that all inherit the signal mask. */
void tk_watchdog_block_signals(void);

/* Null if it cannot be started. On SIGTERM or SIGINT it fades the sound out. If the supervisor is
 * then stuck in a device for 2.5 s, it saves the state and exits the process. */
struct tk_watchdog *tk_watchdog_new(struct tk_processor *processor,
                                    struct tk_control_thread *control);
void tk_watchdog_free(struct tk_watchdog *watchdog);

struct tk_signals {
    bool stop, reload;
};

/* The supervisor, every iteration: the pending signals. The call is also its heartbeat. */
struct tk_signals tk_watchdog_take_signals(struct tk_watchdog *watchdog);

#endif
