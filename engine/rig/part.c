#include "engine/rig/part.h"

#include <stdlib.h>
#include <string.h>

#include "engine/rig/routing.h"
#include "engine/rig/target.h"

struct part_fields {
    const char *instrument, *channel, *programs, *map, *kit_programs, *notes, *velocities;
    int voices, breath;
    bool section;
    double bend_range_semitones;
};

struct piece_fields {
    const char *instrument;
    int position_controller;
};

static const char *const breath_names[] = {"auto", "cc2", "cc7", "cc11", "pressure", "off", NULL};

const struct tk_key tk_part_keys[] = {
    TK_TEXT_KEY(struct part_fields, "instrument", instrument,
                "A built-in name or a file; the part's own name if absent"),
    TK_TEXT_KEY(struct part_fields, "channel", channel, "1 to 16, all or none"),
    TK_TEXT_KEY(struct part_fields, "notes", notes, "The keys that it takes, as in C1-B3"),
    TK_TEXT_KEY(struct part_fields, "velocities", velocities,
                "The velocities that it takes, as in 100-127"),
    TK_INTEGER_KEY(struct part_fields, "voices", voices, NONE, 1, TK_MAX_VOICES, 8,
                   "Notes at once; 1 is monophonic. If absent, it borrows more as needed"),
    TK_TEXT_KEY(struct part_fields, "programs", programs,
                "Program numbers, from 1, that send a channel here; 57:8 needs bank 8"),
    TK_SWITCH_KEY(struct part_fields, "section", section, false,
                  "Takes the notes that suit it from channels that have no part"),
    TK_CHOICE_KEY(struct part_fields, "breath_source", breath, 0, breath_names,
                  "The MIDI message that is breath"),
    TK_NUMBER_KEY(struct part_fields, "bend_range", bend_range_semitones, SEMITONE, 0, 48, 2,
                  "Of the pitch wheel, until a controller sets another"),
    TK_TEXT_KEY(struct part_fields, "map", map,
                "A kit's notes: a built-in map such as gm, roland or yamaha, or a file"),
    TK_TEXT_KEY(struct part_fields, "kit_programs", kit_programs,
                "Programs that choose this kit on a drum channel; 57:MAP also names a map"),
    {0}};

const struct tk_key tk_piece_keys[] = {
    TK_TEXT_KEY(struct piece_fields, "instrument", instrument,
                "A built-in name or a file; the piece's own name if absent"),
    TK_INTEGER_KEY(struct piece_fields, "position_controller", position_controller, NONE, 0, 119,
                   TK_NO_CC, "The controller that says where its pad was hit"),
    {0}};

/* A kit's part may hold "PIECE.KEY" entries. Returns the KEY if the entry is one for that piece. */
static char *key_for_piece(const struct tk_ini_entry *entry, const char *piece)
{
    size_t length = strlen(piece);
    bool matches = strncmp(entry->key, piece, length) == 0 && entry->key[length] == '.';
    return matches ? entry->key + length + 1 : NULL;
}

/* A section with room for `capacity` entries, whose strings stay their owners'. */
static bool begin_view(struct tk_ini_section *view, const struct tk_ini_section *like, int capacity,
                       struct tk_error *error)
{
    *view = *like;
    view->entry_count = 0;
    view->entries = calloc((size_t)capacity + 1, sizeof *view->entries);
    return view->entries || tk_fail_memory(error);
}

static bool read_piece(struct tk_rig *rig, struct tk_part *kit,
                       const struct tk_ini_section *section, struct tk_error *error)
{
    struct tk_target *piece =
        tk_target_add(rig, rig->targets[kit->target].address, section->name, section->place, error);
    if (!piece || !tk_target_load_instrument(piece, rig, section, error))
        return false;
    kit->piece_count++;
    int namesake = tk_param_find(piece->name);
    if (namesake >= 0 && !tk_param_is_for_gig(namesake))
        return tk_fail(error, section->place, "\"%s\" is a parameter's name; choose another",
                       piece->name);
    if (!piece->takes[TK_P_STRIKE])
        return tk_fail(error, piece->place, "%s cannot be struck, so it cannot be in a kit",
                       piece->instrument->name);

    piece->takes[TK_P_NOTE] = piece->takes[TK_P_TRANSPOSE] = false;
    piece->takes[TK_P_SYMPATHY] = piece->instrument->traits.listens;
    if (!piece->takes[TK_P_SNARES])
        piece->initial[TK_P_SYMPATHY] = 0;
    struct piece_fields fields;
    if (!tk_target_read(piece, section, tk_piece_keys, &fields, error))
        return false;
    piece->position_controller = fields.position_controller;
    return true;
}

