#include "tests/fuzz/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>

/* Files name other files. The linker sends every open() here, so that an input can reach only the
 * seeds in the working directory. */
int open_seed(const char *path, int flags, ...) __asm__("__wrap_open");

int open_seed(const char *path, int flags, ...)
{
    if (!strchr(path, '/') || strcmp(path, "/dev/null") == 0)
        return openat(AT_FDCWD, path, flags, 0600);
    errno = EACCES;
    return -1;
}

const struct tk_rig *band(void)
{
    static struct tk_rig *rig;
    struct tk_error error;
    if (!rig)
        rig = tk_rig_open("band", NULL, &error);
    require(rig != NULL);
    return rig;
}

void judge_event(const struct tk_event *event)
{
    if (event->type == TK_EVENT_MIDI)
        require(event->midi[0] >= 0x80 && event->midi[1] < 0x80 && event->midi[2] < 0x80);
    require(event->port < TK_MIDI_PORTS);
    if (event->type == TK_EVENT_SYSEX)
        require(fabsf(event->sysex.value) < 130 && event->sysex.key < 128 &&
                event->sysex.number < 128);
    if (event->type != TK_EVENT_PARAM)
        return;
    require(event->target < band()->target_count && event->param < TK_PARAM_COUNT &&
            band()->targets[event->target].takes[event->param] && event->argument_count <= 3);
    for (int i = 0; i < event->argument_count; i++)
        require(isfinite(event->arguments[i]));
}

void judge_sequence(bool succeeded, struct tk_sequence *sequence, const struct tk_error *error)
{
    if (judged(succeeded, error)) {
        double seconds = 0;
        for (int i = 0; i < sequence->count; i++) {
            require(sequence->events[i].seconds >= seconds && sequence->events[i].mark == 0);
            seconds = sequence->events[i].seconds;
            judge_event(&sequence->events[i].event);
        }
        require(seconds <= sequence->seconds && sequence->seconds <= TK_MAX_SECONDS);
    }
    tk_sequence_free(sequence);
}

void judge_bore(bool succeeded, struct tk_bore *bore, const struct tk_error *error)
{
    if (judged(succeeded, error)) {
        require(bore->point_count >= 2 && tk_bore_longest(bore) <= TK_MAX_BORE_LENGTH_M + 1e-6);
        for (int i = 0; i < bore->point_count; i++)
            require(bore->points[i].radius_m >= TK_MIN_BORE_RADIUS_M &&
                    (i == 0 || bore->points[i].position_m >= bore->points[i - 1].position_m));
    }
    tk_bore_free(bore);
}
