/* tucket monitor: each message that a running daemon gets, and what became of it. */
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/remote.h"

extern const struct tk_command tk_command_monitor;

enum { WAIT_MS = 200, LOST_AFTER_S = 3 };

static time_t seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

/* No control character reaches the terminal. */
static void print_line(const char *text)
{
    struct tk_error clean;
    tk_error_set(&clean, TK_NOWHERE, "%s", text);
    puts(clean.text);
}

static void describe_state(const char *text, struct tk_error *state)
{
    cJSON *report = cJSON_Parse(text);
    const char *problem = cJSON_GetStringValue(cJSON_GetObjectItem(report, "problem"));
    const cJSON *devices = cJSON_GetObjectItem(cJSON_GetObjectItem(report, "midi"), "devices");
    int count = cJSON_GetArraySize(devices);
    tk_error_set(
        state, TK_NOWHERE, "tucketd %s, with %d MIDI device%s%s%s",
        cJSON_IsTrue(cJSON_GetObjectItem(report, "playing")) ? "is playing" : "is NOT PLAYING",
        count, count == 1 ? "" : "s", problem && *problem ? ": " : "", problem ? problem : "");
    cJSON_Delete(report);
}

/* Until it is interrupted, or nobody reads what it writes. */
static void follow(int socket)
{
    struct tk_error shown = {""}, state = {""};
    for (time_t asked = 0, heard = seconds(); fflush(stdout) == 0;) {
        if (asked != seconds()) {
            asked = seconds();
            tk_remote_send(socket, &(struct tk_message){.address = "/tucket/monitor"});
            tk_remote_send(socket, &(struct tk_message){.address = "/tucket/status"});
        }
        struct tk_message message;
        if (tk_remote_receive(socket, WAIT_MS, &message) && message.text) {
            heard = seconds();
            if (strcmp(message.address, "/tucket/report") == 0)
                describe_state(message.text, &state);
            else
                print_line(message.text);
        } else if (seconds() - heard > LOST_AFTER_S) {
            tk_error_set(&state, TK_NOWHERE, "tucketd does not answer");
        }
        if (strcmp(state.text, shown.text) != 0)
            print_line(state.text);
        shown = state;
    }
}

static int run(int argc, char **argv)
{
    struct tk_remote_options options = {0};
    int status = tk_remote_read_options(&tk_command_monitor, argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    if (optind < argc)
        return tk_command_misused(&tk_command_monitor, "unexpected \"%s\"", argv[optind]);
    struct tk_error error;
    int socket = tk_remote_connect(&options, &error);
    if (socket < 0)
        return tk_command_fail(&error);
    follow(socket);
    close(socket);
    return TK_EXIT_FAILED;
}

const struct tk_command tk_command_monitor = {
    .name = "monitor",
    .summary = "Show each incoming message and what became of it",
    .help = "Usage: tucket monitor [OPTION]...\n"
            "Show each MIDI and OSC message that a running daemon gets, and which part played it\n"
            "or why none did, until interrupted.\n"
            "\n" TK_REMOTE_HELP,
    .run = run,
};
