#include "engine/brass/bore/bore_ini.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/bore_file.h"

struct bore_fields {
    const char *file, *valves;
    struct tk_bore_meaning meaning;
    double celsius;
};

#define LENGTH(key, owner, field, least, absent, text) \
    TK_NUMBER_KEY(owner, key, field, METRE, least, 1e3, absent, text)

const struct tk_key tk_bore_keys[] = {
    TK_TEXT_KEY(struct bore_fields, "file", file,
                "An openwind, CSV or NESS file that holds the profile"),
    TK_TEXT_KEY(struct bore_fields, "valves", valves,
                "An openwind file that holds a table of valves"),
    TK_CHOICE_KEY(struct bore_fields, "unit", meaning.unit, TK_BORE_NO_UNIT, tk_bore_unit_names,
                  "Of the numbers in an openwind or CSV file"),
    TK_CHOICE_KEY(struct bore_fields, "width", meaning.width, TK_BORE_NO_WIDTH, tk_bore_width_names,
                  "What that file gives at each position"),
    TK_NUMBER_KEY(struct bore_fields, "temperature", celsius, CELSIUS, TK_MIN_CELSIUS,
                  TK_MAX_CELSIUS, NAN, "Of the air inside; 20 unless the file says"),
    TK_REPEATED_KEY("point", "Position, diameter: a cone from the point before"),
    TK_REPEATED_KEY("cup", "Length, rim diameter, throat diameter: half a cosine"),
    TK_REPEATED_KEY("cylinder", "Length, [diameter]"),
    TK_REPEATED_KEY("cone", "Length, [first diameter,] last diameter"),
    TK_REPEATED_KEY("ramp", "Length, [first diameter,] last diameter: half a cosine"),
    TK_REPEATED_KEY("bulge", "Length, [diameter at the ends,] diameter in the middle"),
    TK_REPEATED_KEY("flare", "Length, [first diameter,] last diameter, power"),
    {0},
};

const struct tk_key tk_valve_keys[] = {
    LENGTH("position", struct tk_valve, position_m, -1e3, NAN, "Where its default tube starts"),
    LENGTH("length", struct tk_valve, length_m, 0, 0.02, "Of its default tube"),
    LENGTH("adds", struct tk_valve, added_m, 0, NAN, "The tube that pressing it adds"),
    {0},
};

const struct tk_key tk_slide_keys[] = {
    LENGTH("position", struct tk_slide, position_m, -1e3, NAN, "Where it adds its tube"),
    LENGTH("adds", struct tk_slide, travel_m, 0, NAN, "The tube that drawing it right out adds"),
    {0},
};

static const struct piece {
    const char *key;
    enum tk_shape shape;
    int numbers; /* with the first diameter, which may be left out */
} pieces[] = {
    {"cup", TK_SHAPE_RAMP, 3},  {"cylinder", TK_SHAPE_CONE, 2}, {"cone", TK_SHAPE_CONE, 3},
    {"ramp", TK_SHAPE_RAMP, 3}, {"bulge", TK_SHAPE_BULGE, 3},   {"flare", TK_SHAPE_FLARE, 4},
};

static bool wrong_numbers(const struct tk_ini_entry *entry, int count, struct tk_error *error)
{
    const struct tk_key *key = tk_bore_keys;
    while (key[1].name && strcmp(key->name, entry->key) != 0)
        key++;
    return tk_fail(error, entry->place, "this %s cannot be made from %d number%s (%s)", entry->key,
                   count, count == 1 ? "" : "s", key->help);
}

static bool add_piece(struct tk_bore *bore, const struct piece *piece,
                      const struct tk_ini_entry *entry, struct tk_error *error)
{
    double numbers[4] = {0};
    int count = tk_value_list(entry->value, TK_UNIT_METRE, entry->key, entry->place, numbers,
                              TK_COUNT(numbers), error);
    if (count < 0)
        return false;
    if (count == piece->numbers - 1 && bore->point_count > 0) {
        memmove(numbers + 2, numbers + 1, 2 * sizeof *numbers);
        numbers[1] = 2 * bore->points[bore->point_count - 1].radius_m;
    } else if (count != piece->numbers) {
        return wrong_numbers(entry, count, error);
    }
    struct tk_bore_section section = {.shape = piece->shape,
                                      .length_m = numbers[0],
                                      .first_radius_m = numbers[1] / 2,
                                      .second_radius_m = numbers[piece->numbers > 2 ? 2 : 1] / 2,
                                      .power = numbers[3]};
    return tk_bore_add_section(bore, section, entry->place, error);
}

static bool add_entry(struct tk_bore *bore, const struct tk_ini_entry *entry,
                      struct tk_error *error)
{
    for (int i = 0; i < TK_COUNT(pieces); i++)
        if (strcmp(entry->key, pieces[i].key) == 0)
            return add_piece(bore, &pieces[i], entry, error);
    if (strcmp(entry->key, "point") != 0)
        return true;
    double pair[2];
    int count = tk_value_list(entry->value, TK_UNIT_METRE, "point", entry->place, pair, 2, error);
    if (count != 2)
        return count >= 0 && wrong_numbers(entry, count, error);
    return tk_bore_add_point(bore, pair[0], pair[1] / 2, entry->place, error);
}

