#include "cli/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "engine/load/text.h"

/* The draft has no name while it is written, so that not even SIGKILL leaves it behind. Where the
 * file system cannot do that it has a hidden one, which the signal handler removes. */
struct tk_output_file {
    const char *path;
    char *target; /* the path with its links followed; null if it is written directly */
    char *draft;  /* the hidden name beside the target */
    volatile sig_atomic_t named;
    FILE *stream;
    struct tk_output_file *volatile next;
};

static struct tk_output_file *volatile open_files;

static void remove_drafts_and_die(int number)
{
    for (struct tk_output_file *file = open_files; file; file = file->next)
        if (file->named)
            unlink(file->draft);
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_signals(void)
{
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU};
    for (int i = 0; i < TK_COUNT(fatal); i++)
        if (signal(fatal[i], remove_drafts_and_die) == SIG_IGN)
            signal(fatal[i], SIG_IGN); /* as under nohup */
    signal(SIGXFSZ, SIG_IGN);          /* so that the write fails instead */
}

static bool fail_to_write(const struct tk_output_file *file, struct tk_error *error)
{
    return tk_fail(error, (struct tk_place){file->path, 0}, "cannot write: %s", strerror(errno));
}

static int open_draft(struct tk_output_file *file)
{
    static unsigned serial;
    char name[64];
    snprintf(name, sizeof name, ".tucket-%ld-%u.tmp", (long)getpid(), serial++);
    file->draft = tk_path_beside(file->target, name);
    char *folder = tk_path_beside(file->target, ".");
    int descriptor = -1;
    if (folder && access("/proc/self/fd", X_OK) == 0)
        descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    free(folder);
    if (descriptor < 0 && file->draft) {
        descriptor = open(file->draft, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        file->named = descriptor >= 0;
    }
    return descriptor;
}

static int open_descriptor(struct tk_output_file *file)
{
    if (strcmp(file->path, "-") == 0)
        return dup(STDOUT_FILENO);
    struct stat old;
    bool exists = stat(file->path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return open(file->path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (exists ? access(file->path, W_OK) != 0 : errno != ENOENT || !*file->path)
        return -1;
    file->target = exists ? realpath(file->path, NULL) : strdup(file->path);
    int descriptor = file->target ? open_draft(file) : -1;
    if (descriptor >= 0 && exists)
        fchmod(descriptor, old.st_mode & 0777);
    return descriptor;
}

struct tk_output_file *tk_output_open(const char *path, struct tk_error *error)
{
    struct tk_output_file *file = calloc(1, sizeof *file);
    if (!file) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    catch_signals();
    file->path = path;
    file->next = open_files;
    open_files = file;
    int descriptor = open_descriptor(file);
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, file->target ? "w+b" : "wb");
    if (file->stream)
        return file;
    fail_to_write(file, error);
    if (descriptor >= 0)
        close(descriptor);
    tk_output_discard(file);
    return NULL;
}

struct tk_output_file *tk_output_open_scratch(const struct tk_output_file *beside,
                                              struct tk_error *error)
{
    return tk_output_open(beside->target ? beside->path : P_tmpdir "/tucket-scratch", error);
}

FILE *tk_output_stream(struct tk_output_file *file)
{
    return file->stream;
}

bool tk_output_flush(struct tk_output_file *file, struct tk_error *error)
{
    if (fflush(file->stream) != 0 || ferror(file->stream) ||
        (file->target && fdatasync(fileno(file->stream)) != 0 && errno != EINVAL))
        return fail_to_write(file, error);
    return true;
}

static bool put_in_place(struct tk_output_file *file)
{
    if (!file->named) {
        char self[40];
        snprintf(self, sizeof self, "/proc/self/fd/%d", fileno(file->stream));
        file->named = true;
        if (linkat(AT_FDCWD, self, AT_FDCWD, file->draft, AT_SYMLINK_FOLLOW) != 0)
            return false;
    }
    if (rename(file->draft, file->target) != 0)
        return false;
    file->named = false;
    return true;
}

bool tk_output_commit(struct tk_output_file *file, struct tk_error *error)
{
    bool done = tk_output_flush(file, error) &&
                (!file->target || put_in_place(file) || fail_to_write(file, error));
    tk_output_discard(file);
    return done;
}

void tk_output_discard(struct tk_output_file *file)
{
    if (!file)
        return;
    if (file->stream)
        fclose(file->stream);
    if (file->named)
        unlink(file->draft);
    struct tk_output_file *volatile *link = &open_files;
    while (*link != file)
        link = &(*link)->next;
    *link = file->next;
    free(file->target);
    free(file->draft);
    free(file);
}

bool tk_output_write(const char *path, const void *bytes, size_t size, struct tk_error *error)
{
    struct tk_output_file *file = tk_output_open(path, error);
    if (!file)
        return false;
    fwrite(bytes, 1, size, file->stream);
    return tk_output_commit(file, error);
}
