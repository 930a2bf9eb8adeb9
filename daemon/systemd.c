#include "daemon/systemd.h"

#include "config.h"

#ifdef HAVE_SYSTEMD

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

void tk_systemd_notify(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    line[strcspn(line, "\n")] = '\0'; /* a device's name must not start a report of its own */
    sd_notify(0, line);
}

double tk_systemd_watchdog_s(void)
{
    uint64_t microseconds;
    return sd_watchdog_enabled(0, &microseconds) > 0 ? 1e-6 * (double)microseconds : 0;
}

#else

void tk_systemd_notify(const char *format, ...)
{
    (void)format;
}

double tk_systemd_watchdog_s(void)
{
    return 0;
}

#endif
