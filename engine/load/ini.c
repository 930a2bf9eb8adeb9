#include "engine/load/ini.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/grow.h"
#include "engine/load/names.h"
#include "engine/load/text.h"

static char *lower_copy(const char *text)
{
    char *copy = strdup(text);
    for (char *c = copy; c && *c; c++)
        *c = tk_lower(*c);
    return copy;
}

static struct tk_ini_section *find_section(const struct tk_ini *ini, const char *kind,
                                           const char *name)
{
    for (int i = 0; i < ini->section_count; i++)
        if (tk_same_name(ini->sections[i].kind, kind) &&
            tk_same_name(ini->sections[i].name, name ? name : ""))
            return &ini->sections[i];
    return NULL;
}

static bool name_fits(const char *name, struct tk_place place, struct tk_error *error)
{
    return strlen(name) <= TK_MAX_INI_NAME ||
           tk_fail(error, place, "the name \"%.40s...\" is longer than the limit of %d characters",
                   name, TK_MAX_INI_NAME);
}

static bool add_section(struct tk_ini *ini, const char *kind, const char *name,
                        struct tk_place place, struct tk_error *error)
{
    if (!name_fits(kind, place, error) || !name_fits(name, place, error))
        return false;
    if (ini->section_count == TK_MAX_INI_SECTIONS)
        return tk_fail(error, place, "more sections than the limit of %d", TK_MAX_INI_SECTIONS);
    struct tk_ini_section *sections = tk_grow(ini->sections, ini->section_count, sizeof *sections);
    if (!sections)
        return tk_fail_memory(error);
    ini->sections = sections;
    struct tk_ini_section *section = &sections[ini->section_count++];
    *section = (struct tk_ini_section){.kind = lower_copy(kind),
                                       .name = lower_copy(name),
                                       .place = place,
                                       .entries = NULL,
                                       .entry_count = 0};
    return (section->kind && section->name) || tk_fail_memory(error);
}

/* Adds it if need be. Null on failure. */
static struct tk_ini_section *ensure_section(struct tk_ini *ini, const char *kind, const char *name,
                                             struct tk_place place, struct tk_error *error)
{
    struct tk_ini_section *section = find_section(ini, kind, name);
    if (!section && add_section(ini, kind, name ? name : "", place, error))
        section = &ini->sections[ini->section_count - 1];
    return section;
}

static bool add_entry(struct tk_ini *ini, struct tk_ini_section *section, const char *key,
                      const char *value, struct tk_place place, struct tk_error *error)
{
    if (!name_fits(key, place, error))
        return false;
    if (ini->entry_count == TK_MAX_INI_ENTRIES)
        return tk_fail(error, place, "more keys than the limit of %d", TK_MAX_INI_ENTRIES);
    struct tk_ini_entry *entries = tk_grow(section->entries, section->entry_count, sizeof *entries);
    if (!entries)
        return tk_fail_memory(error);
    section->entries = entries;
    ini->entry_count++;
    struct tk_ini_entry *entry = &entries[section->entry_count++];
    *entry = (struct tk_ini_entry){.key = lower_copy(key), .value = strdup(value), .place = place};
    return (entry->key && entry->value) || tk_fail_memory(error);
}

static bool parse_heading(struct tk_ini *ini, char *line, struct tk_place place,
                          struct tk_error *error)
{
    char *close = strchr(line, ']');
    if (!close)
        return tk_fail(error, place, "the section heading lacks its closing ]");
    if (*tk_text_uncomment(close + 1))
        return tk_fail(error, place, "text follows the section heading; give it a line of its own");
    *close = '\0';
    char *rest = line + 1;
    const char *kind = tk_text_next_word(&rest), *name = tk_text_unquote(tk_text_trim(rest));
    if (!kind)
        return tk_fail(error, place, "the section heading is empty");
    const struct tk_ini_section *earlier = find_section(ini, kind, name);
    if (earlier)
        return tk_fail(error, place, "[%s%s%s] already stands at line %d; merge or rename them",
                       earlier->kind, *name ? " " : "", earlier->name, earlier->place.line);
    return add_section(ini, kind, name, place, error);
}

static bool parse_entry(struct tk_ini *ini, char *line, struct tk_place place,
                        struct tk_error *error)
{
    char *sign = strpbrk(line, "=:");
    if (!sign || sign == line)
        return tk_fail(error, place, "expected \"key = value\" or a [section], not \"%.80s\"",
                       line);
    *sign = '\0';
    const char *key = tk_text_unquote(tk_text_trim(line));
    if (ini->section_count == 0)
        return tk_fail(error, place,
                       "\"%.80s\" needs a heading above it, such as [rig] or "
                       "[instrument]",
                       key);
    return add_entry(ini, &ini->sections[ini->section_count - 1], key,
                     tk_text_unquote(tk_text_uncomment(sign + 1)), place, error);
}

