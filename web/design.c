#include "web/design.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/analysis/mode_analysis.h"
#include "engine/brass/bore/bore_ini.h"
#include "web/exchange.h"

enum { MOST_POINTS = 400 };

bool tk_design_suits(const struct tk_model *model)
{
    return model && (strcmp(model->name, "brass") == 0 || tk_mode_analysis_of(model));
}

static const struct tk_key *keys_of(const struct tk_model *model, const char *kind)
{
    for (const struct tk_section_keys *each = model->sections; each->kind; each++)
        if (strcmp(each->kind, kind) == 0)
            return each->keys;
    return NULL;
}

/* Any key that takes free text might name a file. */
static bool may_stand(const struct tk_model *model, const char *kind, const char *name)
{
    if (strcmp(kind, "instrument") == 0)
        return strcmp(name, "model") == 0 || strcmp(name, "about") == 0;
    for (const struct tk_key *key = keys_of(model, kind); key && key->name; key++)
        if (strcmp(key->name, name) == 0)
            return key->type != TK_KEY_TEXT;
    return false;
}

static bool check_alone(const struct tk_ini *ini, struct tk_error *error)
{
    const struct tk_ini_entry *named =
        tk_ini_entry(tk_ini_section(ini, "instrument", NULL), "model");
    const struct tk_model *const *model = tk_models;
    while (*model && (!named || strcmp((*model)->name, named->value) != 0))
        model++;
    if (!tk_design_suits(*model))
        return tk_fail(error, TK_NOWHERE, "The workshop does not take that model.");
    for (const struct tk_ini_section *section = ini->sections;
         section < ini->sections + ini->section_count; section++)
        for (int i = 0; i < section->entry_count; i++)
            if (!may_stand(*model, section->kind, section->entries[i].key))
                return tk_fail(error, section->entries[i].place,
                               "the workshop does not take `%s` in [%s]", section->entries[i].key,
                               section->kind);
    return true;
}

struct tk_instrument *tk_design_parse(const char *text, size_t size, struct tk_error *error)
{
    struct tk_ini *ini = tk_ini_parse("design", text, size, error);
    if (ini && check_alone(ini, error))
        return tk_instrument_from_ini(ini, error);
    tk_ini_free(ini);
    return NULL;
}

/* Whether one cone from point `from` to point `to` is within a share of every radius between. */
static bool is_one_cone(const struct tk_bore_point *points, int from, int to, double share)
{
    double length_m = points[to].position_m - points[from].position_m;
    for (int i = from + 1; i < to; i++) {
        double along =
            length_m > 0 ? (points[i].position_m - points[from].position_m) / length_m : 0;
        double radius_m = (1 - along) * points[from].radius_m + along * points[to].radius_m;
        if (fabs(radius_m - points[i].radius_m) > share * points[i].radius_m)
            return false;
    }
    return true;
}

/* Returns how many it keeps. `to` may be null, to count them. */
static int write_points(FILE *to, const struct tk_bore *bore, double share)
{
    int kept = 0, longest = 2 + bore->point_count / 200;
    for (int at = 0; at < bore->point_count; kept++) {
        if (to)
            fprintf(to, "point = %.3f mm, %.3f mm\n", 1e3 * bore->points[at].position_m,
                    2e3 * bore->points[at].radius_m);
        int next = at + 1;
        while (share > 0 && next + 1 < bore->point_count && next - at < longest &&
               is_one_cone(bore->points, at, next + 1, share))
            next++;
        at = next;
    }
    return kept;
}

static void write_bore(FILE *to, const struct tk_bore *bore)
{
    double share = 0;
    while (share < 1 && write_points(NULL, bore, share) > MOST_POINTS)
        share = fmax(2 * share, 1e-4);
    fprintf(to, "[bore]\ntemperature = %.6g\n", bore->celsius);
    write_points(to, bore, share);
    for (int i = 0; i < bore->valve_count; i++)
        fprintf(to, "[valve %d]\nposition = %.3f mm\nlength = %.3f mm\nadds = %.3f mm\n", i + 1,
                1e3 * bore->valves[i].position_m, 1e3 * bore->valves[i].length_m,
                1e3 * bore->valves[i].added_m);
    if (bore->slide.travel_m > 0)
        fprintf(to, "[slide]\nposition = %.3f mm\nadds = %.3f mm\n", 1e3 * bore->slide.position_m,
                1e3 * bore->slide.travel_m);
}

static void write_sections(FILE *to, const struct tk_ini *ini)
{
    for (const struct tk_ini_section *section = ini->sections;
         section < ini->sections + ini->section_count; section++) {
        const char *kind = section->kind;
        if (!strcmp(kind, "instrument") || !strcmp(kind, "bore") || !strcmp(kind, "valve") ||
            !strcmp(kind, "slide"))
            continue;
        fprintf(to, "[%s %s]\n", kind, section->name);
        for (int i = 0; i < section->entry_count; i++)
            fprintf(to, "%s = %s\n", section->entries[i].key, section->entries[i].value);
    }
}

