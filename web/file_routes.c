/* The user's files: recordings, songs, instruments, and a backup of all but the first. */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/load/midi_file.h"
#include "engine/rig/lookup.h"
#include "engine/rig/presets.h"
#include "web/program.h"
#include "web/routes.h"
#include "web/store.h"

static void add_folder(cJSON *answer, const char *state_directory, const char *folder,
                       const char *extension)
{
    char path[PATH_MAX];
    struct dirent **entries = NULL;
    struct tk_error ignored;
    snprintf(path, sizeof path, "%s/%s", state_directory, folder);
    cJSON *list = cJSON_AddArrayToObject(answer, folder);
    for (int i = 0, count = scandir(path, &entries, NULL, versionsort); i < count; i++) {
        const char *name = entries[i]->d_name;
        struct stat status;
        if (strcasestr(name, extension) &&
            tk_store_path(path, state_directory, folder, name, "", &ignored) &&
            lstat(path, &status) == 0 && S_ISREG(status.st_mode)) {
            cJSON *file = tk_json_append_object(list);
            cJSON_AddStringToObject(file, "name", name);
            cJSON_AddNumberToObject(file, "bytes", (double)status.st_size);
        }
        free(entries[i]);
    }
    free(entries);
}

void tk_answer_files(struct tk_exchange *exchange)
{
    const char *state = exchange->host->state_directory;
    cJSON *answer = cJSON_CreateObject();
    add_folder(answer, state, "recordings", ".wav");
    add_folder(answer, state, "songs", ".mid");
    add_folder(answer, state, "instruments", ".ini");
    cJSON *built_in = cJSON_AddArrayToObject(answer, "builtIn");
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++)
        if (strstr(preset->text, "[instrument]"))
            tk_json_append(built_in, cJSON_CreateString(preset->name));
    tk_answer_json(exchange, answer);
}

void tk_answer_recording(struct tk_exchange *exchange)
{
    const char *name = tk_exchange_argument(exchange, "name");
    char path[PATH_MAX];
    struct tk_error error;
    bool named = tk_path_ends(name, ".wav") && tk_store_path(path, exchange->host->state_directory,
                                                             "recordings", name, "", &error);
    int file = named ? open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK) : -1;
    if (file < 0)
        tk_answer_failure(exchange, 404, "There is no such recording.");
    else
        tk_answer_file(exchange, "audio/wav", file);
    tk_answer_as_download(exchange, name);
}

void tk_answer_backup(struct tk_exchange *exchange)
{
    const struct tk_web_host *host = exchange->host;
    char rig[PATH_MAX];
    bool has_file = !tk_lookup_is_built_in(host->rig_name) && realpath(host->rig_name, rig);
    const char *arguments[] = {"tar",
                               "--create",
                               "--gzip",
                               "--file=-",
                               "--absolute-names",
                               "--exclude=./recordings",
                               "--exclude=*.lock",
                               "--transform=s,^/.*/,rig/,;s,^[.],state,",
                               "--directory",
                               host->state_directory,
                               ".",
                               has_file ? rig : NULL,
                               NULL};
    int archive = tk_program_run(exchange, arguments, 1); /* 1 is for a file that has changed */
    if (archive >= 0)
        tk_answer_file(exchange, "application/gzip", archive);
    tk_answer_as_download(exchange, "tucket-backup.tar.gz");
}

void tk_answer_song(struct tk_exchange *exchange)
{
    const char *name = tk_exchange_argument(exchange, "name");
    char path[PATH_MAX];
    struct tk_error error;
    struct tk_sequence sequence = {0};
    bool stored =
        tk_store_path(path, exchange->host->state_directory, "songs", name, ".mid", &error) &&
        (tk_midi_file_recognise(exchange->body, exchange->body_size) ||
         tk_fail(&error, TK_NOWHERE, "That is not a MIDI file.")) &&
        tk_midi_file_parse(&sequence, name, exchange->body, exchange->body_size, &error) &&
        tk_store_write(path, exchange->body, exchange->body_size, true, &error);
    tk_sequence_free(&sequence);
    if (stored)
        tk_answer_done(exchange);
    else
        tk_answer_failure(exchange, 400, error.text);
}
