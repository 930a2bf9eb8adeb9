/* The stored form, version 1:
 *
 *   {"version": 1,
 *    "settings": {"/trumpet/gain": {"value": 0.5, "rig": 0.8}},
 *    "controllers": {"/trumpet/lip": {"channel": 1, "controller": 74}},
 *    "scenes": {"1": {"/trumpet/gain": 0.5}}}
 *
 * "rig" is what the rig file said when the user chose "value". */
#include "osc/settings.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "osc/address.h"

enum { FORMAT_VERSION = 1, CHANNELS = 16, CONTROLLERS = 128 };

struct binding {
    bool learned;
    int8_t channel, controller;
};

struct tk_settings {
    const struct tk_rig *rig;
    float values[TK_MAX_TARGETS][TK_PARAM_COUNT];
    struct binding bindings[TK_MAX_TARGETS][TK_PARAM_COUNT];
    cJSON *stored; /* the stored form of all else: scenes, and entries that this rig cannot use */
    unsigned revision;
};

static cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* Takes over the item, which may be null. */
static bool put(cJSON *object, const char *name, cJSON *item)
{
    while (member(object, name)) /* an edited file may have it twice */
        cJSON_DeleteItemFromObjectCaseSensitive(object, name);
    if (cJSON_AddItemToObject(object, name, item))
        return true;
    cJSON_Delete(item);
    return false;
}

/* The shortest decimal that reads back as the same float. */
static cJSON *number_of(float value)
{
    char text[32];
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if ((float)strtod(text, NULL) == value)
            break;
    }
    return cJSON_CreateNumber(strtod(text, NULL));
}

static bool put_pair(cJSON *object, const char *name, const char *first_name, float first,
                     const char *second_name, float second)
{
    cJSON *pair = cJSON_CreateObject();
    return put(object, name, pair) && put(pair, first_name, number_of(first)) &&
           put(pair, second_name, number_of(second));
}

/* NAN unless it is a number within the bounds. */
static double number_within(const cJSON *item, double least, double most)
{
    double number = cJSON_GetNumberValue(item);
    return number >= least && number <= most ? number : NAN;
}

static float float_of(const cJSON *item)
{
    return (float)number_within(item, -FLT_MAX, FLT_MAX);
}

static bool is_setting(const struct tk_rig *rig, int target, int param)
{
    return rig->targets[target].takes[param] && tk_params[param].kind == TK_SETTING;
}

static void take_setting(struct tk_settings *settings, int target, enum tk_param_id param,
                         const cJSON *entry)
{
    float value = float_of(member(entry, "value"));
    if (is_setting(settings->rig, target, param) && !isnan(value) &&
        float_of(member(entry, "rig")) == settings->rig->targets[target].initial[param])
        tk_settings_set(settings, target, param, value);
}

static void take_controller(struct tk_settings *settings, int target, enum tk_param_id param,
                            const cJSON *entry)
{
    double channel = number_within(member(entry, "channel"), 1, CHANNELS);
    double controller = number_within(member(entry, "controller"), 0, CONTROLLERS - 1);
    if (tk_can_be_learned(param) && !isnan(channel) && !isnan(controller))
        tk_settings_bind(settings, target, param, (int)channel - 1, (int)controller);
}

/* At the start the state is read with the rig file's instruments, before those that it names are
 * loaded. What belongs to these stays in the stored form until then. */
static bool awaits_instrument(const struct tk_settings *settings, int target)
{
    const struct tk_rig *rig = settings->rig;
    const cJSON *changes = member(settings->stored, "instruments");
    return !rig->file_rig && target != TK_RIG_TARGET &&
           (member(changes, rig->targets[target].address) ||
            member(changes, rig->targets[rig->parts[rig->targets[target].part].target].address));
}

/* Moves the entries that the rig has an address for out of the stored form. */
static void take_entries(struct tk_settings *settings, const char *name,
                         void (*take)(struct tk_settings *, int, enum tk_param_id, const cJSON *))
{
    cJSON *entries = member(settings->stored, name);
    for (cJSON *entry = entries->child, *next; entry; entry = next) {
        next = entry->next;
        int target;
        enum tk_param_id param;
        if (tk_rig_find_param(settings->rig, entry->string, &target, &param) &&
            !awaits_instrument(settings, target)) {
            take(settings, target, param, entry);
            cJSON_Delete(cJSON_DetachItemViaPointer(entries, entry));
        }
    }
}

static bool ensure_object(cJSON *object, const char *name)
{
    return cJSON_IsObject(member(object, name)) || put(object, name, cJSON_CreateObject());
}

