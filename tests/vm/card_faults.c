/* Preloaded, this makes a card fail with a real driver's error. While the file /run/card-faults/ID
 * holds "open ERRNO" or "prepare ERRNO", that step fails for the playback PCM of the card ID. */
#include <dlfcn.h>
#include <errno.h>
#include <sound/asound.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void read_line(const char *path, char line[64])
{
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, 64, file))
        *line = '\0';
    line[strcspn(line, "\n")] = '\0';
    if (file)
        fclose(file);
}

static int fault_of(int descriptor, const char *step)
{
    static const char prefix[] = "/dev/snd/pcmC";
    char path[128], device[64] = "", line[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    if (readlink(path, device, sizeof device - 1) < 0 ||
        strncmp(device, prefix, strlen(prefix)) != 0 || device[strlen(device) - 1] != 'p')
        return 0;
    snprintf(path, sizeof path, "/proc/asound/card%ld/id",
             strtol(device + strlen(prefix), NULL, 10));
    read_line(path, line);
    snprintf(path, sizeof path, "/run/card-faults/%s", line);
    read_line(path, line);
    return strncmp(line, step, strlen(step)) == 0 ? (int)strtol(line + strlen(step), NULL, 10) : 0;
}

/* alsa-lib asks for a PCM's description straight after opening it, and fails the open with it. */
int ioctl(int descriptor, unsigned long request, ...)
{
    static int (*next)(int, unsigned long, void *);
    if (!next)
        next = dlsym(RTLD_NEXT, "ioctl");
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    int fault = request == SNDRV_PCM_IOCTL_INFO      ? fault_of(descriptor, "open")
                : request == SNDRV_PCM_IOCTL_PREPARE ? fault_of(descriptor, "prepare")
                                                     : 0;
    if (!fault)
        return next(descriptor, request, argument);
    errno = fault;
    return -1;
}
