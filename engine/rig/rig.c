#include "engine/rig/rig.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/base/workers.h"
#include "engine/load/names.h"
#include "engine/load/scale.h"
#include "engine/rig/devices.h"
#include "engine/rig/fixed_controllers.h"
#include "engine/rig/lookup.h"
#include "engine/rig/part.h"
#include "engine/rig/scene.h"
#include "engine/rig/target.h"

struct fields {
    const char *about, *base, *scale, *keyboard_map, *song;
    int quality, threads, scene_channel, mpe_channels;
    bool program_changes, record;
};

const struct tk_key tk_rig_keys[] = {
    TK_TEXT_KEY(struct fields, "about", about, "One line that describes it"),
    TK_TEXT_KEY(struct fields, "base", base, "A rig whose parts and keys this one starts from"),
    TK_CHOICE_KEY(struct fields, "quality", quality, TK_QUALITY_AUTO, tk_quality_names,
                  "How fine the grids are; auto measures the machine"),
    TK_INTEGER_KEY(struct fields, "threads", threads, NONE, 0, TK_MAX_THREADS, 0,
                   "Threads that render; 0 is one for each processor, up to four"),
    TK_TEXT_KEY(struct fields, "scale", scale, "A Scala .scl file"),
    TK_TEXT_KEY(struct fields, "keyboard_map", keyboard_map, "A Scala .kbm file for that scale"),
    TK_SWITCH_KEY(struct fields, "program_changes", program_changes, true,
                  "Whether program changes send channels to parts"),
    TK_INTEGER_KEY(struct fields, "scene_channel", scene_channel, NONE, 0, 16, TK_NO_CHANNEL,
                   "Program changes on this channel recall scenes; 0 is none"),
    TK_INTEGER_KEY(
        struct fields, "mpe", mpe_channels, NONE, 0, 15, 0,
        "Member channels of the lower MPE zone, for a controller that does not announce it"),
    TK_TEXT_KEY(struct fields, "song", song, "The name of a MIDI file in the state's songs folder"),
    TK_SWITCH_KEY(struct fields, "record", record, false, "Whether to record from the start"),
    TK_REPEATED_KEY("controller",
                    "A controller's number, the address that it moves, and optionally its channel"),
    {0}};

/* From FIRST_PLAIN on, the sections have no name. No part may be called as one of those, but for
 * "web", which the rigs of Tucket 0.1 were free to use. */
enum { FIRST_PLAIN = 2 };
static const char *const section_kinds[] = {"part",  "scene", "rig", "osc",
                                            "audio", "midi",  "web", NULL};

static const struct tk_place command_line = {.file = "--set", .line = 0};

static bool is_plain_section(const char *name)
{
    for (int i = FIRST_PLAIN; section_kinds[i]; i++)
        if (strcmp(name, section_kinds[i]) == 0)
            return true;
    return false;
}

static bool is_for_part_named_web(const char *section, const char *key)
{
    return strcmp(section, "web") == 0 && strcmp(key, "port") != 0 && strcmp(key, "pin") != 0 &&
           strcmp(key, "hosts") != 0;
}

static bool refuse_section(const struct tk_ini *ini, const char *name, struct tk_error *error)
{
    const char *names[TK_MAX_PARTS + 8] = {0};
    int count = 0;
    for (; section_kinds[count + FIRST_PLAIN]; count++)
        names[count] = section_kinds[count + FIRST_PLAIN];
    for (int i = 0; i < ini->section_count && count < TK_MAX_PARTS + 7; i++)
        if (strcmp(ini->sections[i].kind, "part") == 0)
            names[count++] = ini->sections[i].name;
    tk_value_choice(name, names, "section or part", command_line, error);
    return false;
}

/* "SECTION.KEY=VALUE", which is cut up in place. Naming a new part's instrument adds the part. */
static bool apply_setting(struct tk_ini *ini, char *setting, struct tk_error *error)
{
    char *equals = strchr(setting, '='), *dot = strchr(setting, '.');
    if (!equals || !dot || dot > equals)
        return tk_fail(error, command_line,
                       "\"%s\" should be SECTION.KEY=VALUE, as in rig.tuning=442", setting);
    for (char *c = setting; c < equals; c++)
        *c = tk_lower(*c);
    *dot = *equals = '\0';
    const char *section = tk_text_trim(setting), *key = tk_text_trim(dot + 1),
               *value = tk_text_unquote(tk_text_trim(equals + 1));

    if (strcmp(section, "rig") == 0 && strcmp(key, "base") == 0)
        return tk_fail(error, command_line, "a base can be given only in a file; use --rig %s",
                       value);
    bool names_part = tk_ini_section(ini, "part", section) || strcmp(key, "instrument") == 0;
    if (is_plain_section(section) && !(names_part && is_for_part_named_web(section, key)))
        return tk_ini_set(ini, section, NULL, key, value, command_line, error);
    if (names_part)
        return tk_ini_set(ini, "part", section, key, value, command_line, error);
    return refuse_section(ini, section, error);
}

