#include "web/program.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_S = 30, MOST_BYTES = 64 << 20, POLL_MS = 10 };

/* Not by fork, after which the audio thread would fault on every page that it writes. */
static pid_t spawn(const char *const *arguments, int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t child;
    int failure = posix_spawnp(&child, arguments[0], &actions, &attributes,
                               (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure ? -1 : child;
}

/* Its exit status, or -1. */
static int wait_for(const struct tk_exchange *exchange, pid_t child, int output)
{
    int status = 0;
    pid_t ended;
    for (double until_s = tk_web_now() + LONGEST_S; !(ended = waitpid(child, &status, WNOHANG));) {
        if (*exchange->stopping || tk_web_now() > until_s ||
            lseek(output, 0, SEEK_CUR) > MOST_BYTES)
            kill(child, SIGKILL);
        poll(NULL, 0, POLL_MS);
    }
    return ended == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int tk_program_run(struct tk_exchange *exchange, const char *const *arguments, int worst_status)
{
    int output = memfd_create("output", MFD_CLOEXEC);
    pid_t child = output < 0 ? -1 : spawn(arguments, output);
    int status = child < 0 ? -1 : wait_for(exchange, child, output);
    if (status >= 0 && status <= worst_status)
        return output;
    if (output >= 0)
        close(output);
    char why[256];
    snprintf(why, sizeof why, "%.100s %s", arguments[0],
             child < 0    ? "could not be started."
             : status < 0 ? "took too long or wrote too much."
                          : "failed; the daemon's log says why.");
    tk_answer_failure(exchange, 500, why);
    return -1;
}
