#include "cli/diagnosis.h"

#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/table.h"

enum { PATH = 1024, TEXT = 4096, NEEDED_LOCK_MB = 200, HOT_MILLICELSIUS = 80000 };

struct machine {
    const char *root;
    cJSON *findings;
    long daemon_pid; /* of a running tucketd, or 0 */
};

/* A null fix means that all is well. */
__attribute__((format(printf, 4, 5))) static void add_finding(const struct machine *machine,
                                                              const char *check, const char *fix,
                                                              const char *format, ...)
{
    char finding[TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding, sizeof finding, format, arguments);
    va_end(arguments);
    cJSON *row = tk_table_add_row(machine->findings);
    cJSON_AddStringToObject(row, "check", check);
    cJSON_AddBoolToObject(row, "ok", !fix);
    cJSON_AddStringToObject(row, "finding", finding);
    cJSON_AddStringToObject(row, "fix", fix ? fix : "");
}

/* The start of a file, without its last line end; empty if it cannot be read. */
__attribute__((format(printf, 2, 3))) static char *read_file(char text[TEXT], const char *format,
                                                             ...)
{
    char path[PATH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    FILE *file = fopen(path, "r");
    size_t size = file ? fread(text, 1, TEXT - 1, file) : 0;
    if (file)
        fclose(file);
    text[size - (size && text[size - 1] == '\n')] = '\0';
    return text;
}

/* Release it with globfree. */
static glob_t find(const struct machine *machine, const char *pattern)
{
    char rooted[PATH];
    glob_t found = {0};
    snprintf(rooted, sizeof rooted, "%s%s", machine->root, pattern);
    glob(rooted, 0, NULL, &found);
    return found;
}

static long pid_in(const struct machine *machine, const char *path)
{
    return strtol(path + strlen(machine->root) + strlen("/proc/"), NULL, 10);
}

static long find_daemon(const struct machine *machine)
{
    char name[TEXT];
    long pid = 0;
    glob_t found = find(machine, "/proc/[0-9]*/comm");
    for (size_t i = 0; i < found.gl_pathc && !pid; i++)
        if (strcmp(read_file(name, "%s", found.gl_pathv[i]), "tucketd") == 0)
            pid = pid_in(machine, found.gl_pathv[i]);
    globfree(&found);
    return pid;
}

/* The number after `label`; "unlimited" is huge, and a missing label gives -1. */
static double number_after(const char *text, const char *label)
{
    const char *at = strstr(text, label);
    if (!at)
        return -1;
    at += strlen(label) + strspn(at + strlen(label), " \t:");
    return strncmp(at, "unlimited", 9) == 0 ? 1e18 : strtod(at, NULL);
}

/* A running daemon's limits are what matter; otherwise those that one started here would get. */
static void check_limits(const struct machine *machine, const struct tk_audio_config *audio)
{
    enum { IPC_LOCK = 14, SYS_NICE = 23 }; /* capabilities that override the limits */
    char process[32] = "self", limits[TEXT], status[TEXT];
    if (machine->daemon_pid)
        snprintf(process, sizeof process, "%ld", machine->daemon_pid);
    const char *whose = machine->daemon_pid ? "tucketd" : "this login";
    read_file(limits, "%s/proc/%s/limits", machine->root, process);
    const char *mask =
        strstr(read_file(status, "%s/proc/%s/status", machine->root, process), "CapEff:");
    unsigned long long capabilities = mask ? strtoull(mask + strlen("CapEff:"), NULL, 16) : 0;

    double priority = number_after(limits, "Max realtime priority");
    if (priority >= audio->priority || capabilities >> SYS_NICE & 1)
        add_finding(machine, "priority", NULL, "%s may run in real time", whose);
    else
        add_finding(
            machine, "priority",
            "run it as the tucketd service; or join the audio group, put '@audio - rtprio 95' in "
            "/etc/security/limits.d/audio.conf and log in again",
            "%s may use real-time priority %g, and the rig asks for %d", whose, priority,
            audio->priority);

    double lock_mb = number_after(limits, "Max locked memory") / (1 << 20);
    if (lock_mb >= NEEDED_LOCK_MB || capabilities >> IPC_LOCK & 1)
        add_finding(machine, "memory lock", NULL, "%s may lock its memory", whose);
    else
        add_finding(machine, "memory lock",
                    "run it as the tucketd service; or join the audio group, put '@audio - memlock "
                    "unlimited' in /etc/security/limits.d/audio.conf and log in again",
                    "%s may lock only %.0f MB, so a page fault can interrupt the sound", whose,
                    lock_mb);
}

static void check_governor(const struct machine *machine)
{
    char governor[TEXT] = "performance";
    glob_t found = find(machine, "/sys/devices/system/cpu/cpu[0-9]*/cpufreq/scaling_governor");
    for (size_t i = 0; i < found.gl_pathc && strcmp(governor, "performance") == 0; i++)
        read_file(governor, "%s", found.gl_pathv[i]);
    if (strcmp(governor, "performance") == 0)
        add_finding(machine, "CPU governor", NULL,
                    found.gl_pathc ? "performance" : "the clock is fixed");
    else
        add_finding(
            machine, "CPU governor",
            "echo performance | sudo tee /sys/devices/system/cpu/cpu*/cpufreq/scaling_governor",
            "it is %.32s, so the first loud bar after a rest finds a slow clock", governor);
    globfree(&found);
}

/* The highest number in the files that match, or 0. */
static long highest(const struct machine *machine, const char *pattern, int base)
{
    char text[TEXT];
    long most = 0;
    glob_t found = find(machine, pattern);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        long number = strtol(read_file(text, "%s", found.gl_pathv[i]), NULL, base);
        most = number > most ? number : most;
    }
    globfree(&found);
    return most;
}

