/* tucketd: its command line. */
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "daemon/log.h"
#include "daemon/realtime.h"
#include "daemon/supervisor.h"
#include "daemon/watchdog.h"
#include "devices/jack_library.h"

enum { DONE, FAILED, MISUSED, PLAY };

static const char help[] =
    "Usage: tucketd [OPTION]...\n"
    "Play physically modelled drums and brass: MIDI and OSC in, JACK, PipeWire or ALSA out.\n"
    "\n"
    "  --rig RIG                a built-in rig or a file (default: band)\n"
    "  --set SECTION.KEY=VALUE  overrides a key of the rig; may be repeated\n"
    "  --audio SYSTEM           jack, pipewire, alsa, or auto for the first that works\n"
    "  --device NAME            the ALSA card or PCM (default: the best card)\n"
    "  --osc-port PORT          the UDP port for OSC (default: 8000; 0 for none)\n"
    "  --state DIR              where settings are kept (default: ~/.local/state/tucket)\n"
    "  --help, --version\n"
    "\n"
    "It stays in the foreground. SIGHUP reloads the rig; SIGTERM fades out and exits.\n"
    "See tucketd(8).\n";

struct arguments {
    const char *rig, *state;
    char **settings; /* with room for one for each argument, and the null */
    int setting_count;
};

static int misused(const char *what)
{
    if (what)
        fprintf(stderr, "tucketd: %s\n", what);
    fputs("Try 'tucketd --help'.\n", stderr);
    return MISUSED;
}

static int set(struct arguments *arguments, const char *key, const char *value)
{
    char *setting;
    if (asprintf(&setting, "%s%s", key, value) < 0)
        return FAILED;
    arguments->settings[arguments->setting_count++] = setting;
    return PLAY;
}

static bool is_port(const char *text)
{
    char *end;
    long port = strtol(text, &end, 10);
    return end != text && !*end && port >= 0 && port <= 65535;
}

static int take_option(struct arguments *arguments, int option, const char *value)
{
    switch (option) {
    case 'r':
        arguments->rig = value;
        return PLAY;
    case 's':
        return strchr(value, '=') ? set(arguments, "", value)
                                  : misused("--set takes SECTION.KEY=VALUE");
    case 'a':
        if (strcmp(value, "auto") != 0 && strcmp(value, "jack") != 0 &&
            strcmp(value, "alsa") != 0 && strcmp(value, "pipewire") != 0)
            return misused("--audio takes auto, jack, pipewire or alsa");
        return set(arguments, "audio.system=", value);
    case 'd':
        return set(arguments, "audio.device=", value);
    case 'p':
        return is_port(value) ? set(arguments, "osc.port=", value)
                              : misused("--osc-port takes a number from 0 to 65535");
    case 't':
        arguments->state = value;
        return *value ? PLAY : misused("--state takes a directory");
    case 'h':
    case 'v':
        fputs(option == 'h' ? help : "tucketd " PACKAGE_VERSION "\n", stdout);
        return fflush(stdout) == 0 ? DONE : FAILED;
    default:
        return misused(NULL);
    }
}

static int read_arguments(struct arguments *arguments, int argc, char **argv)
{
    static const struct option options[] = {{"rig", required_argument, NULL, 'r'},
                                            {"set", required_argument, NULL, 's'},
                                            {"audio", required_argument, NULL, 'a'},
                                            {"device", required_argument, NULL, 'd'},
                                            {"osc-port", required_argument, NULL, 'p'},
                                            {"state", required_argument, NULL, 't'},
                                            {"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'v'},
                                            {0}};
    int status = PLAY;
    for (int option;
         status == PLAY && (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        status = take_option(arguments, option, optarg);
    return status == PLAY && optind < argc ? misused("a rig is named with --rig") : status;
}

/* systemd's, or else the one of the XDG Base Directory Specification. */
static const char *default_state(char path[PATH_MAX])
{
    const char *service = getenv("STATE_DIRECTORY"), *base = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (service && *service)
        snprintf(path, PATH_MAX, "%.*s", (int)strcspn(service, ":"), service);
    else if (base && *base == '/')
        snprintf(path, PATH_MAX, "%s/tucket", base);
    else if (home && *home)
        snprintf(path, PATH_MAX, "%s/.local/state/tucket", home);
    else
        return "/var/lib/tucket";
    return path;
}

static int play(const struct arguments *arguments)
{
    setenv("LIBASOUND_THREAD_SAFE", "0", true); /* or the audio thread would take its lock */
    tk_jack_library_prepare();
    tk_realtime_prepare();
    tk_watchdog_block_signals();
    char state[PATH_MAX];
    struct tk_daemon_options options = {.rig = arguments->rig,
                                        .settings = (const char *const *)arguments->settings,
                                        .state_directory = arguments->state ? arguments->state
                                                                            : default_state(state),
                                        .jack = tk_jack_new(),
                                        .alsa = tk_alsa_new()};
    struct tk_error error;
    bool played =
        options.jack && options.alsa ? tk_supervise(&options, &error) : tk_fail_memory(&error);
    if (!played)
        tk_log_warning("%s", error.text);
    if (options.jack)
        options.jack->ops->free(options.jack);
    if (options.alsa)
        options.alsa->ops->free(options.alsa);
    return played ? DONE : FAILED;
}

int main(int argc, char **argv)
{
    struct arguments arguments = {.rig = "band", .settings = calloc(argc + 1, sizeof(char *))};
    int status = arguments.settings ? read_arguments(&arguments, argc, argv) : FAILED;
    if (status == PLAY)
        status = play(&arguments);
    for (int i = 0; i < arguments.setting_count; i++)
        free(arguments.settings[i]);
    free(arguments.settings);
    return status;
}
