/* A subcommand of tucket. NAME defines `const struct tk_command tk_command_NAME` in cli/NAME.c and
 * joins `commands` in its mk/ file. */
#ifndef TK_CLI_COMMAND_H
#define TK_CLI_COMMAND_H

#include "engine/base/error.h"

enum tk_exit { TK_EXIT_DONE, TK_EXIT_FAILED, TK_EXIT_USAGE };

struct tk_command {
    const char *name;
    const char *summary; /* one line, for `tucket --help` */
    const char *help;    /* for `tucket NAME --help`, which main() answers; begins "Usage: " */
    int (*run)(int argc, char **argv); /* argv[0] is "tucket NAME"; returns an enum tk_exit */
};

/* Prints the error and returns TK_EXIT_FAILED. */
int tk_command_fail(const struct tk_error *error);

/* Prints the complaint, if the format is not null, and where to find help. Returns TK_EXIT_USAGE.
 */
int tk_command_misused(const struct tk_command *command, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