static bool apply_settings(struct tk_ini *ini, const char *const *settings, struct tk_error *error)
{
    for (; settings && *settings; settings++) {
        char *copy = strdup(*settings);
        bool applied = copy ? apply_setting(ini, copy, error) : tk_fail_memory(error);
        free(copy);
        if (!applied)
            return false;
    }
    return true;
}

static bool load_scale(struct tk_rig *rig, const struct tk_ini_section *section,
                       struct tk_error *error)
{
    const struct tk_ini_entry *scale = tk_ini_entry(section, "scale");
    const struct tk_ini_entry *map = tk_ini_entry(section, "keyboard_map");
    if (!scale)
        return !map || tk_fail(error, map->place, "a keyboard_map needs a scale");
    if (!(rig->scale = malloc(sizeof *rig->scale)))
        return tk_fail_memory(error);
    if (rig->file_rig) {
        *rig->scale = *rig->file_rig->scale;
        return true;
    }

    struct tk_text scl, kbm;
    if (!tk_text_read_named(&scl, scale->value, scale->place, error))
        return false;
    bool loaded = !map || tk_text_read_named(&kbm, map->value, map->place, error);
    if (loaded) {
        loaded = tk_scale_parse(rig->scale, &scl, map ? &kbm : NULL, error);
        if (map)
            tk_text_free(&kbm);
    }
    tk_text_free(&scl);
    return loaded;
}

static bool load_own_section(struct tk_rig *rig, struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(rig->ini, "rig", NULL);
    struct tk_target *target = tk_target_add(rig, "", "tucket", TK_NOWHERE, error);
    if (!target)
        return false;
    target->takes[TK_P_PANIC] = target->takes[TK_P_TUNING] = true;
    target->takes[TK_P_ROOM] = target->takes[TK_P_ROOM_SIZE] = true;
    target->takes[TK_P_EARS_OUTPUT] = target->takes[TK_P_EARS_OUTPUT_RIGHT] = true;
    target->takes[TK_P_SCENE_NEXT] = target->takes[TK_P_SCENE_PREVIOUS] = true;
    target->takes[TK_P_KEEP_GAIN] = target->takes[TK_P_CALIBRATE] = true;
    for (int id = TK_P_RECORD; id <= TK_P_CLICK_MAIN; id++)
        target->takes[id] = true;

    struct fields fields;
    if (!tk_target_read(target, section, tk_rig_keys, &fields, error))
        return false;
    if (fields.song && !tk_song_check(tk_ini_entry(section, "song"), error))
        return false;
    target->initial[TK_P_RECORD] = fields.record;
    rig->song = fields.song ? fields.song : "";
    rig->about = fields.about;
    rig->quality = fields.quality;
    rig->threads = fields.threads;
    rig->program_changes = fields.program_changes;
    rig->scene_channel = fields.scene_channel;
    rig->mpe_channels = fields.mpe_channels;
    return load_scale(rig, section, error);
}

static bool check_section_names(const struct tk_ini *ini, struct tk_error *error)
{
    for (int i = 0; i < ini->section_count; i++) {
        const struct tk_ini_section *section = &ini->sections[i];
        bool is_part = strcmp(section->kind, "part") == 0;
        if (is_plain_section(section->kind) && *section->name)
            return tk_fail(error, section->place, "[%s] takes no name", section->kind);
        if (is_part && !*section->name)
            return tk_fail(error, section->place, "a part needs a name, as in [part lead]");
        if (is_part && is_plain_section(section->name) && strcmp(section->name, "web") != 0)
            return tk_fail(error, section->place, "\"%s\" is a section's name; choose another",
                           section->name);
    }
    return true;
}