static void check_throttling(const struct machine *machine)
{
    /* A Raspberry Pi's firmware has these bits for now, and 16 bits higher for since boot. */
    enum { UNDER_VOLTAGE = 1, SLOWED = 2 | 4 | 8 };
    long flags = highest(machine, "/sys/devices/platform/soc*/*firmware/get_throttled", 16);
    long millicelsius = highest(machine, "/sys/class/thermal/thermal_zone*/temp", 10);
    flags |= flags >> 16;
    if (flags & UNDER_VOLTAGE || highest(machine, "/sys/class/hwmon/hwmon*/in0_lcrit_alarm", 10))
        add_finding(machine, "throttling",
                    "use a stronger power supply, a shorter cable or a powered hub",
                    "the supply voltage has dipped, which slows the processor");
    else if (flags & SLOWED || millicelsius >= HOT_MILLICELSIUS)
        add_finding(
            machine, "throttling", "give it a heat sink or a fan, and keep it out of stage lights",
            "the processor has been hot enough to slow down; it is at %ld C", millicelsius / 1000);
    else
        add_finding(machine, "throttling", NULL, "no sign of heat or low voltage");
}

static void check_card_owner(const struct machine *machine, const char *card, const char *id)
{
    char text[TEXT], owner[TEXT], device[PATH];
    snprintf(device, sizeof device, "%s/dev/snd/controlC%s", machine->root, strrchr(card, 'd') + 1);
    long pid = (long)number_after(read_file(text, "%s/pcm0p/sub0/status", card), "owner_pid");
    /* The owner may be one thread of its process. */
    long process =
        (long)number_after(read_file(text, "%s/proc/%ld/status", machine->root, pid), "Tgid");
    read_file(owner, "%s/proc/%ld/comm", machine->root, process > 0 ? process : pid);
    if (pid > 0 && strcmp(owner, "tucketd") != 0 && strncmp(owner, "jackd", 5) != 0)
        add_finding(
            machine, "sound card",
            "stop that program or choose another card; with PipeWire, use the user unit tucketd",
            "%s is busy: %.32s (process %ld) has it", id, *owner ? owner : "another program", pid);
    else if (pid <= 0 && access(device, W_OK) != 0)
        add_finding(machine, "sound card", "sudo adduser $USER audio, and log in again",
                    "%s may not be opened by this user", id);
    else
        add_finding(machine, "sound card", NULL, "%s is %s%.32s", id,
                    pid > 0 ? "played by " : "free", pid > 0 ? owner : "");
}

/* Whether `device`, which may be a PCM name such as hw:CARD=id,DEV=0, could mean that card. */
static bool names_card(const struct machine *machine, const char *device, const char *number,
                       const char *id)
{
    char name[PATH], cards[TEXT], heading[PATH];
    const char *colon = strchr(device, ':'), *named = strstr(device, "CARD=");
    snprintf(name, sizeof name, "%s", named ? named + 5 : colon ? colon + 1 : device);
    name[strcspn(name, ",")] = '\0';
    if (colon || strcmp(name, number) == 0)
        return strcasecmp(name, id) == 0 || strcmp(name, number) == 0;

    /* /proc/asound/cards has two lines for each, with all its names. */
    snprintf(heading, sizeof heading, "%.8s [%.32s", number, id);
    char *entry = strstr(read_file(cards, "%s/proc/asound/cards", machine->root), heading);
    char *second = entry ? strchr(entry, '\n') : NULL;
    if (second)
        second[1 + strcspn(second + 1, "\n")] = '\0';
    return entry && strcasestr(entry, name);
}

