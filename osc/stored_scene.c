/* The stored form, beside what osc/settings.c describes:
 *
 *   "instruments": {"/trumpet": {"value": "tuba", "rig": "trumpet"}},
 *   "scene_names": {"1": "Intro"},
 *   "scenes": {"1": {"instruments": {"/trumpet": {"value": "tuba"}}, "song": {"name": "a"},
 *                    "programs": {"3": {"program": 57, "bank_msb": 8}}}}
 *
 * A scene without instruments, as the first release stored them, plays the rig file's. */
#include "osc/stored_scene.h"

#include <stdio.h>
#include <string.h>

#include "engine/base/memory.h"

static const cJSON *numbered(const cJSON *object, int number)
{
    char name[16];
    snprintf(name, sizeof name, "%d", number);
    return cJSON_GetObjectItem(object, name);
}

static const char *text_of(const cJSON *object, const char *name)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(object, name));
    return text ? text : "";
}

static void read_lineup(const cJSON *changes, struct tk_lineup *lineup)
{
    lineup->count = 0;
    for (const cJSON *each = cJSON_IsObject(changes) ? changes->child : NULL; each;
         each = each->next)
        if (tk_is_plain_name(text_of(each, "value")))
            tk_lineup_set(lineup, each->string, text_of(each, "value"), text_of(each, "rig"));
}

static cJSON *json_of(const struct tk_lineup *lineup, bool with_rigs)
{
    cJSON *changes = cJSON_CreateObject();
    for (int i = 0; i < lineup->count; i++) {
        cJSON *change = cJSON_AddObjectToObject(changes, lineup->changes[i].address);
        cJSON_AddStringToObject(change, "value", lineup->changes[i].instrument);
        if (with_rigs)
            cJSON_AddStringToObject(change, "rig", lineup->changes[i].replaces);
    }
    return changes;
}

static int data_byte(const cJSON *object, const char *name, int otherwise)
{
    double number = cJSON_GetNumberValue(cJSON_GetObjectItem(object, name));
    return number >= 0 && number <= 127 ? (int)number : otherwise;
}

void tk_stored_scene_read(const struct tk_settings *settings, int number, struct tk_scene *scene)
{
    const struct tk_rig *rig = tk_settings_rig(settings);
    const cJSON *stored = numbered(tk_settings_member(settings, "scenes"), number);
    *scene = (struct tk_scene){0};
    const cJSON *song = cJSON_GetObjectItem(stored, "song");
    snprintf(scene->song, sizeof scene->song, "%s", song ? text_of(song, "name") : rig->song);
    if (!number)
        return;
    if (!cJSON_IsObject(stored)) {
        if (tk_rig_scene(rig, number))
            tk_rig_scene_read(rig, tk_rig_scene(rig, number), scene, NULL);
        return;
    }
    read_lineup(cJSON_GetObjectItem(stored, "instruments"), &scene->lineup);
    for (int i = 0; i < TK_COUNT(scene->programs); i++) {
        const cJSON *program = numbered(cJSON_GetObjectItem(stored, "programs"), i + 1);
        scene->programs[i] = (struct tk_scene_program){
            .number = data_byte(program, "program", -1) + 1,
            .bank = {data_byte(program, "bank_msb", 0), data_byte(program, "bank_lsb", 0)}};
    }
}

void tk_stored_scene_complete(struct tk_settings *settings, int number,
                              const struct tk_lineup *lineup, const char *song)
{
    cJSON *chosen = cJSON_CreateObject();
    if (strcmp(song, tk_settings_rig(settings)->song) != 0)
        cJSON_AddStringToObject(chosen, "name", song);
    tk_settings_set_scene_member(settings, number, "song", chosen);
    tk_settings_set_scene_member(settings, number, "instruments", json_of(lineup, false));
    tk_settings_set_scene_member(settings, number, "programs",
                                 cJSON_Duplicate(tk_settings_member(settings, "programs"), true));
}

const char *tk_stored_scene_name(const struct tk_settings *settings, int number)
{
    const char *name =
        cJSON_GetStringValue(numbered(tk_settings_member(settings, "scene_names"), number));
    const struct tk_ini_entry *entry =
        tk_ini_entry(tk_rig_scene(tk_settings_rig(settings), number), "name");
    return name ? name : entry ? entry->value : "";
}

void tk_stored_scene_set_name(struct tk_settings *settings, int number, const char *name)
{
    const cJSON *old = tk_settings_member(settings, "scene_names");
    cJSON *names = cJSON_IsObject(old) ? cJSON_Duplicate(old, true) : cJSON_CreateObject();
    char key[16];
    snprintf(key, sizeof key, "%d", number);
    cJSON_DeleteItemFromObject(names, key);
    if (*name)
        cJSON_AddStringToObject(names, key, name);
    tk_settings_set_member(settings, "scene_names", names);
}

void tk_stored_lineup_read(const struct tk_settings *settings, struct tk_lineup *lineup)
{
    read_lineup(tk_settings_member(settings, "instruments"), lineup);
}

void tk_stored_lineup_update(struct tk_settings *settings)
{
    tk_settings_set_member(settings, "instruments",
                           json_of(&tk_settings_rig(settings)->lineup, true));
}
