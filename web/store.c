#include "web/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MOST_FILES = 1000, RESERVE_BYTES = 16 << 20 };

bool tk_store_path(char path[PATH_MAX], const char *state_directory, const char *folder,
                   const char *name, const char *extension, struct tk_error *error)
{
    size_t most = TK_MAX_TITLE - strlen(extension);
    if (!tk_is_plain_name(name) || strlen(name) > most)
        return tk_fail(error, TK_NOWHERE,
                       "A name has 1 to %zu bytes and no slash, and does not begin with a dot.",
                       most);
    return snprintf(path, PATH_MAX, "%s/%s/%s%s", state_directory, folder, name, extension) <
               PATH_MAX ||
           tk_fail(error, TK_NOWHERE, "The state directory's name is too long.");
}

/* These two return why not, or null. */

static const char *check_room(DIR *folder, const char *path, size_t size)
{
    struct statvfs disk;
    if (fstatvfs(dirfd(folder), &disk) == 0 &&
        (double)disk.f_bavail * (double)disk.f_frsize < (double)size + RESERVE_BYTES)
        return "the disk is nearly full";
    int count = 0;
    while (readdir(folder))
        count++;
    return count >= MOST_FILES && access(path, F_OK) != 0 ? "its folder is full" : NULL;
}

static const char *replace(int folder, const char *name, const void *bytes, size_t size,
                           bool durable)
{
    char temporary[32];
    snprintf(temporary, sizeof temporary, ".new-%ld", (long)getpid());
    int file =
        openat(folder, temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (file < 0)
        return strerror(errno);
    errno = ENOSPC; /* which a short write does not set */
    bool done = write(file, bytes, size) == (ssize_t)size && (!durable || fsync(file) == 0) &&
                renameat(folder, temporary, folder, name) == 0;
    const char *failure = done ? NULL : strerror(errno);
    close(file);
    if (!done)
        unlinkat(folder, temporary, 0);
    else if (durable)
        fsync(folder);
    return failure;
}

bool tk_store_write(const char *path, const void *bytes, size_t size, bool durable,
                    struct tk_error *error)
{
    const char *name = strrchr(path, '/') + 1;
    char parent[PATH_MAX];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, 0777);
    }
    snprintf(parent, sizeof parent, "%.*s", (int)(name - path), path);
    DIR *folder = opendir(parent);
    if (!folder)
        return tk_fail(error, TK_NOWHERE, "%s was not written: %s", name, strerror(errno));
    const char *failure = check_room(folder, path, size);
    if (!failure)
        failure = replace(dirfd(folder), name, bytes, size, durable);
    closedir(folder);
    return !failure || tk_fail(error, TK_NOWHERE, "%s was not written: %s", name, failure);
}

static void changes_path(char path[PATH_MAX], const char *state_directory, const char *rig_name)
{
    char name[TK_MAX_TITLE + 1];
    tk_plain_name(rig_name, name);
    snprintf(path, PATH_MAX, "%s/%s.setup", state_directory, name);
}

cJSON *tk_rig_changes_read(const char *state_directory, const char *rig_name)
{
    char path[PATH_MAX];
    size_t size = 0;
    struct tk_error ignored;
    changes_path(path, state_directory, rig_name);
    char *text = access(path, F_OK) == 0 ? tk_file_read(path, &size, &ignored) : NULL;
    cJSON *changes = text ? cJSON_ParseWithLength(text, size) : NULL;
    free(text);
    if (cJSON_IsObject(changes))
        return changes;
    cJSON_Delete(changes);
    return cJSON_CreateObject();
}

bool tk_rig_changes_write(const char *state_directory, const char *rig_name, const cJSON *changes,
                          struct tk_error *error)
{
    char path[PATH_MAX], *text = cJSON_Print(changes);
    changes_path(path, state_directory, rig_name);
    bool written =
        text ? tk_store_write(path, text, strlen(text), true, error) : tk_fail_memory(error);
    free(text);
    return written;
}

char **tk_rig_changes_before(const char *state_directory, const char *rig_name,
                             const char *const *settings)
{
    cJSON *changes = tk_rig_changes_read(state_directory, rig_name);
    int given = 0, count = 0;
    while (settings && settings[given])
        given++;
    char **list = changes ? calloc(cJSON_GetArraySize(changes) + given + 1, sizeof *list) : NULL;
    bool whole = list;
    for (const cJSON *each = whole ? changes->child : NULL; each && whole; each = each->next) {
        char *setting = NULL;
        whole = !cJSON_IsString(each) ||
                asprintf(&setting, "%s=%s", each->string, each->valuestring) >= 0;
        if (whole && setting)
            list[count++] = setting;
    }
    for (int i = 0; i < given && whole; i++)
        whole = (list[count++] = strdup(settings[i]));
    cJSON_Delete(changes);
    if (whole)
        return list;
    tk_rig_changes_free(list);
    return NULL;
}

void tk_rig_changes_free(char **list)
{
    for (char **each = list; each && *each; each++)
        free(*each);
    free(list);
}