static bool load(struct tk_rig *rig, const char *const *settings, struct tk_error *error)
{
    struct tk_ini *ini = rig->ini;
    struct tk_devices devices;
    return tk_lookup_bases(ini, error) && tk_lookup_check_sections(ini, section_kinds, error) &&
           apply_settings(ini, settings, error) && load_own_section(rig, error) &&
           tk_devices_read(ini, &devices, error) && check_section_names(ini, error) &&
           tk_parts_load(rig, error) && tk_fixed_controllers_read(rig, error) &&
           tk_rig_scenes_check(rig, error);
}

struct tk_rig *tk_rig_from_ini(struct tk_ini *ini, const char *const *settings,
                               struct tk_error *error)
{
    struct tk_rig *rig = calloc(1, sizeof *rig);
    if (!rig) {
        tk_ini_free(ini);
        (void)tk_fail_memory(error);
        return NULL;
    }
    rig->ini = ini;
    rig->name = ini->path;
    rig->targets = calloc(TK_MAX_TARGETS, sizeof *rig->targets);
    tk_lookup_share_limit(true);
    bool loaded = rig->targets ? load(rig, settings, error) : tk_fail_memory(error);
    tk_lookup_share_limit(false);
    if (loaded)
        return rig;
    tk_rig_free(rig);
    return NULL;
}

struct tk_rig *tk_rig_recast(const struct tk_rig *from, const struct tk_recast *recast,
                             struct tk_error *error)
{
    struct tk_rig *rig = calloc(1, sizeof *rig);
    if (!rig) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    rig->file_rig = tk_rig_file(from);
    rig->ini = from->ini;
    rig->name = from->name;
    rig->recast = recast;
    rig->targets = calloc(TK_MAX_TARGETS, sizeof *rig->targets);
    bool loaded = rig->targets ? load_own_section(rig, error) && tk_parts_load(rig, error) &&
                                     tk_fixed_controllers_read(rig, error)
                               : tk_fail_memory(error);
    rig->recast = NULL;
    if (loaded)
        return rig;
    tk_rig_free(rig);
    return NULL;
}

struct tk_rig *tk_rig_solo(const char *instrument, const char *const *settings,
                           struct tk_error *error)
{
    struct tk_ini *ini = tk_ini_parse(instrument, "\n", 1, error);
    if (ini && tk_ini_set(ini, "part", "solo", "instrument", instrument, TK_NOWHERE, error) &&
        tk_ini_set(ini, "part", "solo", "voices", "8", TK_NOWHERE, error))
        return tk_rig_from_ini(ini, settings, error);
    tk_ini_free(ini);
    return NULL;
}

struct tk_rig *tk_rig_open(const char *name, const char *const *settings, struct tk_error *error)
{
    struct tk_ini *ini = tk_lookup(name, TK_FILE_RIG, TK_NOWHERE, error);
    if (ini && tk_lookup_kind(ini) == TK_FILE_INSTRUMENT) {
        tk_ini_free(ini);
        return tk_rig_solo(name, settings, error);
    }
    return ini ? tk_rig_from_ini(ini, settings, error) : NULL;
}

void tk_rig_free(struct tk_rig *rig)
{
    if (!rig)
        return;
    for (int i = 0; i < rig->part_count; i++) {
        free(rig->parts[i].map);
        for (int k = 0; k < TK_MAX_KIT_MAPS; k++)
            free(rig->parts[i].other_maps[k]);
    }
    for (int i = 0; i < rig->instrument_count; i++)
        tk_instrument_free(rig->instruments[i]);
    free(rig->targets);
    free(rig->scale);
    if (!rig->file_rig)
        tk_ini_free(rig->ini);
    free(rig);
}

int tk_rig_find(const struct tk_rig *rig, const char *address)
{
    for (int i = 0; i < rig->target_count; i++)
        if (strcasecmp(address, rig->targets[i].address) == 0)
            return i;
    return -1;
}

bool tk_rig_find_param(const struct tk_rig *rig, const char *address, int *target,
                       enum tk_param_id *param)
{
    for (int t = 0; t < rig->target_count; t++) {
        size_t length = strlen(rig->targets[t].address);
        if (strncasecmp(address, rig->targets[t].address, length) != 0 || address[length] != '/')
            continue;
        int id = tk_param_find(address + length + 1);
        if (id >= 0 && rig->targets[t].takes[id]) {
            *target = t;
            *param = id;
            return true;
        }
    }
    return false;
}
