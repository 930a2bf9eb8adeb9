#include "engine/rig/routing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/load/warning.h"
#include "engine/rig/drum_map.h"
#include "engine/rig/lookup.h"

enum { GENERAL_MIDI_DRUMS = 10, LAST_CHANNEL = 16, CHANNEL_NOT_GIVEN = -1 };

static bool read_count(const char *text, const char *what, int most, struct tk_place place,
                       int *count, struct tk_error *error)
{
    double number;
    if (!tk_value_number(text, TK_UNIT_NONE, what, place, &number, error))
        return false;
    if (number < 1 || number > most || number != floor(number))
        return tk_fail(error, place, "%s is %g, but must be a whole number from 1 to %d", what,
                       number, most);
    *count = (int)number;
    return true;
}

static bool read_channel(struct tk_part *part, const struct tk_ini_entry *entry,
                         struct tk_error *error)
{
    if (!strcasecmp(entry->value, "all") || !strcasecmp(entry->value, "omni"))
        part->channel = TK_EVERY_CHANNEL;
    else if (!strcasecmp(entry->value, "none") || !strcasecmp(entry->value, "off"))
        part->channel = TK_NO_CHANNEL;
    else if (!read_count(entry->value, "channel", LAST_CHANNEL, entry->place, &part->channel,
                         error))
        return *entry->value && strpbrk(entry->value + 1, ",;-") &&
               tk_fail(
                   error, entry->place,
                   "channel takes one number, all or none, not \"%.40s\"; for two channels, make "
                   "two parts",
                   entry->value);
    return true;
}

static int first_free_channel(const struct tk_rig *rig)
{
    for (int channel = 1; channel <= LAST_CHANNEL; channel++) {
        bool taken = channel == GENERAL_MIDI_DRUMS;
        for (int i = 0; i < rig->part_count; i++)
            taken |= rig->parts[i].channel == channel;
        if (!taken)
            return channel;
    }
    return TK_NO_CHANNEL;
}

static int default_channel(const struct tk_rig *rig, const struct tk_part *part)
{
    if (rig->part_count == 1)
        return TK_EVERY_CHANNEL;
    return part->piece_count ? GENERAL_MIDI_DRUMS : first_free_channel(rig);
}

/* One word of a list: "57", "33-40", or either with something after a colon. */
struct programs {
    int first, last;    /* from 1 */
    const char *suffix; /* null if there is none */
};

static bool read_range(char *word, struct tk_place place, struct programs *programs,
                       struct tk_error *error)
{
    char *colon = strchr(word, ':');
    programs->suffix = colon ? colon + 1 : NULL;
    if (colon)
        *colon = '\0';
    char *dash = *word ? strchr(word + 1, '-') : NULL;
    if (dash)
        *dash = '\0';
    return read_count(word, "a program", 128, place, &programs->first, error) &&
           read_count(dash ? dash + 1 : word, "a program", 128, place, &programs->last, error) &&
           (programs->first <= programs->last ||
            tk_fail(error, place, "programs %d-%d run backwards", programs->first, programs->last));
}

typedef bool programs_fn(const struct tk_rig *rig, struct tk_part *part, struct programs programs,
                         struct tk_place place, struct tk_error *error);

static bool take_programs(const struct tk_rig *rig, struct tk_part *part, struct programs programs,
                          struct tk_place place, struct tk_error *error)
{
    (void)rig;
    int bank = 0;
    if (programs.suffix && !read_count(programs.suffix, "a bank", 127, place, &bank, error))
        return false;
    for (int i = programs.first - 1; i < programs.last; i++) {
        bool any_bank = part->programs[i] && !part->banks[i];
        part->programs[i] = true;
        part->banks[i] = any_bank ? 0 : (uint8_t)bank;
    }
    return true;
}

static bool take_kit_programs(const struct tk_rig *rig, struct tk_part *part,
                              struct programs programs, struct tk_place place,
                              struct tk_error *error)
{
    struct tk_drum_map *map = part->map;
    if (programs.suffix) {
        int used = 0;
        while (used < TK_MAX_KIT_MAPS && part->other_maps[used])
            used++;
        if (used == TK_MAX_KIT_MAPS)
            return tk_fail(error, place, "a kit's programs name at most %d maps", TK_MAX_KIT_MAPS);
        if (!(map = part->other_maps[used] =
                  tk_drum_map_open(programs.suffix, place, rig, part, error)))
            return false;
    }
    for (int i = programs.first - 1; i < programs.last; i++)
        part->kit_programs[i] = map;
    return true;
}

