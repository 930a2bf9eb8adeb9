#include "daemon/state.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "engine/load/text.h"

enum { KEPT_ASIDE = 9 };

/* Failures besides the system's errnos. */
enum { LOCKED = -1, SUPERSEDED = -2 };

#define RETRY_S 2.0

struct tk_state {
    char *directory, *path;
    pthread_t thread;
    atomic_int failure;
    atomic_uint given_count, tried_count; /* of texts: handed to the thread, and tried by it */

    /* The writing thread's, once a text has been given. */
    int lock_file;      /* -1 until the lock is held */
    struct stat loaded; /* the file when it was loaded; zeros if there was none */

    pthread_mutex_t lock;
    pthread_cond_t changed;
    char *waiting; /* the latest text that the thread has not taken */
    bool closing;

    char *given; /* the text last loaded or given to save */
};

/* The writing thread. These return an errno. */

int tk_make_directories(const char *directory)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/", directory) >= (int)sizeof path)
        return ENAMETOOLONG;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(path, F_OK) != 0 && mkdir(path, 0700) != 0 && errno != EEXIST)
            return errno;
        *slash = '/';
    }
    return 0;
}

static int write_through(const char *path, const char *text)
{
    FILE *file = fopen(path, "wxe");
    if (!file)
        return errno;
    int failure =
        fputs(text, file) < 0 || fflush(file) != 0 || fsync(fileno(file)) != 0 ? errno : 0;
    return fclose(file) != 0 && !failure ? errno : failure;
}

static struct stat status_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status : (struct stat){0};
}

static int take_lock(struct tk_state *state)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s.lock", state->path) >= (int)sizeof path)
        return ENAMETOOLONG;
    int failure = tk_make_directories(state->directory);
    int file = failure ? -1 : open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return failure ? failure : errno;
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(file);
        return LOCKED;
    }
    state->lock_file = file; /* also on a file system that has no locks */
    return 0;
}

/* A lock that comes late is of use only if nobody has replaced the file since it was loaded. */
static int ensure_lock(struct tk_state *state)
{
    if (state->lock_file >= 0)
        return 0;
    int failure = take_lock(state);
    struct stat now = status_of(state->path), then = state->loaded;
    if (failure || (now.st_ino == then.st_ino && now.st_mtim.tv_sec == then.st_mtim.tv_sec &&
                    now.st_mtim.tv_nsec == then.st_mtim.tv_nsec))
        return failure;
    close(state->lock_file);
    state->lock_file = -1;
    return SUPERSEDED;
}

/* The new text is on the disk before it takes the name, and the name before this returns. */
static int replace(struct tk_state *state, const char *text)
{
    char draft[PATH_MAX];
    if (snprintf(draft, sizeof draft, "%s.new", state->path) >= (int)sizeof draft)
        return ENAMETOOLONG;
    int failure = ensure_lock(state);
    if (failure)
        return failure;
    unlink(draft);
    failure = tk_make_directories(state->directory);
    if (!failure)
        failure = write_through(draft, text);
    if (!failure && rename(draft, state->path) != 0)
        failure = errno;
    if (failure) {
        unlink(draft);
        return failure;
    }
    int directory = open(state->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
    return 0;
}

static const char *describe(int failure)
{
    if (failure == LOCKED)
        return "another tucketd has the state file; stop it, or give --state";
    if (failure == SUPERSEDED)
        return "the state file has changed since this tucketd read it; restart this one";
    return strerror(failure);
}

static void report(struct tk_state *state, int failure)
{
    if (atomic_exchange(&state->failure, failure) == failure)
        return;
    if (failure)
        tk_log_warning("%s: settings cannot be saved (%s); playing on", state->path,
                       describe(failure));
    else
        tk_log_info("%s: settings are saved again", state->path);
}

/* Waits until there is something to do, and puts any newer text in the place of `*text`. False
 * when closing. */
static bool take_waiting(struct tk_state *state, char **text, unsigned *count)
{
    struct timespec retry = tk_timespec(tk_now() + RETRY_S);
    pthread_mutex_lock(&state->lock);
    for (int result = 0; result == 0 && !state->waiting && !state->closing;)
        result = *text ? pthread_cond_timedwait(&state->changed, &state->lock, &retry)
                       : pthread_cond_wait(&state->changed, &state->lock);
    if (state->waiting) {
        free(*text);
        *text = state->waiting;
        state->waiting = NULL;
    }
    *count = state->given_count;
    bool open = !state->closing;
    pthread_mutex_unlock(&state->lock);
    return open;
}

static void *write_texts(void *self)
{
    struct tk_state *state = self;
    char *text = NULL;
    for (bool open = true; open;) {
        unsigned count;
        open = take_waiting(state, &text, &count);
        if (text)
            report(state, replace(state, text));
        state->tried_count = count;
        if (!state->failure || !open) {
            free(text);
            text = NULL;
        }
    }
    return NULL;
}

/* The caller's thread */

static void release(struct tk_state *state)
{
    if (state->lock_file >= 0)
        close(state->lock_file);
    pthread_cond_destroy(&state->changed);
    pthread_mutex_destroy(&state->lock);
    free(state->directory);
    free(state->path);
    free(state->given);
    free(state);
}

struct tk_state *tk_state_new(const char *directory, const char *rig_name)
{
    struct tk_state *state = calloc(1, sizeof *state);
    if (!state)
        return NULL;
    state->lock_file = -1;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&state->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&state->lock, NULL);

    const char *name = basename(rig_name);
    int length = (int)(strlen(name) - (tk_path_ends(name, ".ini") ? strlen(".ini") : 0));
    if (asprintf(&state->path, "%s/%.*s.json", directory, length, name) < 0)
        state->path = NULL;
    state->directory = strdup(directory);
    if (state->path && state->directory &&
        pthread_create(&state->thread, NULL, write_texts, state) == 0)
        return state;
    release(state);
    return NULL;
}