/* The piece as its kit's file has it, with the changes that the rig makes. */
static bool load_piece(struct tk_rig *rig, struct tk_part *kit, const struct tk_ini_section *piece,
                       const struct tk_ini_section *part, struct tk_error *error)
{
    struct tk_ini_section view;
    if (!begin_view(&view, piece, piece->entry_count + part->entry_count, error))
        return false;
    for (int i = 0; i < part->entry_count; i++) {
        struct tk_ini_entry entry = part->entries[i];
        if ((entry.key = key_for_piece(&entry, piece->name)))
            view.entries[view.entry_count++] = entry;
    }
    const struct tk_ini_section changes = view;
    for (int i = 0; i < piece->entry_count; i++)
        if (!tk_ini_entry(&changes, piece->entries[i].key))
            view.entries[view.entry_count++] = piece->entries[i];

    bool read = read_piece(rig, kit, &view, error);
    free(view.entries);
    return read;
}

static bool load_pieces(struct tk_rig *rig, struct tk_part *kit, const struct tk_ini_section *part,
                        struct tk_error *error)
{
    const struct tk_ini *file = rig->targets[kit->target].instrument->ini;
    for (int i = 0; i < file->section_count; i++)
        if (strcmp(file->sections[i].kind, "piece") == 0 &&
            !load_piece(rig, kit, &file->sections[i], part, error))
            return false;
    return kit->piece_count > 0 || tk_fail(error, tk_ini_place(file, "instrument", "model"),
                                           "a kit needs at least one [piece NAME]");
}

static bool check_piece_name(const struct tk_rig *rig, const struct tk_part *kit,
                             const struct tk_ini_entry *entry, struct tk_error *error)
{
    const char *names[TK_MAX_TARGETS + 1] = {0};
    for (int i = 0; i < kit->piece_count; i++)
        names[i] = rig->targets[kit->target + 1 + i].name;
    char *name = strndup(entry->key, strcspn(entry->key, "."));
    bool known = name ? tk_value_choice(name, names, "piece", entry->place, error) >= 0
                      : tk_fail_memory(error);
    free(name);
    return known;
}

/* Reads every key that is not a piece's. */
static bool read_own_keys(struct tk_rig *rig, const struct tk_part *part,
                          const struct tk_ini_section *section, struct part_fields *fields,
                          struct tk_error *error)
{
    struct tk_ini_section view;
    if (!begin_view(&view, section, section->entry_count, error))
        return false;
    bool read = true;
    for (int i = 0; i < section->entry_count && read; i++) {
        if (part->piece_count && !rig->targets[part->target].changed &&
            strchr(section->entries[i].key, '.'))
            read = check_piece_name(rig, part, &section->entries[i], error);
        else
            view.entries[view.entry_count++] = section->entries[i];
    }
    read = read && tk_target_read(&rig->targets[part->target], &view, tk_part_keys, fields, error);
    free(view.entries);
    return read;
}

static bool check_voices(const struct tk_rig *rig, const struct tk_ini_section *section,
                         struct tk_error *error)
{
    int voices = 0;
    for (int i = 0; i < rig->target_count; i++)
        voices += rig->targets[i].voices;
    const struct tk_ini_entry *entry = tk_ini_entry(section, "voices");
    return voices <= TK_MAX_RIG_VOICES ||
           tk_fail(error, entry ? entry->place : section->place,
                   "this makes %d voices, but a rig holds at most %d", voices, TK_MAX_RIG_VOICES);
}

static bool load_part(struct tk_rig *rig, const struct tk_ini_section *section,
                      struct tk_error *error)
{
    if (rig->part_count == TK_MAX_PARTS)
        return tk_fail(error, section->place, "a rig holds at most %d parts", TK_MAX_PARTS);
    struct tk_part *part = &rig->parts[rig->part_count++];
    part->target = rig->target_count;
    struct tk_target *target = tk_target_add(rig, "", section->name, section->place, error);
    if (!target || !tk_target_load_instrument(target, rig, section, error))
        return false;

    const struct tk_instrument *instrument = target->instrument;
    target->takes[TK_P_NOTE] = target->takes[TK_P_VELOCITY_CURVE] = true;
    target->takes[TK_P_TRANSPOSE] = instrument->traits.highest_note > 0;
    for (int id = TK_P_LOW_NOTE; id <= TK_P_HIGH_VELOCITY; id++)
        target->takes[id] = true;
    struct part_fields fields;
    if ((!instrument->model && !load_pieces(rig, part, section, error)) ||
        !read_own_keys(rig, part, section, &fields, error))
        return false;

    if (instrument->model && instrument->traits.voicing != TK_ONE_BODY) {
        target->voices = fields.voices;
        target->most_voices = tk_ini_entry(section, "voices") ? fields.voices : TK_LENT_VOICES;
    }

    part->in_section = fields.section;
    part->breath = fields.breath;
    part->bend_range_semitones = fields.bend_range_semitones;
    return check_voices(rig, section, error) && tk_routing_read(rig, part, section, error);
}

bool tk_parts_load(struct tk_rig *rig, struct tk_error *error)
{
    const struct tk_ini *ini = rig->ini;
    for (int i = 0; i < ini->section_count; i++)
        if (strcmp(ini->sections[i].kind, "part") == 0 && !load_part(rig, &ini->sections[i], error))
            return false;
    tk_routing_finish(rig);
    return rig->part_count > 0 || tk_fail(error, (struct tk_place){.file = ini->path, .line = 1},
                                          "a rig needs a [part NAME], or `base = band` in [rig]");
}
