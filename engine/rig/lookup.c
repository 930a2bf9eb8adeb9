#include "engine/rig/lookup.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/load/names.h"
#include "engine/load/text_kind.h"
#include "engine/load/value.h"
#include "engine/rig/presets.h"

enum { MAX_BASES = 8 };

/* By enum tk_file_kind: also the section that marks such a file. */
static const char *const kind_names[] = {"rig", "instrument", "map"};

static _Thread_local long shared_bytes = -1; /* negative while the limit is not shared */

void tk_lookup_share_limit(bool on)
{
    shared_bytes = on ? 0 : -1;
}

bool tk_lookup_count_file(const char *name, struct tk_place named_at, struct tk_error *error)
{
    char *path = named_at.file ? tk_path_beside(named_at.file, name) : NULL;
    struct stat status;
    /* Its reader has better words for a file that is missing, or too large by itself. */
    if (shared_bytes >= 0 && stat(path ? path : name, &status) == 0 &&
        status.st_size <= TK_MAX_FILE_BYTES)
        shared_bytes += (long)status.st_size;
    free(path);
    return shared_bytes <= TK_MAX_FILE_BYTES ||
           tk_fail(error, named_at, "with \"%.80s\", the rig's files are over the limit of %d MiB",
                   name, TK_MAX_FILE_BYTES >> 20);
}

enum tk_file_kind tk_lookup_kind(const struct tk_ini *ini)
{
    if (tk_ini_section(ini, "instrument", NULL))
        return TK_FILE_INSTRUMENT;
    return tk_ini_section(ini, "map", NULL) ? TK_FILE_MAP : TK_FILE_RIG;
}

/* Built-ins of different kinds may share a name, as the rig and the map `gm` do. */
static const struct tk_preset *find_preset(const char *name, enum tk_file_kind wanted)
{
    char header[16];
    snprintf(header, sizeof header, "[%s]", kind_names[wanted]);
    const struct tk_preset *found = NULL;
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++)
        if (strcasecmp(name, preset->name) == 0 && (!found || strstr(preset->text, header)))
            found = preset;
    return found;
}

bool tk_lookup_is_built_in(const char *name)
{
    return find_preset(name, TK_FILE_RIG) != NULL;
}

static struct tk_ini *parse_preset(const struct tk_preset *preset, struct tk_error *error)
{
    return tk_ini_parse(preset->name, preset->text, strlen(preset->text), error);
}

static void suggest_preset(const char *name, enum tk_file_kind wanted, struct tk_place named_at,
                           struct tk_error *error)
{
    struct tk_nearest nearest = {.typed = name};
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++) {
        struct tk_ini *ini = parse_preset(preset, error);
        if (ini && tk_lookup_kind(ini) == wanted)
            tk_nearest_offer(&nearest, preset->name);
        tk_ini_free(ini);
    }
    tk_nearest_error(&nearest, kind_names[wanted], named_at, error);
}

static struct tk_ini *brass_around_bore(const char *path, struct tk_error *error)
{
    struct tk_ini *ini = tk_ini_parse(path, "\n", 1, error);
    if (!ini)
        return NULL;
    const char *slash = strrchr(path, '/');
    struct tk_place place = {.file = ini->path, .line = 0};
    if (tk_ini_set(ini, "instrument", NULL, "model", "brass", place, error) &&
        tk_ini_set(ini, "bore", NULL, "file", slash ? slash + 1 : path, place, error))
        return ini;
    tk_ini_free(ini);
    return NULL;
}

/* A bore is read, and counted against the limit, when its instrument is described. */
static struct tk_ini *read_file(const char *name, const char *path, struct tk_place named_at,
                                struct tk_error *error)
{
    struct tk_text text;
    if (!tk_text_read(&text, path, error))
        return NULL;
    enum tk_text_kind kind = tk_text_kind(&text);
    struct tk_ini *ini = NULL;
    if (kind == TK_TEXT_TABLE || kind == TK_TEXT_NESS)
        ini = brass_around_bore(path, error);
    else if (kind == TK_TEXT_SCORE)
        tk_error_set(error, named_at, "\"%s\" is a score, which `tucket render` plays", name);
    else if (tk_lookup_count_file(name, named_at, error))
        return tk_ini_from_text(&text, error);
    tk_text_free(&text);
    return ini;
}

