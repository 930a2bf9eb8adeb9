#include "cli/diagnosis.h"

#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/device_list.h"
#include "cli/status_query.h"
#include "cli/table.h"
#include "devices/system_file.h"

enum { TEXT = TK_SYSTEM_TEXT, NEEDED_LOCK_MB = 200, HOT_MILLICELSIUS = 80000 };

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

static long pid_in(const struct machine *machine, const char *path)
{
    return strtol(path + strlen(machine->root) + strlen("/proc/"), NULL, 10);
}

static long find_daemon(const struct machine *machine)
{
    char name[TEXT];
    long pid = 0;
    glob_t found = tk_system_file_find("%s/proc/[0-9]*/comm", machine->root);
    for (size_t i = 0; i < found.gl_pathc && !pid; i++)
        if (strcmp(tk_system_file_read(name, "%s", found.gl_pathv[i]), "tucketd") == 0)
            pid = pid_in(machine, found.gl_pathv[i]);
    globfree(&found);
    return pid;
}

/* RealtimeKit grants a priority that the limits do not show. */
static bool has_realtime_thread(const struct machine *machine)
{
    glob_t found = tk_system_file_find("/proc/%ld/task/*", machine->daemon_pid);
    struct sched_param schedule = {0};
    for (size_t i = 0; !*machine->root && i < found.gl_pathc && !schedule.sched_priority; i++)
        sched_getparam((pid_t)strtol(strrchr(found.gl_pathv[i], '/') + 1, NULL, 10), &schedule);
    globfree(&found);
    return schedule.sched_priority > 0;
}

/* A running daemon's limits are what matter; otherwise those that one started here would get. */
static void check_limits(const struct machine *machine, const struct tk_audio_config *audio)
{
    enum { IPC_LOCK = 14, SYS_NICE = 23 }; /* capabilities that override the limits */
    char process[32] = "self", limits[TEXT], status[TEXT];
    if (machine->daemon_pid)
        snprintf(process, sizeof process, "%ld", machine->daemon_pid);
    const char *whose = machine->daemon_pid ? "tucketd" : "this login";
    tk_system_file_read(limits, "%s/proc/%s/limits", machine->root, process);
    const char *mask =
        strstr(tk_system_file_read(status, "%s/proc/%s/status", machine->root, process), "CapEff:");
    unsigned long long capabilities = mask ? strtoull(mask + strlen("CapEff:"), NULL, 16) : 0;

    double priority = tk_system_file_number(limits, "Max realtime priority");
    if (priority >= audio->priority || capabilities >> SYS_NICE & 1 || has_realtime_thread(machine))
        add_finding(machine, "priority", NULL, "%s may run in real time", whose);
    else
        add_finding(
            machine, "priority",
            "run it as the tucketd service; or join the audio group, put '@audio - rtprio 95' in "
            "/etc/security/limits.d/audio.conf and log in again",
            "%s may use real-time priority %g, and the rig asks for %d", whose, priority,
            audio->priority);

    double lock_mb = tk_system_file_number(limits, "Max locked memory") / (1 << 20);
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
    glob_t found = tk_system_file_find(
        "%s/sys/devices/system/cpu/cpu[0-9]*/cpufreq/scaling_governor", machine->root);
    for (size_t i = 0; i < found.gl_pathc && strcmp(governor, "performance") == 0; i++)
        tk_system_file_read(governor, "%s", found.gl_pathv[i]);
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
    glob_t found = tk_system_file_find("%s%s", machine->root, pattern);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        long number = strtol(tk_system_file_read(text, "%s", found.gl_pathv[i]), NULL, base);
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

/* The fix for a problem as the daemon words it. */
static const char *fix_for(const char *problem)
{
    static const struct {
        const char *words, *fix;
    } fixes[] = {
        {"pipewire-jack", "sudo apt install pipewire-jack"},
        {"may not open", "sudo adduser $USER audio, and log in again"},
        {"pipewire holds", "on a desktop, run tucketd in your own session and name no `device`"},
        {"is busy", "stop that program, or choose another card; with PipeWire, use the user unit"},
        {"is late: PipeWire", "pw-metadata -n settings shows whether a quantum is forced"},
        {"is late", "name the card itself as `device`, or raise `period` to what it grants"},
        {TK_NO_SINK, "plug in a card, and choose it in the desktop's sound settings"},
        {"connected to nothing",
         "connect them, or correct `left` and `right` in the rig's [audio]"},
        {"no ALSA device", "plug it in, or set `device` in the rig's [audio] to one of those"},
        {"no sound card", "plug one in, or enable its overlay in config.txt"},
        {"no display", "plug in a USB card, or a display that has speakers"},
        {"cannot be saved", "make room on the disk, or stop the other tucketd"},
    };
    for (size_t i = 0; i < sizeof fixes / sizeof *fixes; i++)
        if (strstr(problem, fixes[i].words))
            return fixes[i].fix;
    return "`tucket list devices` shows every output, and `journalctl -u tucketd` the log";
}

static const char *text_of(const cJSON *object, const char *name)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(object, name));
    return text ? text : "";
}

