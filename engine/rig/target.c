#include "engine/rig/target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/load/text.h"
#include "engine/rig/lookup.h"
#include "engine/rig/ranges.h"

enum { MAX_OWN_KEYS = 24 };

struct tk_target *tk_target_add(struct tk_rig *rig, const char *parent, const char *name,
                                struct tk_place place, struct tk_error *error)
{
    size_t length = strlen(name);
    if (!length || length > TK_MAX_NAME ||
        strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_") != length) {
        tk_error_set(error, place,
                     "\"%.64s\" cannot be a name: use 1 to %d of a-z, 0-9, - and _, since it "
                     "becomes an OSC address",
                     name, TK_MAX_NAME);
        return NULL;
    }
    if (rig->target_count == TK_MAX_TARGETS) {
        tk_error_set(error, place, "a rig holds at most %d parts and pieces", TK_MAX_TARGETS - 1);
        return NULL;
    }

    struct tk_target added = {.part = rig->part_count - 1, .position_controller = TK_NO_CC};
    snprintf(added.name, sizeof added.name, "%s", name);
    snprintf(added.address, sizeof added.address, "%.32s/%s", parent, added.name);
    if (tk_rig_find(rig, added.address) >= 0) {
        tk_error_set(error, place, "the name \"%s\" is already taken", name);
        return NULL;
    }
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        added.initial[id] = tk_params[id].initial;
    added.takes[TK_P_GAIN] = added.takes[TK_P_EARS] = true;
    rig->targets[rig->target_count] = added;
    return &rig->targets[rig->target_count++];
}

/* Its index in a list that may hold nulls; or `count`. */
static int find_instrument(struct tk_instrument *const *list, int count, const char *name,
                           struct tk_place named_at)
{
    bool built_in = tk_lookup_is_built_in(name);
    char *path = built_in || !named_at.file ? NULL : tk_path_beside(named_at.file, name);
    int index = 0;
    for (; index < count; index++)
        if (list[index] &&
            (built_in ? strcasecmp : strcmp)(list[index]->name, path ? path : name) == 0)
            break;
    free(path);
    return index;
}

/* A recast rig reads no instrument again, since its file may be half edited by now. */
static struct tk_instrument *open_instrument(const struct tk_rig *rig, const char *name,
                                             struct tk_place named_at, struct tk_error *error)
{
    for (int i = 0; rig->recast && i < 2; i++) {
        struct tk_instrument *const *list = i ? rig->recast->known : rig->file_rig->instruments;
        int index = find_instrument(list, TK_MAX_TARGETS, name, named_at);
        if (index < TK_MAX_TARGETS)
            return tk_instrument_retain(list[index]);
    }
    return tk_instrument_open(name, named_at, error);
}

/* Leaves `path` empty unless the line-up gives the target another instrument than its section. */
static bool apply_lineup(struct tk_target *target, struct tk_rig *rig, char path[PATH_MAX],
                         struct tk_error *error)
{
    const struct tk_change *change =
        rig->recast ? tk_lineup_find(rig->recast->lineup, target->address) : NULL;
    *path = '\0';
    target->changed = rig->targets[rig->parts[target->part].target].changed;
    if (!change || strcmp(change->instrument, target->instrument_name) == 0 ||
        (*change->replaces && strcmp(change->replaces, target->instrument_name) != 0))
        return true;
    tk_lineup_set(&rig->lineup, target->address, change->instrument, target->instrument_name);
    memcpy(target->instrument_name, change->instrument, sizeof target->instrument_name);
    target->changed = true;
    target->place = TK_NOWHERE;
    return tk_lineup_resolve(rig->file_rig, rig->recast->folder, change->instrument, TK_NOWHERE,
                             path, error);
}

static bool add_instrument(struct tk_rig *rig, const char *name, struct tk_place named_at,
                           struct tk_error *error)
{
    int files = !tk_lookup_is_built_in(name);
    for (int i = 0; i < rig->instrument_count; i++)
        files += !tk_lookup_is_built_in(rig->instruments[i]->name);
    if (files > TK_MAX_RIG_FILES)
        return tk_fail(error, named_at, "a rig holds at most %d instrument files",
                       TK_MAX_RIG_FILES);
    struct tk_instrument *instrument = open_instrument(rig, name, named_at, error);
    if (instrument)
        rig->instruments[rig->instrument_count++] = instrument;
    return instrument != NULL;
}

