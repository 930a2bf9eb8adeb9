/* Reports to systemd. They do nothing elsewhere, or in a build without libsystemd. Any thread but
 * the audio thread. */
#ifndef TK_DAEMON_SYSTEMD_H
#define TK_DAEMON_SYSTEMD_H

/* As sd_notify(3): "READY=1", "STATUS=..." and so on. */
void tk_systemd_notify(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The time within which the watchdog must be fed, or 0. */
double tk_systemd_watchdog_s(void);

#endif
