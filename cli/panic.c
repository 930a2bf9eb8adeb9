/* tucket panic: silences a running daemon. */
#include "cli/remote.h"

extern const struct tk_command tk_command_panic;

static int run(int argc, char **argv)
{
    struct tk_remote_options options = {0};
    int status = tk_remote_read_options(&tk_command_panic, argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    if (optind < argc)
        return tk_command_misused(&tk_command_panic, "unexpected \"%s\"", argv[optind]);
    return tk_remote_deliver(&options, &(struct tk_message){.address = "/tucket/panic"});
}

const struct tk_command tk_command_panic = {
    .name = "panic",
    .summary = "Silence a running daemon",
    .help = "Usage: tucket panic [OPTION]...\n"
            "Silence a running daemon, let go of every note and gesture, and stop its song.\n"
            "\n" TK_REMOTE_HELP,
    .run = run,
};