bool tk_target_load_instrument(struct tk_target *target, struct tk_rig *rig,
                               const struct tk_ini_section *section, struct tk_error *error)
{
    const struct tk_ini_entry *entry = tk_ini_entry(section, "instrument");
    if (!entry && !tk_lookup_is_built_in(target->name))
        return tk_fail(error, section->place, "[%s %s] needs `instrument = NAME` or a file",
                       section->kind, target->name);
    const char *name = entry ? entry->value : target->name;
    target->place = entry ? entry->place : section->place;
    char changed[PATH_MAX];
    tk_plain_name(name, target->instrument_name);
    if (!apply_lineup(target, rig, changed, error))
        return false;
    name = *changed ? changed : name;
    target->instrument_index =
        find_instrument(rig->instruments, rig->instrument_count, name, target->place);
    if (target->instrument_index == rig->instrument_count &&
        !add_instrument(rig, name, target->place, error))
        return false;

    const struct tk_instrument *instrument = rig->instruments[target->instrument_index];
    const struct tk_traits *traits = &instrument->traits;
    target->instrument = instrument;
    target->voices = target->most_voices = instrument->model ? 1 : 0;
    memcpy(target->takes, traits->takes, sizeof target->takes);
    memcpy(target->initial, traits->initial, sizeof target->initial);
    target->takes[TK_P_GAIN] = target->takes[TK_P_PAN] = target->takes[TK_P_SEND] = true;
    target->takes[TK_P_EARS] = target->takes[TK_P_OUTPUT] = target->takes[TK_P_OUTPUT_RIGHT] = true;
    target->takes[TK_P_INSTRUMENT_NEXT] = target->takes[TK_P_INSTRUMENT_PREVIOUS] = true;
    target->takes[TK_P_OVERHEAD] = target->takes[TK_P_SYMPATHY] = !instrument->model;
    target->takes[TK_P_PEDAL_CLOSED] = !instrument->model;
    for (int id = TK_P_INPUT; id <= TK_P_CENTRE_ECHO; id++)
        target->takes[id] = instrument->model && traits->takes[TK_P_STRIKE];
    target->takes[TK_P_BLOW] = instrument->model && traits->voicing == TK_BLOWN;
    return true;
}

static bool read_setting(enum tk_param_id id, const struct tk_ini_entry *entry, float *value,
                         struct tk_error *error)
{
    const struct tk_param *param = &tk_params[id];
    const char *text = entry->value;
    if (param->choices) {
        *value = (float)tk_value_choice(text, param->choices, param->name, entry->place, error);
        return *value >= 0;
    }
    if (param->unit == TK_UNIT_NONE && param->least == 0 && param->most == 1) {
        if (!strcasecmp(text, "on") || !strcasecmp(text, "yes") || !strcasecmp(text, "true"))
            text = "1";
        else if (!strcasecmp(text, "off") || !strcasecmp(text, "no") || !strcasecmp(text, "false"))
            text = "0";
    }
    if (id == TK_P_CHANNEL)
        text = !strcasecmp(text, "none") ? "0" : !strcasecmp(text, "all") ? "17" : text;
    double number;
    if (!tk_value_number(text, param->unit, param->name, entry->place, &number, error))
        return false;
    if (param->whole && number != floor(number))
        return tk_fail(error, entry->place, "%s takes a whole number, not %g", param->name, number);
    *value = (float)number;
    const struct tk_quantity quantity = {
        .unit = param->unit, .least = param->least, .most = param->most};
    return tk_entry_within(entry, *value, param->name, &quantity, error);
}

bool tk_target_read_setting(const struct tk_ini_entry *entry, float values[TK_PARAM_COUNT],
                            struct tk_error *error)
{
    int first = tk_range_param(entry->key), id = tk_param_find(entry->key);
    return first >= 0 ? tk_range_read(first, entry, &values[first], error)
                      : read_setting(id, entry, &values[id], error);
}

static bool read_known_keys(const struct tk_ini_section *section, const struct tk_key *keys,
                            void *fields, struct tk_error *error)
{
    struct tk_ini_section view = *section;
    view.entry_count = 0;
    if (!(view.entries = calloc((size_t)section->entry_count + 1, sizeof *view.entries)))
        return tk_fail_memory(error);
    for (int i = 0; i < section->entry_count; i++) {
        const struct tk_key *key = keys;
        while (key->name && strcmp(key->name, section->entries[i].key) != 0)
            key++;
        if (key->name)
            view.entries[view.entry_count++] = section->entries[i];
    }
    bool read = tk_keys_read(&view, keys, fields, error);
    free(view.entries);
    return read;
}

bool tk_target_read(struct tk_target *target, const struct tk_ini_section *section,
                    const struct tk_key *keys, void *fields, struct tk_error *error)
{
    /* The settings join the table only so that they are known, and can be suggested. */
    struct tk_key all[MAX_OWN_KEYS + TK_PARAM_COUNT + 1] = {0};
    int count = 0;
    for (; count < MAX_OWN_KEYS && keys[count].name; count++)
        all[count] = keys[count];
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (target->takes[id] && tk_params[id].kind == TK_SETTING)
            all[count++] = (struct tk_key){.name = tk_params[id].name, .type = TK_KEY_REPEATED};
    if (!(target->changed ? read_known_keys : tk_keys_read)(section, all, fields, error))
        return false;

    const struct tk_ini_entry *given[TK_PARAM_COUNT] = {0};
    for (int i = 0; section && i < section->entry_count; i++) {
        const struct tk_ini_entry *entry = &section->entries[i];
        int id = tk_range_param(entry->key);
        id = id < 0 ? tk_param_find(entry->key) : id;
        if (id < 0 || !target->takes[id] || tk_params[id].kind != TK_SETTING)
            continue;
        if (given[id])
            return tk_fail(error, entry->place, "%s is already set on line %d", entry->key,
                           given[id]->place.line);
        given[id] = entry;
        if (!tk_target_read_setting(entry, target->initial, error))
            return false;
    }
    return true;
}