/* A running daemon may be another user's, with other servers and rights, so its word is taken. */
static bool check_daemons_output(const struct machine *machine, const struct tk_osc_config *osc)
{
    struct tk_endpoints endpoints;
    struct tk_error ignored;
    if (*machine->root || !machine->daemon_pid || !osc->port ||
        !tk_endpoints_find(&endpoints, "::", osc->port, &ignored))
        return false;
    cJSON *report = tk_status_query(&endpoints, &ignored);
    const cJSON *audio = cJSON_GetObjectItem(report, "audio");
    const char *problem = text_of(report, "problem");
    if (cJSON_IsTrue(cJSON_GetObjectItem(report, "playing")))
        add_finding(machine, "sound card", *problem ? fix_for(problem) : NULL,
                    "tucketd plays on %s %s%s%s", text_of(audio, "backend"),
                    text_of(audio, "device"), *problem ? ", but " : "", problem);
    else if (report)
        add_finding(machine, "sound card", fix_for(problem), "tucketd is waiting: %s", problem);
    bool answered = report != NULL;
    cJSON_Delete(report);
    return answered;
}

static void check_output(const struct machine *machine, const struct tk_audio_config *audio)
{
    struct tk_audio_config config = *audio;
    if (*machine->root && config.system != TK_AUDIO_ALSA) /* a copy shows cards, but no servers */
        config.system = TK_AUDIO_AUTO;
    struct tk_audio_outputs outputs;
    struct tk_device_trial trial = {.root = machine->root, .config = &config};
    struct tk_error reasons;
    tk_audio_outputs_list(machine->root, &config, &outputs);
    const struct tk_audio_output *output =
        tk_audio_outputs_choose(&outputs, tk_device_try, &trial, &reasons);
    if (!output) {
        add_finding(machine, "sound card", fix_for(reasons.text), "tucketd would wait: %s",
                    reasons.text);
        return;
    }
    const char *problem = trial.probe.no_sink ? "it " TK_NO_SINK : trial.probe.warning;
    add_finding(machine, "sound card", *problem ? fix_for(problem) : NULL,
                "tucketd would play on %s %s (%s; %s)%s%s", tk_audio_output_system(output),
                trial.probe.device, tk_device_kind(output), trial.probe.stream,
                *problem ? ", but " : "", problem);
}

static void check_midi(const struct machine *machine, const struct tk_midi_config *midi)
{
    glob_t found = tk_system_file_find("%s/dev/snd/seq", machine->root);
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
    glob_t found = tk_system_file_find("%s/proc/net/udp*", machine->root);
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
    glob_t found = tk_system_file_find("%s/proc/[0-9]*/fd/*", machine->root);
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
    tk_system_file_read(owner, "%s/proc/%ld/comm", machine->root, pid);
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
    if (!check_daemons_output(&machine, osc))
        check_output(&machine, &devices->audio);
    check_midi(&machine, &devices->midi);
    check_port(&machine, osc);
    return machine.findings;
}
