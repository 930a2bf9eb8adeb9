#include "cli/remote.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/rig/rig.h"

enum { DEFAULT_PORT = 8000, ANSWER_MS = 4000, POLL_MS = 60, MOST_POLLS = 500 };

int tk_remote_option(const struct tk_command *command, int option,
                     struct tk_remote_options *options)
{
    if (option == '?')
        return tk_command_misused(command, NULL);
    options->host = option == 'H' ? optarg : options->host;
    options->rig = option == 'r' ? optarg : options->rig;
    if (option != 'p')
        return TK_EXIT_DONE;
    char *end;
    long port = strtol(optarg, &end, 10);
    if (*end || port < 1 || port > UINT16_MAX)
        return tk_command_misused(command, "--osc-port takes a number from 1 to 65535");
    options->port = (int)port;
    return TK_EXIT_DONE;
}

int tk_remote_read_options(const struct tk_command *command, int argc, char **argv,
                           struct tk_remote_options *options)
{
    static const struct option known[] = {TK_REMOTE_OPTIONS, {0}};
    int status = TK_EXIT_DONE;
    for (int option;
         status == TK_EXIT_DONE && (option = getopt_long(argc, argv, "+", known, NULL)) != -1;)
        status = tk_remote_option(command, option, options);
    return status;
}

bool tk_remote_find(const struct tk_remote_options *options, struct tk_endpoints *endpoints,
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

int tk_remote_connect(const struct tk_remote_options *options, struct tk_error *error)
{
    struct tk_endpoints endpoints = {0};
    return tk_remote_find(options, &endpoints, error) ? tk_status_connect(&endpoints, error) : -1;
}

bool tk_remote_send(int socket, const struct tk_message *message)
{
    static _Alignas(8) char packet[TK_MAX_PACKET];
    size_t size = tk_packet_write(message, packet, sizeof packet);
    return size > 0 && send(socket, packet, size, 0) >= 0;
}

bool tk_remote_receive(int socket, int timeout_ms, struct tk_message *message)
{
    static _Alignas(8) char packet[TK_MAX_PACKET];
    struct pollfd polled = {.fd = socket, .events = POLLIN};
    ssize_t size = poll(&polled, 1, timeout_ms) > 0 ? recv(socket, packet, sizeof packet, 0) : -1;
    return size > 0 && tk_packet_read(packet, size, message, 1) == 1;
}

static bool says_busy(const char *text)
{
    cJSON *report = cJSON_Parse(text);
    bool busy = cJSON_IsTrue(cJSON_GetObjectItem(report, "busy"));
    cJSON_Delete(report);
    return busy;
}

/* No control character of an answer reaches the terminal. */
static void print_answer(const struct tk_message *answer, FILE *to)
{
    struct tk_error clean;
    if (answer->text)
        tk_error_set(&clean, TK_NOWHERE, "%s", answer->text);
    else if (answer->count > 0)
        tk_error_set(&clean, TK_NOWHERE, "%g", answer->numbers[0]);
    else
        tk_error_set(&clean, TK_NOWHERE, "%s", answer->address);
    fprintf(to, "%s\n", clean.text);
}

/* Status reports come in order behind the answers, but are rationed, so one is asked for often. */
static int await(int socket, const struct tk_message *sent)
{
    int status = TK_EXIT_DONE;
    for (int polls = 0, silent_ms = 0; polls < MOST_POLLS && silent_ms < ANSWER_MS; polls++) {
        tk_remote_send(socket, &(struct tk_message){.address = "/tucket/status"});
        silent_ms += POLL_MS;
        for (struct tk_message answer; tk_remote_receive(socket, POLL_MS, &answer);) {
            bool failed = strcmp(answer.address, "/tucket/error") == 0;
            bool report = strcmp(answer.address, "/tucket/report") == 0 && answer.text;
            status = failed ? TK_EXIT_FAILED : status;
            silent_ms = 0;
            if (report && strcmp(sent->address, "/tucket/status") == 0)
                return puts(answer.text) < 0 ? TK_EXIT_FAILED : status;
            if (report && !says_busy(answer.text))
                return status;
            if (!report)
                print_answer(&answer, failed ? stderr : stdout);
        }
    }
    fputs("tucketd has not said that it is done\n", stderr);
    return TK_EXIT_FAILED;
}

int tk_remote_deliver(const struct tk_remote_options *options, const struct tk_message *message)
{
    struct tk_error error;
    int socket = tk_remote_connect(options, &error);
    if (socket < 0)
        return tk_command_fail(&error);
    tk_error_set(&error, TK_NOWHERE, "the message cannot be sent");
    int status = tk_remote_send(socket, message) ? await(socket, message) : tk_command_fail(&error);
    close(socket);
    return status;
}
