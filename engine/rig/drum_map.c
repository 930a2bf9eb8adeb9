#include "engine/rig/drum_map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/rig/lookup.h"

/* After TK_PAD_ANY, in the order of enum tk_pad_pedal. */
static const char *const pedal_words[] = {"open", "half", "closed"};
enum { PEDAL_WORDS = 3 };

/* One of the words after the piece's name: a pedal position, or a stroke that the piece has. */
static bool read_word(struct tk_pad *pad, const struct tk_target *piece, const char *word,
                      struct tk_place place, struct tk_error *error)
{
    const char *names[PEDAL_WORDS + TK_PARAM_COUNT + 1] = {0};
    memcpy(names, pedal_words, sizeof pedal_words);
    int count = PEDAL_WORDS;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (tk_params[id].kind == TK_STROKE && piece->takes[id])
            names[count++] = tk_params[id].name;

    int index = tk_value_choice(word, names, "stroke", place, error);
    if (index >= PEDAL_WORDS)
        pad->stroke = tk_param_find(names[index]);
    else if (index >= 0)
        pad->pedal = TK_PAD_OPEN + index;
    return index >= 0;
}

/* Of "PIECE/PIECE...", the first that the kit has. */
static int choose_piece(char *word, const char *const *names, struct tk_place place,
                        struct tk_error *error)
{
    char *rest = NULL, *name = word ? strtok_r(word, "/", &rest) : NULL;
    int piece = tk_value_choice(name ? name : "", names, "piece", place, error);
    while (piece < 0 && name && (name = strtok_r(NULL, "/", &rest)))
        piece = tk_value_choice(name, names, "piece", place, error);
    return piece;
}

/* "PIECE [STROKE] [open|half|closed]", or "none". */
static bool read_pad(struct tk_pad *pad, char *words, struct tk_place place,
                     const struct tk_rig *rig, const struct tk_part *kit, struct tk_error *error)
{
    bool lenient = tk_lookup_is_built_in(place.file);
    const char *names[TK_MAX_TARGETS + 2] = {"none"};
    for (int i = 1; i <= kit->piece_count; i++)
        names[i] = rig->targets[kit->target + i].name;

    char *rest = NULL, *word = strtok_r(words, " \t,", &rest);
    int piece = choose_piece(word, names, place, error);
    if (piece <= 0)
        return piece == 0 || lenient;

    *pad = (struct tk_pad){.target = kit->target + piece, .stroke = TK_P_STRIKE};
    while ((word = strtok_r(NULL, " \t,", &rest)))
        if (!read_word(pad, &rig->targets[pad->target], word, place, error) && !lenient)
            return false;
    return true;
}

static bool read_map(struct tk_drum_map *map, const struct tk_ini_section *section,
                     const struct tk_rig *rig, const struct tk_part *kit, struct tk_error *error)
{
    const struct tk_ini_entry *given[128] = {0};
    for (int i = 0; i < section->entry_count; i++) {
        const struct tk_ini_entry *entry = &section->entries[i];
        if (strcmp(entry->key, "base") == 0 || strcmp(entry->key, "about") == 0)
            continue;
        double number;
        if (!tk_value_number(entry->key, TK_UNIT_NOTE, "a note", entry->place, &number, error))
            return false;
        if (number < 0 || number > 127 || number != floor(number))
            return tk_fail(error, entry->place, "a note is a whole number from 0 to 127");

        int note = (int)number;
        if (given[note] && strcmp(given[note]->place.file, entry->place.file) == 0)
            return tk_fail(error, entry->place, "note %d is already mapped on line %d", note,
                           given[note]->place.line);
        if (given[note])
            continue; /* the base's entry, under another spelling */
        given[note] = entry;

        char *words = strdup(entry->value);
        bool read = words ? read_pad(&map->pads[note], words, entry->place, rig, kit, error)
                          : tk_fail_memory(error);
        free(words);
        if (!read)
            return false;
    }
    return true;
}

static bool load(struct tk_drum_map *map, struct tk_ini *ini, struct tk_place named_at,
                 const struct tk_rig *rig, const struct tk_part *kit, struct tk_error *error)
{
    static const char *const kinds[] = {"map", NULL};
    if (tk_lookup_kind(ini) != TK_FILE_MAP)
        return tk_fail(error, named_at, "\"%s\" is not a drum map: it has no [map]", ini->path);
    return tk_lookup_bases(ini, error) && tk_lookup_check_sections(ini, kinds, error) &&
           read_map(map, tk_ini_section(ini, "map", NULL), rig, kit, error);
}

struct tk_drum_map *tk_drum_map_open(const char *name, struct tk_place named_at,
                                     const struct tk_rig *rig, const struct tk_part *kit,
                                     struct tk_error *error)
{
    struct tk_ini *ini = tk_lookup(name, TK_FILE_MAP, named_at, error);
    if (!ini)
        return NULL;
    struct tk_drum_map *map = calloc(1, sizeof *map);
    if (!(map ? load(map, ini, named_at, rig, kit, error) : tk_fail_memory(error))) {
        free(map);
        map = NULL;
    }
    tk_ini_free(ini);
    return map;
}