static void check_cards(const struct machine *machine, const struct tk_audio_config *audio)
{
    const char *device = audio->device;
    bool any = !device || strcmp(device, "default") == 0 || audio->system == TK_AUDIO_JACK;
    char present[TEXT] = "", id[TEXT];
    bool matched = false;
    glob_t found = find(machine, "/proc/asound/card[0-9]*/pcm0p");
    for (size_t i = 0; i < found.gl_pathc && !matched; i++) {
        char *card = found.gl_pathv[i];
        *strrchr(card, '/') = '\0';
        read_file(id, "%s/id", card);
        snprintf(present + strlen(present), sizeof present - strlen(present), " %.32s", id);
        if ((matched = any || names_card(machine, device, strrchr(card, 'd') + 1, id)))
            check_card_owner(machine, card, id);
    }
    globfree(&found);
    if (!*present)
        add_finding(machine, "sound card", "plug one in, or enable its overlay in config.txt",
                    "there is none that can play");
    else if (!matched)
        add_finding(machine, "sound card",
                    "plug it in, or set `device` in the rig's [audio] to one of those",
                    "none matches \"%.64s\"; there are:%s", device, present);
}

static void check_midi(const struct machine *machine, const struct tk_midi_config *midi)
{
    glob_t found = find(machine, "/dev/snd/seq");
    if (found.gl_pathc || midi->system == TK_MIDI_OFF || midi->system == TK_MIDI_JACK)
        add_finding(machine, "MIDI", NULL,
                    found.gl_pathc ? "ALSA's sequencer is there" : "not through ALSA");
    else
        add_finding(machine, "MIDI", "sudo modprobe snd-seq",
                    "ALSA has no sequencer, so USB keyboards and pads will not be heard");
    globfree(&found);
}

/* The inode of a UDP socket bound to the port, or 0. */
static unsigned long socket_on(const struct machine *machine, int port)
{
    unsigned long inode = 0;
    glob_t found = find(machine, "/proc/net/udp*");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *table = fopen(found.gl_pathv[i], "r");
        char line[512], local[64], number[32];
        while (table && !inode && fgets(line, sizeof line, table))
            if (sscanf(line, "%*s %*[^:]:%63s %*s %*s %*s %*s %*s %*s %*s %31s", local, number) ==
                    2 &&
                strtol(local, NULL, 16) == port)
                inode = strtoul(number, NULL, 10);
        if (table)
            fclose(table);
    }
    globfree(&found);
    return inode;
}

/* 0 if it is another user's, whose descriptors cannot be seen. */
static long socket_owner(const struct machine *machine, unsigned long inode)
{
    char wanted[64], link[64];
    int length = snprintf(wanted, sizeof wanted, "socket:[%lu]", inode);
    long pid = 0;
    glob_t found = find(machine, "/proc/[0-9]*/fd/*");
    for (size_t i = 0; i < found.gl_pathc && !pid; i++)
        if (readlink(found.gl_pathv[i], link, sizeof link) == length &&
            memcmp(link, wanted, (size_t)length) == 0)
            pid = pid_in(machine, found.gl_pathv[i]);
    globfree(&found);
    return pid;
}

static void check_port(const struct machine *machine, const struct tk_osc_config *osc)
{
    char owner[TEXT];
    unsigned long inode = osc->port ? socket_on(machine, osc->port) : 0;
    long pid = inode ? socket_owner(machine, inode) : 0;
    read_file(owner, "%s/proc/%ld/comm", machine->root, pid);
    bool ours = pid ? strcmp(owner, "tucketd") == 0 : machine->daemon_pid != 0;
    bool local = strncmp(osc->listen, "127.", 4) == 0 || strcmp(osc->listen, "::1") == 0;
    if (!osc->port)
        add_finding(machine, "OSC port", NULL, "OSC is turned off");
    else if (inode && !ours)
        add_finding(machine, "OSC port",
                    "stop that program, or set another `port` in the rig's [osc]",
                    "%d is busy: %.32s has it", osc->port, pid ? owner : "another user's program");
    else
        add_finding(machine, "OSC port", NULL, "%d is %s%s", osc->port,
                    inode ? "tucketd's" : "free",
                    local ? "; a tablet needs `listen = any` in the rig's [osc]" : "");
}

cJSON *tk_diagnose(const char *root, const struct tk_devices *devices,
                   const struct tk_osc_config *osc)
{
    struct machine machine = {.root = root, .findings = cJSON_CreateArray(), .daemon_pid = 0};
    machine.daemon_pid = find_daemon(&machine);
    check_limits(&machine, &devices->audio);
    check_governor(&machine);
    check_throttling(&machine);
    check_cards(&machine, &devices->audio);
    check_midi(&machine, &devices->midi);
    check_port(&machine, osc);
    return machine.findings;
}
