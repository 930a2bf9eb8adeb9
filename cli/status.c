/* tucket status: asks a running daemon how it is, over OSC. */
#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/remote.h"
#include "cli/status_text.h"

extern const struct tk_command tk_command_status;

struct options {
    struct tk_remote_options remote;
    bool json, watch;
};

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
    static const struct option known[] = {TK_REMOTE_OPTIONS,
                                          {"json", no_argument, NULL, 'j'},
                                          {"watch", no_argument, NULL, 'w'},
                                          {0}};
    const struct tk_command *self = &tk_command_status;
    for (int option; (option = getopt_long(argc, argv, "w", known, NULL)) != -1;) {
        if (tk_remote_option(self, option, &options->remote) != TK_EXIT_DONE)
            return TK_EXIT_USAGE;
        options->json |= option == 'j';
        options->watch |= option == 'w';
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
    if (!tk_remote_find(&options.remote, &endpoints, &error))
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
            "\n" TK_REMOTE_HELP "  -w, --watch      show it again every second, until interrupted\n"
            "  --json           print JSON; with --watch, one object a line\n"
            "\n"
            "The exit status is 0 if the daemon answers, whether or not it is playing.\n",
    .run = run,
};