/* Frees the text. */
struct tk_ini *tk_ini_from_text(struct tk_text *text, struct tk_error *error)
{
    struct tk_ini *ini = calloc(1, sizeof *ini);
    bool good = (ini && (ini->path = strdup(text->path))) || tk_fail_memory(error);
    for (char *line; good && (line = tk_text_next_line(text));) {
        struct tk_place place = {.file = ini->path, .line = text->line};
        if (*line == '[')
            good = parse_heading(ini, line, place, error);
        else if (*line && *line != '#' && *line != ';')
            good = parse_entry(ini, line, place, error);
    }
    tk_text_free(text);
    if (good)
        return ini;
    tk_ini_free(ini);
    return NULL;
}

struct tk_ini *tk_ini_parse(const char *path, const void *bytes, size_t size,
                            struct tk_error *error)
{
    struct tk_text text;
    return tk_text_decode(&text, path, bytes, size, error) ? tk_ini_from_text(&text, error) : NULL;
}

static void free_entry(struct tk_ini_entry *entry)
{
    free(entry->key);
    free(entry->value);
}

void tk_ini_free(struct tk_ini *ini)
{
    while (ini) {
        for (int i = 0; i < ini->section_count; i++) {
            struct tk_ini_section *section = &ini->sections[i];
            for (int j = 0; j < section->entry_count; j++)
                free_entry(&section->entries[j]);
            free(section->entries);
            free(section->kind);
            free(section->name);
        }
        struct tk_ini *base = ini->base;
        free(ini->sections);
        free(ini->path);
        free(ini);
        ini = base;
    }
}

const struct tk_ini_section *tk_ini_section(const struct tk_ini *ini, const char *kind,
                                            const char *name)
{
    return find_section(ini, kind, name);
}

const struct tk_ini_entry *tk_ini_entry(const struct tk_ini_section *section, const char *key)
{
    for (int i = 0; section && i < section->entry_count; i++)
        if (tk_same_name(section->entries[i].key, key))
            return &section->entries[i];
    return NULL;
}

struct tk_place tk_ini_place(const struct tk_ini *ini, const char *kind, const char *key)
{
    const struct tk_ini_section *section = find_section(ini, kind, NULL);
    const struct tk_ini_entry *entry = key ? tk_ini_entry(section, key) : NULL;
    return entry     ? entry->place
           : section ? section->place
                     : (struct tk_place){.file = ini->path, .line = 0};
}

bool tk_ini_set(struct tk_ini *ini, const char *kind, const char *name, const char *key,
                const char *value, struct tk_place place, struct tk_error *error)
{
    struct tk_ini_section *section = ensure_section(ini, kind, name, place, error);
    if (!section || !add_entry(ini, section, key, value, place, error))
        return false;
    struct tk_ini_entry added = section->entries[section->entry_count - 1];
    int kept = 0;
    for (int i = 0; i < section->entry_count - 1; i++)
        if (strcmp(section->entries[i].key, added.key) == 0)
            free_entry(&section->entries[i]);
        else
            section->entries[kept++] = section->entries[i];
    section->entries[kept++] = added;
    ini->entry_count -= section->entry_count - kept;
    section->entry_count = kept;
    return true;
}

static bool inherit_section(struct tk_ini *ini, const struct tk_ini_section *from,
                            struct tk_error *error)
{
    struct tk_ini_section *to = ensure_section(ini, from->kind, from->name, from->place, error);
    if (!to)
        return false;
    int own = to->entry_count;
    for (int i = 0; i < from->entry_count; i++) {
        const struct tk_ini_entry *entry = &from->entries[i];
        int same = 0;
        while (same < own && strcmp(to->entries[same].key, entry->key) != 0)
            same++;
        if (same == own && !add_entry(ini, to, entry->key, entry->value, entry->place, error))
            return false;
    }
    return true;
}

bool tk_ini_inherit(struct tk_ini *ini, struct tk_ini *base, struct tk_error *error)
{
    struct tk_ini *last = ini;
    while (last->base)
        last = last->base;
    last->base = base;
    for (int i = 0; i < base->section_count; i++)
        if (!inherit_section(ini, &base->sections[i], error))
            return false;
    return true;
}
