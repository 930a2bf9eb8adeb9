#include "daemon/din.h"

#include <asm/termbits.h> /* termios2: <termios.h> has no way to ask for MIDI's rate */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/realtime.h"

enum { MIDI_BAUD = 31250, WAIT_MS = 100 };

#define RETRY_S 1.0

struct tk_din {
    struct tk_event_queue *queue;
    char path[PATH_MAX]; /* empty for none */
    int port;            /* -1 while it is closed */
    int failure;         /* the errno of the last try */
    double retry_s;
    pthread_t thread;
    atomic_bool stopping, lost;
};

static void *read_port(void *self)
{
    struct tk_din *din = self;
    while (!din->stopping && !din->lost) {
        if (poll(&(struct pollfd){.fd = din->port, .events = POLLIN}, 1, WAIT_MS) <= 0)
            continue;
        uint8_t bytes[256];
        ssize_t size = read(din->port, bytes, sizeof bytes);
        if (size > 0)
            tk_event_queue_midi(din->queue, TK_DIN_INPUT, bytes, (size_t)size, tk_now());
        else
            din->lost = size == 0 || (errno != EAGAIN && errno != EINTR);
    }
    tk_event_queue_midi_gone(din->queue, TK_DIN_INPUT, tk_now());
    return NULL;
}

/* Eight raw bits. A plug that is being pushed in gives breaks and bad frames, which are no data. */
static bool set_up_port(int port)
{
    struct termios2 settings = {.c_iflag = IGNBRK | IGNPAR | INPCK,
                                .c_cflag = BOTHER | CS8 | CREAD | CLOCAL,
                                .c_cc[VMIN] = 1,
                                .c_ispeed = MIDI_BAUD,
                                .c_ospeed = MIDI_BAUD};
    return ioctl(port, TCSETSF2, &settings) == 0;
}

static void open_port(struct tk_din *din, int priority)
{
    din->stopping = din->lost = false;
    din->port = open(din->path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    int failure = din->port >= 0 && set_up_port(din->port)
                      ? pthread_create(&din->thread, NULL, read_port, din)
                      : errno;
    if (!failure) {
        tk_log_info("MIDI: hearing %s", din->path);
        if (priority > 0)
            tk_realtime_promote(din->thread, priority);
    } else {
        if (failure != din->failure)
            tk_log_warning("MIDI: %s cannot be read: %s", din->path, strerror(failure));
        if (din->port >= 0)
            close(din->port);
        din->port = -1;
    }
    din->failure = failure;
}

static void close_port(struct tk_din *din)
{
    if (din->port < 0)
        return;
    din->stopping = true;
    pthread_join(din->thread, NULL);
    close(din->port);
    din->port = -1;
    tk_log_info("MIDI: no longer hearing %s", din->path);
}

struct tk_din *tk_din_new(struct tk_event_queue *queue)
{
    struct tk_din *din = calloc(1, sizeof *din);
    if (din) {
        din->queue = queue;
        din->port = -1;
    }
    return din;
}

void tk_din_free(struct tk_din *din)
{
    if (din)
        close_port(din);
    free(din);
}

void tk_din_poll(struct tk_din *din, const struct tk_devices *devices, double now_s)
{
    const char *wanted = devices->midi.din ? devices->midi.din : "";
    if (strncmp(wanted, din->path, sizeof din->path - 1) != 0) {
        close_port(din);
        snprintf(din->path, sizeof din->path, "%s", wanted);
        din->retry_s = din->failure = 0;
    }
    if (din->lost)
        close_port(din);
    if (*din->path && din->port < 0 && now_s >= din->retry_s) {
        din->retry_s = now_s + RETRY_S;
        open_port(din, devices->audio.priority);
    }
}

void tk_din_list(const struct tk_din *din, struct tk_host_status *status)
{
    if (din->port >= 0 && status->midi_device_count < TK_MAX_STATUS_DEVICES)
        snprintf(status->midi_devices[status->midi_device_count++], sizeof *status->midi_devices,
                 "five-pin MIDI");
    if (din->failure && !*status->problem)
        snprintf(status->problem, sizeof status->problem, "five-pin MIDI cannot be read: %s",
                 din->failure == ENOTTY ? "that is no serial port" : strerror(din->failure));
}