struct tk_ini *tk_lookup(const char *name, enum tk_file_kind wanted, struct tk_place named_at,
                         struct tk_error *error)
{
    const struct tk_preset *preset = find_preset(name, wanted);
    if (preset)
        return parse_preset(preset, error);

    if (!*name) {
        tk_error_set(error, named_at, "name the %s: a built-in or a file", kind_names[wanted]);
        return NULL;
    }

    char *path = named_at.file ? tk_path_beside(named_at.file, name) : strdup(name);
    if (!path) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    struct tk_ini *ini = NULL;
    if (access(path, R_OK) == 0)
        ini = read_file(name, path, named_at, error);
    else if (!strpbrk(name, "./"))
        suggest_preset(name, wanted, named_at, error);
    else if (named_at.file)
        tk_error_set(error, named_at, "cannot read %s: %s", path, strerror(errno));
    else
        tk_error_set(error, (struct tk_place){.file = path, .line = 0}, "cannot read it: %s",
                     strerror(errno));
    free(path);
    return ini;
}

/* So that changing one part or piece does not move it to the front. */
static void order_as_base(struct tk_ini *ini, const struct tk_ini *base)
{
    for (int i = 0; i < base->section_count; i++) {
        const struct tk_ini_section *found =
            tk_ini_section(ini, base->sections[i].kind, base->sections[i].name);
        struct tk_ini_section moved = *found, *place = &ini->sections[i];
        memmove(place + 1, place, (size_t)(found - place) * sizeof moved);
        *place = moved;
    }
}

/* The tubular-bell of Tucket 0.1 was a mesh, and a file with that model's keys starts from it
 * still. */
static bool has_mesh_keys(const struct tk_ini *ini)
{
    const struct tk_ini_section *sound = tk_ini_section(ini, "sound", NULL);
    const struct tk_ini_entry *model =
        tk_ini_entry(tk_ini_section(ini, "instrument", NULL), "model");
    return tk_ini_section(ini, "mesh", NULL) || tk_ini_entry(sound, "listen_x") ||
           tk_ini_entry(sound, "listen_y") || (model && strcasecmp(model->value, "mesh") == 0);
}

static bool inherit(struct tk_ini *ini, int depth, bool mesh, struct tk_error *error)
{
    enum tk_file_kind kind = tk_lookup_kind(ini);
    const struct tk_ini_entry *entry =
        tk_ini_entry(tk_ini_section(ini, kind_names[kind], NULL), "base");
    if (!entry)
        return true;
    if (depth == MAX_BASES)
        return tk_fail(error, entry->place,
                       "bases are nested more than %d deep; does a file name itself?", MAX_BASES);

    mesh = mesh || has_mesh_keys(ini);
    const char *name =
        mesh && strcasecmp(entry->value, "tubular-bell") == 0 ? "mesh-bell" : entry->value;
    struct tk_ini *base = tk_lookup(name, kind, entry->place, error);
    if (!base)
        return false;
    bool usable =
        tk_lookup_kind(base) == kind ||
        tk_fail(error, entry->place, "the base \"%s\" has no [%s]", entry->value, kind_names[kind]);
    if (!usable || !inherit(base, depth + 1, mesh, error)) {
        tk_ini_free(base);
        return false;
    }
    if (!tk_ini_inherit(ini, base, error))
        return false;
    order_as_base(ini, base);
    return true;
}

bool tk_lookup_bases(struct tk_ini *ini, struct tk_error *error)
{
    return inherit(ini, 0, false, error);
}

bool tk_lookup_check_sections(const struct tk_ini *ini, const char *const *kinds,
                              struct tk_error *error)
{
    for (int i = 0; i < ini->section_count; i++) {
        const struct tk_ini_section *section = &ini->sections[i];
        if (tk_value_choice(section->kind, kinds, "section", section->place, error) < 0)
            return false;
    }
    return true;
}