void tk_state_free(struct tk_state *state)
{
    if (!state)
        return;
    pthread_mutex_lock(&state->lock);
    state->closing = true;
    pthread_cond_signal(&state->changed);
    pthread_mutex_unlock(&state->lock);
    pthread_join(state->thread, NULL);
    release(state);
}

static void set_aside(const struct tk_state *state, const struct tk_error *why)
{
    char aside[PATH_MAX];
    for (int number = 1; number <= KEPT_ASIDE; number++) {
        snprintf(aside, sizeof aside, "%s.damaged-%d", state->path, number);
        if (access(aside, F_OK) != 0)
            break;
    }
    if (rename(state->path, aside) == 0)
        tk_log_warning("%s; set aside as %s, and playing with the rig's settings", why->text,
                       aside);
    else
        tk_log_warning("%s; it cannot be set aside (%s); playing with the rig's settings",
                       why->text, strerror(errno));
}

static struct tk_settings *read_settings(const struct tk_state *state, const struct tk_rig *rig)
{
    struct stat status;
    if (stat(state->path, &status) != 0)
        return NULL;
    struct tk_error error;
    struct tk_text text;
    struct tk_settings *settings = NULL;
    if (!S_ISREG(status.st_mode)) {
        tk_error_set(&error, (struct tk_place){state->path, 0}, "not a file");
    } else if (tk_text_read(&text, state->path, &error)) {
        settings = tk_settings_from_text(rig, state->path, text.chars, strlen(text.chars), &error);
        tk_text_free(&text);
    }
    if (!settings)
        set_aside(state, &error);
    return settings;
}

struct tk_settings *tk_state_load(struct tk_state *state, const struct tk_rig *rig)
{
    if (take_lock(state) == LOCKED)
        report(state, LOCKED);
    state->loaded = status_of(state->path);
    struct tk_settings *settings = read_settings(state, rig);
    if (!settings) /* it may have been set aside */
        state->loaded = status_of(state->path);
    if (!settings)
        settings = tk_settings_new(rig);
    free(state->given);
    state->given = settings ? tk_settings_to_text(settings) : NULL;
    return settings;
}

void tk_state_save(struct tk_state *state, const struct tk_settings *settings)
{
    char *text = tk_settings_to_text(settings);
    if (text && state->given && strcmp(text, state->given) == 0) {
        free(text);
        return;
    }
    free(state->given);
    state->given = text ? strdup(text) : NULL;
    if (!text) {
        report(state, ENOMEM);
        return;
    }
    pthread_mutex_lock(&state->lock);
    free(state->waiting);
    state->waiting = text;
    state->given_count++;
    pthread_cond_signal(&state->changed);
    pthread_mutex_unlock(&state->lock);
}

bool tk_state_is_writing(const struct tk_state *state)
{
    return state->tried_count != state->given_count;
}

const char *tk_state_failure(const struct tk_state *state)
{
    int failure = state->failure;
    return failure ? describe(failure) : NULL;
}
