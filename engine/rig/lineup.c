#include "engine/rig/lineup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "engine/load/names.h"
#include "engine/rig/lookup.h"
#include "engine/rig/presets.h"
#include "engine/rig/rig.h"

const struct tk_change *tk_lineup_find(const struct tk_lineup *lineup, const char *address)
{
    for (int i = 0; i < lineup->count; i++)
        if (strcasecmp(lineup->changes[i].address, address) == 0)
            return &lineup->changes[i];
    return NULL;
}

bool tk_lineup_set(struct tk_lineup *lineup, const char *address, const char *instrument,
                   const char *replaces)
{
    const struct tk_change *found = tk_lineup_find(lineup, address);
    if (!found && lineup->count == TK_MAX_CHANGES)
        return false;
    struct tk_change *change = &lineup->changes[found ? found - lineup->changes : lineup->count++];
    snprintf(change->address, sizeof change->address, "%s", address);
    snprintf(change->instrument, sizeof change->instrument, "%s", instrument);
    snprintf(change->replaces, sizeof change->replaces, "%s", replaces);
    return true;
}

bool tk_lineup_same(const struct tk_lineup *a, const struct tk_lineup *b)
{
    for (int i = 0; i < a->count; i++) {
        const struct tk_change *other = tk_lineup_find(b, a->changes[i].address);
        if (!other || strcmp(other->instrument, a->changes[i].instrument) != 0)
            return false;
    }
    return a->count == b->count;
}

bool tk_is_plain_name(const char *name)
{
    for (const char *c = name; *c; c++)
        if (*c == '/' || *c == '\\' || (unsigned char)*c < ' ')
            return false;
    return *name && *name != '.' && strlen(name) <= TK_MAX_TITLE;
}

void tk_plain_name(const char *path, char name[TK_MAX_TITLE + 1])
{
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    const char *dot = strrchr(file, '.');
    snprintf(name, TK_MAX_TITLE + 1, "%.*s", (int)(dot ? (size_t)(dot - file) : strlen(file)),
             file);
}

/* What a built-in gives as its `model`; empty for one that is no instrument. */
static void model_of(const char *name, char model[TK_MAX_NAME + 1])
{
    struct tk_error ignored;
    struct tk_ini *ini = tk_lookup(name, TK_FILE_INSTRUMENT, TK_NOWHERE, &ignored);
    const struct tk_ini_entry *entry =
        ini && tk_lookup_kind(ini) == TK_FILE_INSTRUMENT && tk_lookup_bases(ini, &ignored)
            ? tk_ini_entry(tk_ini_section(ini, "instrument", NULL), "model")
            : NULL;
    snprintf(model, TK_MAX_NAME + 1, "%s", entry ? entry->value : "");
    tk_ini_free(ini);
}

static bool find_file(const char *beside, const char *folder, const char *name, char path[PATH_MAX])
{
    char file[TK_MAX_TITLE + sizeof ".ini"];
    snprintf(file, sizeof file, "%s.ini", name);
    char *near = beside ? tk_path_beside(beside, file) : NULL;
    snprintf(path, PATH_MAX, "%s", near ? near : "");
    free(near);
    if (access(path, F_OK) == 0)
        return true;
    return folder && snprintf(path, PATH_MAX, "%s/%s", folder, file) < PATH_MAX &&
           access(path, F_OK) == 0;
}

bool tk_lineup_resolve(const struct tk_rig *rig, const char *folder, const char *name,
                       struct tk_place place, char path[PATH_MAX], struct tk_error *error)
{
    if (!tk_is_plain_name(name))
        return tk_fail(error, place, "an instrument is chosen by its name, never by a path");
    struct tk_nearest nearest = {.typed = name};
    for (int i = 0; i < rig->instrument_count; i++) {
        char own[TK_MAX_TITLE + 1];
        tk_plain_name(rig->instruments[i]->name, own);
        snprintf(path, PATH_MAX, "%s", rig->instruments[i]->name);
        if (strcmp(own, name) == 0)
            return true;
        tk_nearest_offer(&nearest, own);
    }
    char model[TK_MAX_NAME + 1] = "";
    if (tk_lookup_is_built_in(name))
        model_of(name, model);
    snprintf(path, PATH_MAX, "%s", name);
    if (*model ||
        find_file(tk_lookup_is_built_in(rig->name) ? NULL : rig->name, folder, name, path))
        return true;
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++)
        if (strstr(preset->text, "[instrument]"))
            tk_nearest_offer(&nearest, preset->name);
    tk_nearest_error(&nearest, "instrument", place, error);
    return false;
}

const char *tk_lineup_neighbour(const struct tk_instrument *like, const char *name, int step)
{
    int count = 0, at = 0;
    for (; tk_presets[count].name; count++)
        at = strcasecmp(tk_presets[count].name, name) == 0 ? count : at;
    for (int i = 1; i <= count; i++) {
        const char *other = tk_presets[(at + count + i * step) % count].name;
        char model[TK_MAX_NAME + 1];
        model_of(other, model);
        if (strcmp(model, like->model ? like->model->name : "kit") == 0)
            return other;
    }
    return NULL;
}
