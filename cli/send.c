/* tucket send: one OSC message to a running daemon, and its answer. */
#include <stdlib.h>
#include <string.h>

#include "cli/remote.h"
#include "engine/base/memory.h"

extern const struct tk_command tk_command_send;

/* These take a string even if it looks like a number, as the song "1999" does. */
static bool takes_name(const char *address)
{
    return strcasestr(address, "/scene/name/") || strcasecmp(address, "/tucket/song") == 0 ||
           strcasecmp(strrchr(address, '/'), "/instrument") == 0;
}

static int run(int argc, char **argv)
{
    const struct tk_command *self = &tk_command_send;
    struct tk_remote_options options = {0};
    int status = tk_remote_read_options(self, argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    if (optind == argc || argv[optind][0] != '/')
        return tk_command_misused(self, "give an address, as in /trumpet/gain");
    struct tk_message message = {.address = argv[optind++]};
    if (takes_name(message.address) && argc - optind == 1)
        message.text = argv[optind++];
    for (; optind < argc; optind++) {
        char *end;
        float number = strtof(argv[optind], &end);
        if (*end || end == argv[optind] || message.count == TK_COUNT(message.numbers))
            return tk_command_misused(self,
                                      "unexpected \"%s\": give up to three numbers, or one "
                                      "name for an address that takes one",
                                      argv[optind]);
        message.numbers[message.count++] = number;
    }
    return tk_remote_deliver(&options, &message);
}

const struct tk_command tk_command_send = {
    .name = "send",
    .summary = "Send a running daemon one OSC message",
    .help = "Usage: tucket send [OPTION]... ADDRESS [NUMBER... | NAME]\n"
            "Send a running daemon one OSC message, print its answer, and wait until it is done.\n"
            "\n" TK_REMOTE_HELP "\n"
            "A setting with no number is a query. The exit status is 1 if the daemon refuses.\n",
    .run = run,
};
