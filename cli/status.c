/* tucket status: asks a running daemon how it is, over OSC. */
#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/status_query.h"
#include "cli/status_text.h"
#include "engine/rig/rig.h"

extern const struct tk_command tk_command_status;

enum { DEFAULT_PORT = 8000 };

struct options {
    const char *host, *rig;
    int port; /* 0 if it is not given */
    bool json, watch;
};

static bool find_endpoints(const struct options *options, struct tk_endpoints *endpoints,
                           struct tk_error *error)
{
    struct tk_osc_config config = {.port = DEFAULT_PORT, .listen = "::"};
    if (options->rig) {
        struct tk_rig *rig = tk_rig_open(options->rig, NULL, error);
        bool read = rig && tk_osc_config_read(rig->ini, &config, error);
        tk_rig_free(rig);
        if (!read)
            return false;
    }
    int port = options->port ? options->port : config.port;
    if (port == 0)
        return tk_fail(error, ((struct tk_place){options->rig, 0}), "OSC is off: its port is 0");
    return tk_endpoints_find(endpoints, options->host ? options->host : config.listen, port, error);
}

static void print(const cJSON *report, const struct options *options)
{
    if (!options->json) {
        tk_status_print(report, stdout);
        return;
    }
    char *text = options->watch ? cJSON_PrintUnformatted(report) : cJSON_Print(report);
    puts(text ? text : "{}");
    free(text);
}

/* Until it is interrupted, or nobody reads what it writes. */
static int watch(const struct tk_endpoints *endpoints, const struct options *options)
{
    do {
        struct tk_error error;
        cJSON *report = tk_status_query(endpoints, &error);
        if (!options->json)
            fputs(isatty(STDOUT_FILENO) ? "\033[H\033[J" : "\n", stdout);
        if (!report && (report = cJSON_CreateObject())) {
            cJSON_AddFalseToObject(report, "playing");
            cJSON_AddStringToObject(report, "problem", error.text);
        }
        print(report, options);
        cJSON_Delete(report);
    } while (fflush(stdout) == 0 && sleep(1) == 0);
    return TK_EXIT_FAILED;
}

static int read_options(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {
        {"host", required_argument, NULL, 'H'}, {"osc-port", required_argument, NULL, 'p'},
        {"rig", required_argument, NULL, 'r'},  {"json", no_argument, NULL, 'j'},
        {"watch", no_argument, NULL, 'w'},      {0}};
    const struct tk_command *self = &tk_command_status;
    for (int option; (option = getopt_long(argc, argv, "w", known, NULL)) != -1;) {
        if (option == '?')
            return tk_command_misused(self, NULL);
        options->json |= option == 'j';
        options->watch |= option == 'w';
        options->host = option == 'H' ? optarg : options->host;
        options->rig = option == 'r' ? optarg : options->rig;
        if (option != 'p')
            continue;
        char *end;
        long port = strtol(optarg, &end, 10);
        if (*end || port < 1 || port > UINT16_MAX)
            return tk_command_misused(self, "--osc-port takes a number from 1 to 65535");
        options->port = (int)port;
    }
    return optind < argc ? tk_command_misused(self, "unexpected \"%s\"", argv[optind])
                         : TK_EXIT_DONE;
}

static int run(int argc, char **argv)
{
    struct options options = {0};
    int status = read_options(argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    struct tk_error error;
    struct tk_endpoints endpoints = {0};
    if (!find_endpoints(&options, &endpoints, &error))
        return tk_command_fail(&error);
    if (options.watch)
        return watch(&endpoints, &options);
    cJSON *report = tk_status_query(&endpoints, &error);
    if (!report)
        return tk_command_fail(&error);
    print(report, &options);
    cJSON_Delete(report);
    return TK_EXIT_DONE;
}

const struct tk_command tk_command_status = {
    .name = "status",
    .summary = "Show how a running daemon is doing",
    .help = "Usage: tucket status [OPTION]...\n"
            "Show a running daemon's back end, load, dropouts, voices, MIDI devices and clients.\n"
            "\n"
            "  --osc-port PORT  the daemon's port (default: 8000)\n"
            "  --host HOST      the daemon's machine (default: every address of this one)\n"
            "  --rig RIG        take the port and address from this rig's [osc]\n"
            "  -w, --watch      show it again every second, until interrupted\n"
            "  --json           print JSON; with --watch, one object a line\n"
            "\n"
            "The exit status is 0 if the daemon answers, whether or not it is playing.\n",
    .run = run,
};
