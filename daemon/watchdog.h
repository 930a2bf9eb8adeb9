/* A thread that waits for nothing else: it takes the signals, and feeds systemd's watchdog while
 * sound is being made or a device is being waited for. */
#ifndef TK_DAEMON_WATCHDOG_H
#define TK_DAEMON_WATCHDOG_H

#include "daemon/control_thread.h"
#include "daemon/processor.h"

struct tk_watchdog;

/* Before any other thread exists, so that all of them leave the signals to the sentry. */
void tk_watchdog_block_signals(void);

/* Null if it cannot be started. After SIGTERM or SIGINT it fades the sound, and if it is not freed
 * within seconds, since a device holds the supervisor up, it saves the state and ends the process.
 */
struct tk_watchdog *tk_watchdog_new(struct tk_processor *processor,
                                    struct tk_control_thread *control);
void tk_watchdog_free(struct tk_watchdog *watchdog);

struct tk_signals {
    bool stop, reload;
};

/* The supervisor, each time round: what the signals ask for. It also shows the supervisor alive. */
struct tk_signals tk_watchdog_take_signals(struct tk_watchdog *watchdog);

#endif