char *tk_design_text(const struct tk_instrument *instrument, const struct tk_bore *bore,
                     struct tk_error *error)
{
    struct tk_bore own = TK_BORE_EMPTY;
    if (!bore && instrument && tk_ini_section(instrument->ini, "bore", NULL)) {
        if (!tk_bore_read(&own, instrument->ini, error))
            return NULL;
        bore = &own;
    }
    char *text = NULL;
    size_t size;
    FILE *to = open_memstream(&text, &size);
    if (to) {
        fprintf(to, "[instrument]\nmodel = %s\n", instrument ? instrument->model->name : "brass");
        if (instrument)
            write_sections(to, instrument->ini);
        if (bore)
            write_bore(to, bore);
        fclose(to);
    }
    tk_bore_free(&own);
    if (!text)
        (void)tk_fail_memory(error);
    return text;
}

/* "text" is as the file has it, or empty; "value" is its number, or else the default, or null. */
static void add_key(cJSON *row, const struct tk_key *key, const struct tk_ini_entry *entry)
{
    static const char *const switches[] = {"no", "yes", NULL};
    const char *unit = tk_unit_symbol(key->unit);
    const char *const *choices = key->type == TK_KEY_SWITCH ? switches : key->choices;
    bool has_default = key->absent >= key->least && key->absent <= key->most;
    double value = has_default ? key->absent : NAN;
    struct tk_error ignored;
    cJSON_AddStringToObject(row, "name", key->name);
    cJSON_AddStringToObject(row, "help", key->help ? key->help : "");
    cJSON_AddStringToObject(row, "text", entry ? entry->value : "");
    cJSON_AddStringToObject(row, "unit", unit);
    cJSON_AddBoolToObject(row, "writesUnit",
                          *unit && tk_unit_is_written(key->unit, unit, strlen(unit)));
    cJSON_AddBoolToObject(row, "whole", key->type == TK_KEY_INTEGER);
    cJSON_AddNumberToObject(row, "least", key->least);
    cJSON_AddNumberToObject(row, "most", key->most);
    cJSON_AddNumberToObject(row, "fallback", value);
    if (entry && !choices)
        tk_value_number(entry->value, key->unit, key->name, TK_NOWHERE, &value, &ignored);
    cJSON_AddNumberToObject(row, "value", value);
    cJSON *names = cJSON_AddArrayToObject(row, "choices");
    for (; choices && *choices; choices++)
        tk_json_append(names, cJSON_CreateString(*choices));
}

static void add_section(cJSON *list, const struct tk_section_keys *table,
                        const struct tk_ini_section *section)
{
    cJSON *object = tk_json_append_object(list);
    cJSON_AddStringToObject(object, "kind", table->kind);
    cJSON_AddStringToObject(object, "name", section ? section->name : "");
    cJSON_AddBoolToObject(object, "present", section != NULL);
    cJSON *keys = cJSON_AddArrayToObject(object, "keys");
    for (const struct tk_key *key = table->keys; key->name; key++) {
        bool of_a_file = table->keys == tk_bore_keys && key->type == TK_KEY_CHOICE;
        if (key->type != TK_KEY_TEXT && key->type != TK_KEY_REPEATED && !of_a_file)
            add_key(tk_json_append_object(keys), key, tk_ini_entry(section, key->name));
    }
}

cJSON *tk_design_json(const struct tk_instrument *design)
{
    const struct tk_ini *ini = design->ini;
    cJSON *answer = cJSON_CreateObject(), *sections = cJSON_AddArrayToObject(answer, "sections");
    cJSON_AddStringToObject(answer, "model", design->model->name);
    for (const struct tk_section_keys *table = design->model->sections; table->kind; table++) {
        int before = cJSON_GetArraySize(sections);
        for (int i = 0; i < ini->section_count; i++)
            if (strcmp(ini->sections[i].kind, table->kind) == 0)
                add_section(sections, table, &ini->sections[i]);
        bool needs_every_key = table->keys == tk_valve_keys || table->keys == tk_slide_keys;
        if (cJSON_GetArraySize(sections) == before && !needs_every_key)
            add_section(sections, table, NULL);
    }
    cJSON *points = cJSON_AddArrayToObject(answer, "points");
    struct tk_bore bore;
    struct tk_error ignored;
    if (!tk_ini_section(ini, "bore", NULL) || !tk_bore_read(&bore, ini, &ignored))
        return answer;
    for (int i = 0; i < bore.point_count; i++) {
        const double millimetres[] = {1e3 * bore.points[i].position_m,
                                      2e3 * bore.points[i].radius_m};
        tk_json_append(points, cJSON_CreateDoubleArray(millimetres, 2));
    }
    tk_bore_free(&bore);
    return answer;
}