static bool read_list(const struct tk_rig *rig, struct tk_part *part,
                      const struct tk_ini_entry *entry, programs_fn *take, struct tk_error *error)
{
    if (!entry || !strcasecmp(entry->value, "none"))
        return true;
    char *list = strdup(entry->value), *rest = NULL;
    if (!list)
        return tk_fail_memory(error);
    bool read = true;
    for (char *word = strtok_r(list, ", \t", &rest); word && read;
         word = strtok_r(NULL, ", \t", &rest)) {
        struct programs programs;
        read = read_range(word, entry->place, &programs, error) &&
               take(rig, part, programs, entry->place, error);
    }
    free(list);
    return read;
}

bool tk_routing_read(struct tk_rig *rig, struct tk_part *part, const struct tk_ini_section *section,
                     struct tk_error *error)
{
    const struct tk_ini_entry *channel = tk_ini_entry(section, "channel");
    const struct tk_ini_entry *map = tk_ini_entry(section, "map");
    const struct tk_ini_entry *kit_programs = tk_ini_entry(section, "kit_programs");
    part->channel = CHANNEL_NOT_GIVEN;
    if ((channel && !read_channel(part, channel, error)) ||
        !read_list(rig, part, tk_ini_entry(section, "programs"), take_programs, error))
        return false;
    if (!part->piece_count && (map || kit_programs) && !rig->targets[part->target].changed)
        return tk_fail(error, (map ? map : kit_programs)->place, "only a kit has %s",
                       map ? "a map" : "kit_programs");
    if (!part->piece_count)
        return true;

    part->map = tk_drum_map_open(map ? map->value : "gm", map ? map->place : section->place, rig,
                                 part, error);
    /* A drum module sends a program when its own kit is changed, and must keep its own map. So a
     * `map` other than General MIDI's sets aside the programs of a built-in rig. */
    bool set_aside = map && kit_programs && strcasecmp(map->value, "gm") != 0 &&
                     tk_lookup_is_built_in(kit_programs->place.file);
    return part->map && (set_aside || read_list(rig, part, kit_programs, take_kit_programs, error));
}

static const char *name_of(const struct tk_rig *rig, const struct tk_part *part)
{
    return rig->targets[part->target].name;
}

/* Where the user gives the part's channel; null if it is a default or a built-in rig's. */
static const struct tk_ini_entry *chosen_channel(const struct tk_rig *rig,
                                                 const struct tk_part *part)
{
    const struct tk_ini_entry *entry =
        tk_ini_entry(tk_ini_section(rig->ini, "part", name_of(rig, part)), "channel");
    return entry && !tk_lookup_is_built_in(entry->place.file) ? entry : NULL;
}

/* Two parts on one channel are a layer if the user put both there, and otherwise a surprise. */
static void warn_of_shared_channel(const struct tk_rig *rig, const struct tk_part *part,
                                   const struct tk_part *other)
{
    const struct tk_ini_entry *own = chosen_channel(rig, part),
                              *others = chosen_channel(rig, other);
    struct tk_place place = own      ? own->place
                            : others ? others->place
                                     : tk_ini_section(rig->ini, "part", name_of(rig, part))->place;
    if (!(own && others) && !tk_lookup_is_built_in(place.file))
        tk_warn(place,
                "%s and %s will both play channel %d; give one of them another channel or none, or "
                "to layer them, give each this channel",
                name_of(rig, other), name_of(rig, part), part->channel);
}

void tk_routing_finish(struct tk_rig *rig)
{
    for (int i = 0; i < rig->part_count; i++)
        if (rig->file_rig)
            rig->parts[i].channel = rig->file_rig->parts[i].channel;
        else if (rig->parts[i].channel == CHANNEL_NOT_GIVEN)
            rig->parts[i].channel = default_channel(rig, &rig->parts[i]);
    for (int i = 0; i < rig->part_count; i++) {
        struct tk_target *target = &rig->targets[rig->parts[i].target];
        target->takes[TK_P_CHANNEL] = true;
        target->initial[TK_P_CHANNEL] = (float)rig->parts[i].channel;
    }
    for (const struct tk_part *part = rig->parts; part < rig->parts + rig->part_count; part++)
        for (const struct tk_part *other = rig->parts; other < part; other++)
            if (part->channel == other->channel && part->channel != TK_NO_CHANNEL && !rig->file_rig)
                warn_of_shared_channel(rig, part, other);
}