static bool read_file(struct tk_bore *bore, const struct tk_ini_entry *entry,
                      struct tk_bore_meaning meaning, struct tk_error *error)
{
    struct tk_text text;
    if (!tk_text_read_named(&text, entry->value, entry->place, error))
        return false;
    bool read = tk_bore_file_parse(bore, &text, meaning, error);
    tk_text_free(&text);
    return read;
}

/* openwind writes NAME_MainBore.txt with NAME_SideComponents.txt beside it. Null if that is not so.
 */
static char *valves_beside(const struct tk_ini_entry *file)
{
    static const char ending[] = "_MainBore";
    const char *at = file ? strstr(file->value, ending) : NULL;
    char *name = NULL;
    if (!at || asprintf(&name, "%.*s_SideComponents%s", (int)(at - file->value), file->value,
                        at + strlen(ending)) < 0)
        return NULL;
    char *path = tk_path_beside(file->place.file, name);
    bool exists = path && access(path, R_OK) == 0;
    free(path);
    if (exists)
        return name;
    free(name);
    return NULL;
}

static bool read_valve_file(struct tk_bore *bore, const struct tk_ini_section *section,
                            struct tk_bore_meaning meaning, struct tk_error *error)
{
    const struct tk_ini_entry *named = tk_ini_entry(section, "valves"),
                              *file = tk_ini_entry(section, "file");
    char *beside = named || bore->valve_count ? NULL : valves_beside(file);
    if (!named && !beside)
        return true;
    struct tk_text text;
    bool read = tk_text_read_named(&text, named ? named->value : beside,
                                   (named ? named : file)->place, error);
    free(beside);
    if (!read)
        return false;
    read = tk_bore_valves_parse(bore, &text, meaning, error);
    tk_text_free(&text);
    return read;
}

static bool read_profile(struct tk_bore *bore, const struct tk_ini *ini, struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(ini, "bore", NULL);
    struct tk_place place = tk_ini_place(ini, "bore", "temperature");
    if (!section)
        return tk_fail(error, place, "a brass instrument needs a [bore] section");
    struct bore_fields fields;
    if (!tk_keys_read(section, tk_bore_keys, &fields, error) ||
        (fields.file && !read_file(bore, tk_ini_entry(section, "file"), fields.meaning, error)))
        return false;
    for (int i = 0; i < section->entry_count; i++)
        if (!add_entry(bore, &section->entries[i], error))
            return false;
    return tk_bore_check(bore, section->place, error) &&
           read_valve_file(bore, section, fields.meaning, error) &&
           (isnan(fields.celsius) || tk_bore_set_temperature(bore, fields.celsius, place, error));
}

static bool placed_and_sized(const struct tk_ini_section *section, double position_m,
                             double added_m, struct tk_error *error)
{
    return !(isnan(position_m) || isnan(added_m)) ||
           tk_fail(error, section->place, "a %s needs both `position` and `adds`", section->kind);
}

static bool read_valves(struct tk_bore *bore, const struct tk_ini *ini, struct tk_error *error)
{
    int from_file = bore->valve_count;
    for (;;) {
        char name[12];
        snprintf(name, sizeof name, "%d", bore->valve_count + 1);
        const struct tk_ini_section *section = tk_ini_section(ini, "valve", name);
        if (!section)
            break;
        struct tk_valve valve;
        if (!tk_keys_read(section, tk_valve_keys, &valve, error) ||
            !placed_and_sized(section, valve.position_m, valve.added_m, error) ||
            !tk_bore_add_valve(bore, valve, tk_ini_entry(section, "position")->place, error))
            return false;
    }
    for (int i = 0; i < ini->section_count; i++) {
        const struct tk_ini_section *section = &ini->sections[i];
        int number = strlen(section->name) == 1 ? section->name[0] - '0' : 0;
        if (strcmp(section->kind, "valve") == 0 &&
            (number <= from_file || number > bore->valve_count))
            return tk_fail(error, section->place,
                           "valves are numbered in turn, and the next is [valve %d]",
                           bore->valve_count + 1);
    }
    return true;
}

static bool read_slide(struct tk_bore *bore, const struct tk_ini *ini, struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(ini, "slide", NULL);
    struct tk_slide slide;
    return !section ||
           (tk_keys_read(section, tk_slide_keys, &slide, error) &&
            placed_and_sized(section, slide.position_m, slide.travel_m, error) &&
            tk_bore_set_slide(bore, slide, tk_ini_entry(section, "position")->place, error));
}

bool tk_bore_read(struct tk_bore *bore, const struct tk_ini *ini, struct tk_error *error)
{
    *bore = TK_BORE_EMPTY;
    if (read_profile(bore, ini, error) && read_valves(bore, ini, error) &&
        read_slide(bore, ini, error))
        return true;
    tk_bore_free(bore);
    return false;
}
