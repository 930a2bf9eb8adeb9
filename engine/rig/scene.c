#include "engine/rig/scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/load/names.h"
#include "engine/rig/ranges.h"
#include "engine/rig/target.h"

const struct tk_ini_section *tk_rig_scene(const struct tk_rig *rig, int number)
{
    char name[16];
    snprintf(name, sizeof name, "%d", number);
    return tk_ini_section(rig->ini, "scene", name);
}

/* "kit.snare.tune" is the key "tune" at "/kit/snare". The rig's own keys have no dot. */
struct path {
    char address[TK_MAX_INI_NAME + 2];
    const char *key;
};

static struct path split(const char *key)
{
    const char *dot = strrchr(key, '.');
    struct path path = {.address = "/tucket", .key = dot ? dot + 1 : key};
    if (dot && !(dot == key + strlen("rig") && tk_after_prefix(key, "rig")))
        snprintf(path.address, sizeof path.address, "/%.*s", (int)(dot - key), key);
    for (char *c = path.address; (c = strchr(c, '.'));)
        *c = '/';
    return path;
}

/* -1 unless the key names a setting that a scene may hold. */
static int setting_of(const char *key)
{
    int id = tk_range_param(key);
    id = id < 0 ? tk_param_find(key) : id;
    return id >= 0 && tk_params[id].kind == TK_SETTING && !tk_params[id].outside_scenes ? id : -1;
}

static bool is_program(const struct tk_ini_entry *entry)
{
    const char *channel = tk_after_prefix(entry->key, "program.");
    return channel && tk_is_digit(*channel);
}

static bool read_program(const struct tk_ini_entry *entry, struct tk_scene *scene,
                         struct tk_error *error)
{
    char *after_channel, *rest;
    long channel = strtol(strchr(entry->key, '.') + 1, &after_channel, 10);
    long number = strtol(entry->value, &rest, 10);
    long bank = *rest == ':' ? strtol(rest + 1, &rest, 10) : 0;
    if (*after_channel || channel < 1 || channel > 16 || *rest || number < 1 || number > 128 ||
        bank < 0 || bank > 127)
        return tk_fail(error, entry->place,
                       "write program.CHANNEL = PROGRAM, with a channel from 1 to 16 and a program "
                       "from 1 to 128; 57:8 also gives a bank");
    scene->programs[channel - 1] =
        (struct tk_scene_program){.number = (int)number, .bank = {(int)bank}};
    return true;
}

void tk_rig_scene_read(const struct tk_rig *rig, const struct tk_ini_section *section,
                       struct tk_scene *scene, float (*values)[TK_PARAM_COUNT])
{
    struct tk_error ignored;
    for (int i = 0; i < section->entry_count; i++) {
        struct tk_ini_entry entry = section->entries[i];
        const struct path path = split(entry.key);
        int target = tk_rig_find(rig, path.address), id = setting_of(path.key);
        if (scene && strcmp(entry.key, "song") == 0)
            snprintf(scene->song, sizeof scene->song, "%s", entry.value);
        if (scene && is_program(&entry))
            read_program(&entry, scene, &ignored);
        if (scene && strcmp(path.key, "instrument") == 0)
            tk_lineup_set(&scene->lineup, path.address, entry.value, "");
        entry.key = (char *)path.key;
        entry.doubted = true;
        if (values && target >= 0 && id >= 0 && rig->targets[target].takes[id])
            tk_target_read_setting(&entry, values[target], &ignored);
    }
}

/* If so, which pieces and settings it has is not known until the scene is played. */
static bool is_changed(const struct tk_lineup *lineup, const char *address)
{
    char part[TK_MAX_INI_NAME + 2];
    snprintf(part, sizeof part, "/%.*s", (int)strcspn(address + 1, "/"), address + 1);
    return tk_lineup_find(lineup, address) || tk_lineup_find(lineup, part);
}

static bool refuse_target(const struct tk_rig *rig, const char *address, struct tk_place place,
                          struct tk_error *error)
{
    struct tk_nearest nearest = {.typed = address + 1};
    for (int i = TK_RIG_TARGET + 1; i < rig->target_count; i++)
        tk_nearest_offer(&nearest, rig->targets[i].address + 1);
    tk_nearest_error(&nearest, "part or piece", place, error);
    return false;
}

bool tk_song_check(const struct tk_ini_entry *entry, struct tk_error *error)
{
    return !*entry->value || tk_is_plain_name(entry->value) ||
           tk_fail(error, entry->place,
                   "a song is the name of a file in the state's songs folder, of at most %d bytes "
                   "and with no path",
                   TK_MAX_TITLE);
}

static bool check_entry(const struct tk_rig *rig, struct tk_scene *scene, struct tk_ini_entry entry,
                        struct tk_error *error)
{
    if (strcmp(entry.key, "name") == 0)
        return strlen(entry.value) <= TK_MAX_TITLE ||
               tk_fail(error, entry.place, "a name has at most %d bytes", TK_MAX_TITLE);
    if (strcmp(entry.key, "song") == 0)
        return tk_song_check(&entry, error);
    if (is_program(&entry))
        return read_program(&entry, scene, error);

    const struct path path = split(entry.key);
    const int target = tk_rig_find(rig, path.address), id = setting_of(path.key);
    const bool changed = is_changed(&scene->lineup, path.address);
    if (target < 0 && !(changed && strchr(path.address + 1, '/')))
        return refuse_target(rig, path.address, entry.place, error);
    char found[PATH_MAX];
    if (strcmp(path.key, "instrument") == 0 && target != TK_RIG_TARGET)
        return tk_lineup_resolve(rig, NULL, entry.value, entry.place, found, error);
    if (id < 0 || !(changed || rig->targets[target].takes[id]))
        return tk_fail(error, entry.place, "%s has no setting \"%s\" that a scene can hold",
                       path.address + 1, path.key);
    entry.key = (char *)path.key;
    return tk_target_read_setting(&entry, (float[TK_PARAM_COUNT]){0}, error);
}

static bool check_scene(const struct tk_rig *rig, const struct tk_ini_section *section,
                        struct tk_error *error)
{
    char *end;
    long number = strtol(section->name, &end, 10);
    if (*end || number < 1 || number > TK_MAX_SCENES || tk_rig_scene(rig, (int)number) != section)
        return tk_fail(
            error, section->place,
            "a scene needs a number from 1 to %d, as in [scene 1]; `name` gives its name",
            TK_MAX_SCENES);
    struct tk_scene scene = {0};
    tk_rig_scene_read(rig, section, &scene, NULL);
    for (int i = 0; i < section->entry_count; i++)
        if (!check_entry(rig, &scene, section->entries[i], error))
            return false;
    return true;
}

bool tk_rig_scenes_check(const struct tk_rig *rig, struct tk_error *error)
{
    for (int i = 0; i < rig->ini->section_count; i++)
        if (strcmp(rig->ini->sections[i].kind, "scene") == 0 &&
            !check_scene(rig, &rig->ini->sections[i], error))
            return false;
    return true;
}
