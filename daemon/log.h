/* Lines on standard error, marked with their priority if that is the journal. Any thread but the
 * audio thread. Whatever goes wrong, the log cannot fill a disk: past a burst, lines are counted
 * and dropped. */
#ifndef TK_DAEMON_LOG_H
#define TK_DAEMON_LOG_H

#include "osc/server.h"

void tk_log(enum tk_log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define tk_log_info(...) tk_log(TK_LOG_INFO, __VA_ARGS__)
#define tk_log_warning(...) tk_log(TK_LOG_WARNING, __VA_ARGS__)

#endif
