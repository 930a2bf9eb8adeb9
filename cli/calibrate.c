/* tucket calibrate: has a running daemon listen to its pads, and shows what it hears. */
#include <string.h>
#include <unistd.h>

#include "cli/remote.h"
#include "cli/status_text.h"

extern const struct tk_command tk_command_calibrate;

enum { ASK_EVERY_US = 150000, WAIT_MS = 500, TRIES = 6 };

/* The caller deletes it. Null if the daemon no longer answers. */
static cJSON *ask(int socket)
{
    for (int i = 0; i < TRIES; i++) {
        usleep(ASK_EVERY_US);
        tk_remote_send(socket, &(struct tk_message){.address = "/tucket/status"});
        for (struct tk_message message; tk_remote_receive(socket, WAIT_MS, &message);)
            if (message.text && strcmp(message.address, "/tucket/report") == 0)
                return cJSON_Parse(message.text);
    }
    return NULL;
}

static const char *calibration_of(const cJSON *report)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(report, "calibration"));
    return text ? text : "";
}

static void print_calibration(const cJSON *report)
{
    struct tk_error clean; /* of control characters */
    tk_error_set(&clean, TK_NOWHERE, "%s", calibration_of(report));
    puts(clean.text);
}

static void print_new_strokes(const cJSON *before, const cJSON *report)
{
    const cJSON *inputs = cJSON_GetObjectItem(report, "inputs");
    for (int i = 0; i < cJSON_GetArraySize(inputs); i++) {
        const cJSON *input = cJSON_GetArrayItem(inputs, i);
        const cJSON *was = cJSON_GetArrayItem(cJSON_GetObjectItem(before, "inputs"), i);
        if (!cJSON_Compare(cJSON_GetObjectItem(input, "strokes"),
                           cJSON_GetObjectItem(was, "strokes"), true))
            tk_status_print_input(input, stdout);
    }
}

/* Replaces the report with each later one, until the daemon has finished. */
static bool follow(int socket, cJSON **report, struct tk_error *error)
{
    if (*report && cJSON_GetArraySize(cJSON_GetObjectItem(*report, "inputs")) == 0)
        return tk_fail(error, TK_NOWHERE,
                       "no part has an input; give one, as in `tucket send /kit/snare/input 1`");
    tk_remote_send(
        socket, &(struct tk_message){.address = "/tucket/calibrate", .count = 1, .numbers = {1}});
    for (bool first = true; *report; first = false) {
        cJSON *next = ask(socket);
        if (first)
            print_calibration(next);
        print_new_strokes(*report, next);
        fflush(stdout);
        cJSON_Delete(*report);
        if ((*report = next) && !cJSON_IsTrue(cJSON_GetObjectItem(next, "calibrating")))
            return true;
    }
    return tk_fail(error, TK_NOWHERE, "tucketd no longer answers");
}

static int run(int argc, char **argv)
{
    struct tk_remote_options options = {0};
    int status = tk_remote_read_options(&tk_command_calibrate, argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    if (optind < argc)
        return tk_command_misused(&tk_command_calibrate, "unexpected \"%s\"", argv[optind]);
    struct tk_error error;
    int socket = tk_remote_connect(&options, &error);
    if (socket < 0)
        return tk_command_fail(&error);
    cJSON *report = ask(socket);
    bool done = follow(socket, &report, &error);
    if (done) {
        print_calibration(report);
        tk_status_print_inputs(report, stdout);
        done = strstr(calibration_of(report), " is set") ||
               tk_fail(&error, TK_NOWHERE, "no pad was calibrated");
    }
    cJSON_Delete(report);
    close(socket);
    return done ? TK_EXIT_DONE : tk_command_fail(&error);
}

const struct tk_command tk_command_calibrate = {
    .name = "calibrate",
    .summary = "Set the threshold and sensitivity of pads by playing them",
    .help = "Usage: tucket calibrate [OPTION]...\n"
            "A running daemon listens for ten seconds while you play its pads softly and hard.\n"
            "It sets and keeps the threshold and sensitivity of each that was played.\n"
            "\n" TK_REMOTE_HELP,
    .run = run,
};