/* Takes over the stored form, which may be null. */
static struct tk_settings *from_stored(const struct tk_rig *rig, cJSON *stored)
{
    struct tk_settings *settings = calloc(1, sizeof *settings);
    if (!settings || !put(stored, "version", number_of(FORMAT_VERSION)) ||
        !ensure_object(stored, "settings") || !ensure_object(stored, "controllers") ||
        !ensure_object(stored, "scenes")) {
        cJSON_Delete(stored);
        free(settings);
        return NULL;
    }
    settings->rig = rig;
    settings->stored = stored;
    for (int target = 0; target < rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            settings->values[target][param] = rig->targets[target].initial[param];
    take_entries(settings, "settings", take_setting);
    take_entries(settings, "controllers", take_controller);
    settings->revision = 0;
    return settings;
}

static bool store_parameter(const struct tk_settings *settings, int target, int param,
                            cJSON *stored)
{
    const struct tk_rig *rig = settings->rig;
    const struct binding *binding = &settings->bindings[target][param];
    float value = settings->values[target][param], initial = rig->targets[target].initial[param];
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(rig, target, param, address);
    if (is_setting(rig, target, param) && value != initial &&
        !put_pair(member(stored, "settings"), address, "value", value, "rig", initial))
        return false;
    return !binding->learned || put_pair(member(stored, "controllers"), address, "channel",
                                         binding->channel + 1, "controller", binding->controller);
}

static cJSON *to_stored(const struct tk_settings *settings)
{
    cJSON *stored = cJSON_Duplicate(settings->stored, true);
    for (int target = 0; stored && target < settings->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (settings->rig->targets[target].takes[param] &&
                !store_parameter(settings, target, param, stored)) {
                cJSON_Delete(stored);
                return NULL;
            }
    return stored;
}

struct tk_settings *tk_settings_new(const struct tk_rig *rig)
{
    return from_stored(rig, cJSON_CreateObject());
}

void tk_settings_free(struct tk_settings *settings)
{
    if (settings)
        cJSON_Delete(settings->stored);
    free(settings);
}

struct tk_settings *tk_settings_copy_for_rig(const struct tk_settings *from,
                                             const struct tk_rig *rig)
{
    cJSON *stored = to_stored(from);
    cJSON_DeleteItemFromObjectCaseSensitive(stored, "instruments"); /* those of `rig` count now */
    struct tk_settings *copy = from_stored(rig, stored);
    for (int target = 0; copy && target < rig->target_count; target++) {
        int old = tk_address_find_target(from->rig, rig->targets[target].address);
        for (int param = 0; old >= 0 && param < TK_PARAM_COUNT; param++)
            if (tk_params[param].kind == TK_SWITCH ||
                (tk_params[param].kind != TK_SETTING &&
                 from->values[old][param] != from->rig->targets[old].initial[param]))
                copy->values[target][param] = from->values[old][param];
    }
    return copy;
}

const cJSON *tk_settings_member(const struct tk_settings *settings, const char *name)
{
    return member(settings->stored, name);
}

void tk_settings_set_member(struct tk_settings *settings, const char *name, cJSON *item)
{
    const cJSON *old = member(settings->stored, name);
    bool changed = item && (item->child ? !cJSON_Compare(old, item, true) : old != NULL);
    settings->revision += changed;
    if (changed && item->child) {
        put(settings->stored, name, item);
        return;
    }
    if (changed)
        cJSON_DeleteItemFromObjectCaseSensitive(settings->stored, name);
    cJSON_Delete(item);
}

char *tk_settings_to_text(const struct tk_settings *settings)
{
    cJSON *stored = to_stored(settings);
    char *text = cJSON_Print(stored);
    cJSON_Delete(stored);
    return text;
}

struct tk_settings *tk_settings_from_text(const struct tk_rig *rig, const char *path,
                                          const char *text, size_t size, struct tk_error *error)
{
    struct tk_place place = {path, 0};
    cJSON *stored = cJSON_ParseWithLength(text, size);
    double version = cJSON_GetNumberValue(member(stored, "version"));
    if (version != FORMAT_VERSION) {
        if (version > FORMAT_VERSION)
            tk_error_set(error, place, "saved in format %g by a later Tucket; this one reads %d",
                         version, FORMAT_VERSION);
        else
            tk_error_set(error, place, "damaged: it is not JSON with a \"version\"");
        cJSON_Delete(stored);
        return NULL;
    }
    struct tk_settings *settings = from_stored(rig, stored);
    if (!settings)
        tk_error_set(error, place, "out of memory");
    return settings;
}

unsigned tk_settings_revision(const struct tk_settings *settings)
{
    return settings->revision;
}

const struct tk_rig *tk_settings_rig(const struct tk_settings *settings)
{
    return settings->rig;
}

const float (*tk_settings_values(const struct tk_settings *settings))[TK_PARAM_COUNT]
{
    return settings->values;
}

bool tk_settings_set(struct tk_settings *settings, int target, enum tk_param_id param, float value)
{
    value = tk_param_clamp(param, value);
    if (settings->values[target][param] == value)
        return false;
    settings->values[target][param] = value;
    settings->revision += tk_params[param].kind == TK_SETTING;
    return true;
}

int tk_settings_highest_output(const struct tk_settings *settings)
{
    float highest = 0;
    for (int target = 0; target < settings->rig->target_count; target++) {
        const float *pair =
            &settings->values[target][target == TK_RIG_TARGET ? TK_P_EARS_OUTPUT : TK_P_OUTPUT];
        if (pair[0] > 0)
            highest = fmaxf(highest, fmaxf(pair[0], pair[1]));
    }
    return (int)highest;
}

uint32_t tk_settings_inputs(const struct tk_settings *settings)
{
    uint32_t inputs = 0;
    for (int target = 0; target < settings->rig->target_count; target++)
        inputs |= tk_inputs_named(settings->values[target]);
    return inputs;
}

void tk_settings_reset_gestures(struct tk_settings *settings)
{
    for (int target = 0; target < settings->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (tk_params[param].kind != TK_SETTING && tk_params[param].kind != TK_SWITCH)
                settings->values[target][param] = settings->rig->targets[target].initial[param];
}

static void free_controller(struct tk_settings *settings, int channel, int controller)
{
    for (int target = 0; target < settings->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++) {
            struct binding *binding = &settings->bindings[target][param];
            if (binding->channel == channel && binding->controller == controller)
                binding->learned = false;
        }
}

void tk_settings_bind(struct tk_settings *settings, int target, enum tk_param_id param, int channel,
                      int controller)
{
    struct binding *binding = &settings->bindings[target][param];
    bool same = binding->learned ? binding->channel == channel && binding->controller == controller
                                 : controller < 0;
    if (same)
        return;
    free_controller(settings, channel, controller);
    *binding = (struct binding){
        .learned = controller >= 0, .channel = (int8_t)channel, .controller = (int8_t)controller};
    settings->revision++;
}

bool tk_settings_binding(const struct tk_settings *settings, int target, enum tk_param_id param,
                         struct tk_event *event)
{
    const struct binding *binding = &settings->bindings[target][param];
    *event = (struct tk_event){.type = TK_EVENT_BIND, .target = target, .param = param};
    event->binding.channel = binding->learned ? binding->channel : 0;
    event->binding.controller = binding->learned ? binding->controller : -1;
    return binding->learned;
}

static cJSON *find_scene(const struct tk_settings *settings, int scene, bool create)
{
    char name[16];
    snprintf(name, sizeof name, "%d", scene);
    cJSON *scenes = member(settings->stored, "scenes");
    if (create)
        ensure_object(scenes, name);
    cJSON *found = member(scenes, name);
    return cJSON_IsObject(found) ? found : NULL;
}

bool tk_settings_save_scene(struct tk_settings *settings, int scene)
{
    cJSON *entries = find_scene(settings, scene, true);
    settings->revision++;
    for (int target = 0; target < settings->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++) {
            if (!is_setting(settings->rig, target, param) || tk_params[param].outside_scenes)
                continue;
            char address[TK_MAX_ADDRESS + 1];
            tk_address_of(settings->rig, target, param, address);
            if (!put(entries, address, number_of(settings->values[target][param])))
                return false;
        }
    return true;
}

bool tk_settings_has_scene(const struct tk_settings *settings, int scene)
{
    return find_scene(settings, scene, false) || tk_rig_scene(settings->rig, scene);
}

bool tk_settings_delete_scene(struct tk_settings *settings, int scene)
{
    cJSON *found = find_scene(settings, scene, false);
    if (!found)
        return false;
    cJSON_Delete(cJSON_DetachItemViaPointer(member(settings->stored, "scenes"), found));
    settings->revision++;
    return true;
}

void tk_settings_set_scene_member(struct tk_settings *settings, int scene, const char *name,
                                  cJSON *item)
{
    cJSON *entries = find_scene(settings, scene, false);
    settings->revision++;
    if (item && item->child) {
        put(entries, name, item);
        return;
    }
    cJSON_DeleteItemFromObjectCaseSensitive(entries, name);
    cJSON_Delete(item);
}

static void load_rig(struct tk_settings *settings, const struct tk_ini_section *scene)
{
    const struct tk_rig *rig = settings->rig;
    for (int target = 0; target < rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (is_setting(rig, target, param) && !(scene && tk_params[param].outside_scenes))
                tk_settings_set(settings, target, param, rig->targets[target].initial[param]);
    if (scene) {
        tk_rig_scene_read(rig, scene, NULL, settings->values);
        settings->revision++;
    }
}

void tk_settings_load_scene(struct tk_settings *settings, int scene)
{
    float *own = settings->values[TK_RIG_TARGET], gain = own[TK_P_GAIN], ears = own[TK_P_EARS];
    const cJSON *entries = scene ? find_scene(settings, scene, false) : NULL;
    if (!scene || (!entries && tk_rig_scene(settings->rig, scene)))
        load_rig(settings, tk_rig_scene(settings->rig, scene));
    for (const cJSON *entry = entries ? entries->child : NULL; entry; entry = entry->next) {
        int target;
        enum tk_param_id param;
        if (tk_rig_find_param(settings->rig, entry->string, &target, &param) &&
            is_setting(settings->rig, target, param) && !isnan(float_of(entry)))
            tk_settings_set(settings, target, param, float_of(entry));
    }
    if (scene && own[TK_P_KEEP_GAIN] > 0) {
        own[TK_P_GAIN] = gain;
        own[TK_P_EARS] = ears;
    }
}
