/* What the commands that talk to a running daemon share: finding it, and a socket to it. */
#ifndef TK_CLI_REMOTE_H
#define TK_CLI_REMOTE_H

#include <getopt.h>

#include "cli/command.h"
#include "cli/status_query.h"
#include "osc/packet.h"

#define TK_REMOTE_OPTIONS                                                               \
    {"host", required_argument, NULL, 'H'}, {"osc-port", required_argument, NULL, 'p'}, \
    {                                                                                   \
        "rig", required_argument, NULL, 'r'                                             \
    }

#define TK_REMOTE_HELP                                                               \
    "  --osc-port PORT  the daemon's port (default: 8000)\n"                         \
    "  --host HOST      the daemon's machine (default: every address of this one)\n" \
    "  --rig RIG        take the port and address from this rig's [osc]\n"

struct tk_remote_options {
    const char *host, *rig;
    int port; /* 0 if it is not given */
};

/* Takes what getopt_long has returned; others' options are passed over. Returns an enum tk_exit. */
int tk_remote_option(const struct tk_command *command, int option,
                     struct tk_remote_options *options);

bool tk_remote_find(const struct tk_remote_options *options, struct tk_endpoints *endpoints,
                    struct tk_error *error);

/* For a command with no other options: reads them up to the first operand. As tk_remote_option. */
int tk_remote_read_options(const struct tk_command *command, int argc, char **argv,
                           struct tk_remote_options *options);

/* A socket to a daemon that has answered; or -1. */
int tk_remote_connect(const struct tk_remote_options *options, struct tk_error *error);

bool tk_remote_send(int socket, const struct tk_message *message);

/* False if nothing comes in time. The message is valid until the next call. */
bool tk_remote_receive(int socket, int timeout_ms, struct tk_message *message);

/* Sends the message, prints its answers, and waits until the daemon has carried it out. Returns an
 * enum tk_exit. */
int tk_remote_deliver(const struct tk_remote_options *options, const struct tk_message *message);

#endif
