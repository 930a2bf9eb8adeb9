/* The keys of membranes, drums and timpani. */
#include "engine/membrane/drum_keys.h"

#include "engine/struck/keys.h"

enum shape { CIRCLE, SQUARE, RECTANGLE };

static const char *const shape_names[] = {"circle", "square", "rectangle", NULL};
static const char *const arithmetic_names[] = {"float", "integer", NULL};

// clang-format off
#define NUMBER(type, ...) TK_NUMBER_KEY(struct type, __VA_ARGS__)
#define INTEGER(type, ...) TK_INTEGER_KEY(struct type, __VA_ARGS__)
#define CHOICE(name, field, names, help) TK_CHOICE_KEY(struct tk_head_keys, name, field, 0, names, help)

#define HEAD_KEYS \
    CHOICE("shape", shape, shape_names, "The outline"), \
    NUMBER(tk_head_keys, "size", size_m, METRE, 0.02, 20, 0.33, "The diameter, or the side along x"), \
    NUMBER(tk_head_keys, "width", width_m, METRE, 0.02, 20, NAN, "The other side of a rectangle"), \
    CHOICE("scheme", scheme, tk_scheme_names, "How a bare membrane is simulated"), \
    CHOICE("arithmetic", arithmetic, arithmetic_names, "Of the junctions of a waveguide mesh"), \
    NUMBER(tk_head_keys, "pitch", pitch_hz, HERTZ, 15, 4000, NAN, "The lowest mode, or a kettle's principal"), \
    NUMBER(tk_head_keys, "tension", tension_n_per_m, NEWTON_PER_METRE, 1, 1e5, NAN, "Instead of pitch"), \
    TK_MATERIAL_KEYS(struct tk_head_keys, material, TK_MYLAR), \
    NUMBER(tk_head_keys, "thickness", thickness_m, METRE, 1e-5, 0.01, NAN, "Of the material"), \
    NUMBER(tk_head_keys, "density", density_kg_m2, KG_PER_SQUARE_METRE, 0.01, 20, NAN, "Mass per area, instead of the material's"), \
    NUMBER(tk_head_keys, "decay", decay_s, SECOND, 0.02, 1000, 2, "The time to fall 60 dB at the pitch"), \
    NUMBER(tk_head_keys, "decay_high", decay_high_s, SECOND, 0.01, 1000, NAN, "The same at 1 kHz, or an octave above the pitch if that is higher"), \
    NUMBER(tk_head_keys, "glide", glide, NONE, 0, 10, 0.25, "Tension modulation: 0 is linear, 1 as the material stretches"), \
    NUMBER(tk_head_keys, "strike_at", strike_at, NONE, 0, 0.95, NAN, "Where strokes land, from 0 at the centre to 1 at the rim")

static const struct tk_key bare_head_table[] = {HEAD_KEYS, {0}};

#define UNEVENNESS(usual) NUMBER(tk_head_keys, "unevenness", unevenness, NONE, 0, 0.1, usual, "How far uneven tension splits each pair of modes, which makes them beat")

static const struct tk_key head_table[] = {
    HEAD_KEYS,
    UNEVENNESS(0.01),
    NUMBER(tk_head_keys, "air_load", air_load, NONE, 0, 2, 1, "The air that moves with the heads; 1 is what theory gives"),
    {0},
};

static const struct tk_key kettle_head_table[] = {HEAD_KEYS, UNEVENNESS(0.001), {0}};

static const struct tk_key lower_table[] = {
    NUMBER(tk_lower_keys, "tune", tune, SEMITONE, -12, 12, 0, "Above the batter head"),
    NUMBER(tk_lower_keys, "thickness", thickness_m, METRE, 1e-5, 0.01, NAN, "Else the batter head's"),
    NUMBER(tk_lower_keys, "density", density_kg_m2, KG_PER_SQUARE_METRE, 0.01, 20, NAN, "Mass per area; else the batter head's"),
    NUMBER(tk_lower_keys, "decay", decay_s, SECOND, 0.02, 1000, NAN, "Else the batter head's"),
    NUMBER(tk_lower_keys, "decay_high", decay_high_s, SECOND, 0.01, 1000, NAN, "Else the batter head's"),
    {0},
};

#define DEPTH NUMBER(tk_shell_keys, "depth", depth_m, METRE, 0.02, 5, NAN, "The volume over the head's area; else 0.7 of the size")
#define AIR_LOSS NUMBER(tk_shell_keys, "air_loss", air_loss, NONE, 0, 1, 0.05, "The loss factor of the air's spring at the pitch")

static const struct tk_key shell_table[] = {
    DEPTH,
    NUMBER(tk_shell_keys, "port", port_m, METRE, 0, 20, 0, "The diameter of a hole or an open end"),
    AIR_LOSS,
    {0},
};

static const struct tk_key kettle_table[] = {
    DEPTH,
    AIR_LOSS,
    INTEGER(tk_shell_keys, "lowest", lowest, NOTE, 12, 96, 36, "The bottom of the range"),
    INTEGER(tk_shell_keys, "highest", highest, NOTE, 23, 107, 60, "The top of the range"),
    {0},
};

static const struct tk_key hoop_table[] = {
    NUMBER(tk_hoop, "pitch", pitch_hz, HERTZ, 50, 5000, 330, "The lowest mode of hoop and shell"),
    NUMBER(tk_hoop, "decay", decay_s, SECOND, 0.01, 5, 0.25, "The time to fall 60 dB at 1 kHz"),
    NUMBER(tk_hoop, "level", level_db, DECIBEL, -120, 20, 0, "Of their sound in a rim shot or cross-stick"),
    NUMBER(tk_hoop, "shaken", shaken_db, DECIBEL, -120, 12, -6, "Of their sound as the heads shake them"),
    {0},
};

static const struct tk_key wire_table[] = {
    INTEGER(tk_wire_set, "count", count, NONE, 0, TK_MOST_WIRES, 32, "Places where the wires touch"),
    NUMBER(tk_wire_set, "mass", mass_kg, KILOGRAM, 1e-4, 0.1, 0.002, "The mass that moves, in all"),
    NUMBER(tk_wire_set, "pitch", pitch_hz, HERTZ, 20, 500, 120, "At which they swing when free"),
    NUMBER(tk_wire_set, "press", press_n, NEWTON, 0, 20, 0.05, "The force that holds them to the head"),
    NUMBER(tk_wire_set, "bounce", bounce, NONE, 0, 0.95, 0.7, "The share of their speed kept in a collision"),
    NUMBER(tk_wire_set, "level", level_db, DECIBEL, -120, 30, 0, "Of their rattle"),
    NUMBER(tk_wire_set, "bright", bright_hz, HERTZ, 500, 20000, 7000, "The frequency above which that falls away"),
    {0},
};

static const struct tk_key cane_table[] = {
    NUMBER(tk_cane, "speed", speed_m_per_s, NONE, 0.05, 5, 1, "Of the cloth in the hardest stroke, in m/s"),
    NUMBER(tk_cane, "grip", grip_n, NEWTON, 0.01, 50, 2, "The friction that holds it to the cane, in that stroke"),
    NUMBER(tk_cane, "time", time_s, SECOND, 0.03, 5, 0.25, "That a stroke takes"),
    {0},
};

#define LEVEL TK_LEVEL_KEY(struct tk_drum_sound, level_db)

static const struct tk_key bare_sound_table[] = {LEVEL, {0}};

static const struct tk_key sound_table[] = {
    LEVEL,
    NUMBER(tk_drum_sound, "overtones", overtones, NONE, 0, 10, 0.3, "More brings the close microphone nearer to the rim"),
    NUMBER(tk_drum_sound, "presence", presence, NONE, 0, 2, 0, "Lifts what is above pitch / presence, by up to 12 dB"),
    NUMBER(tk_drum_sound, "back", back, NONE, 0, 1, 0.3, "How much of the lower head and the port is heard"),
    TK_CLICK_KEY(struct tk_drum_sound, click_db),
    NUMBER(tk_drum_sound, "click_decay", click_decay_s, SECOND, 0.01, 2, NAN, "The time for the treble to fall 60 dB at 2 kHz; else the head's own"),
    NUMBER(tk_drum_sound, "bright", bright_hz, HERTZ, 500, 20000, 14000, "The frequency above which the treble falls away"),
    {0},
};

const struct tk_section_keys tk_membrane_sections[] = {
    {"head", bare_head_table}, {"stick", tk_striker_keys}, {"sound", bare_sound_table}, {0},
};

const struct tk_section_keys tk_drum_sections[] = {
    {"head", head_table}, {"lower", lower_table}, {"shell", shell_table}, {"hoop", hoop_table},
    {"wires", wire_table}, {"cane", cane_table}, {"stick", tk_striker_keys}, {"sound", sound_table}, {0},
};

const struct tk_section_keys tk_kettle_sections[] = {
    {"head", kettle_head_table}, {"kettle", kettle_table}, {"stick", tk_striker_keys},
    {"sound", sound_table}, {0},
};
// clang-format on

struct reading {
    const struct tk_ini *ini;
    struct tk_error *error;
    struct tk_drum_keys keys;
};

#define HEAVIEST_STRIKER 20 /* times the head, which a heavier one would go through */

#define REFUSE(reading, section, key, ...) \
    tk_fail((reading)->error, tk_ini_place((reading)->ini, section, key), __VA_ARGS__)

static bool has(const struct reading *reading, const char *kind)
{
    return tk_ini_section(reading->ini, kind, NULL) != NULL;
}

static bool read_section(struct reading *reading, const char *kind, const struct tk_key *keys,
                         void *fields)
{
    return tk_keys_read(tk_ini_section(reading->ini, kind, NULL), keys, fields, reading->error);
}

static bool read_sections(struct reading *reading, struct tk_drum *drum)
{
    static const enum tk_striker_type usual[] = {TK_STICK, TK_STICK, TK_FELT_MALLET};
    static const struct tk_key *const heads[] = {bare_head_table, head_table, kettle_head_table};
    return read_section(reading, "head", heads[drum->kind], &reading->keys.head) &&
           read_section(reading, "lower", lower_table, &reading->keys.lower) &&
           read_section(reading, drum->kind == TK_KETTLE ? "kettle" : "shell",
                        drum->kind == TK_KETTLE ? kettle_table : shell_table,
                        &reading->keys.shell) &&
           read_section(reading, "hoop", hoop_table, &drum->hoop) &&
           (!has(reading, "cane") || read_section(reading, "cane", cane_table, &drum->cane)) &&
           read_section(reading, "wires", wire_table, &drum->wires) &&
           read_section(reading, "sound",
                        drum->kind == TK_BARE_HEAD ? bare_sound_table : sound_table,
                        &drum->sound) &&
           tk_striker_read(tk_ini_section(reading->ini, "stick", NULL), usual[drum->kind],
                           &drum->striker, reading->error);
}

static bool check_head(struct reading *reading, enum tk_drum_kind kind)
{
    const struct tk_head_keys *head = &reading->keys.head;
    if (head->shape == RECTANGLE && isnan(head->width_m))
        return REFUSE(reading, "head", "shape", "a rectangle needs a width as well as a size");
    if (head->shape != RECTANGLE && !isnan(head->width_m))
        return REFUSE(reading, "head", "width", "only shape = rectangle has a width");
    if (head->shape != CIRCLE && kind == TK_KETTLE)
        return REFUSE(reading, "head", "shape", "a kettle must be a circle");
    if (head->scheme == TK_WAVEGUIDE && kind != TK_BARE_HEAD)
        return REFUSE(
            reading, "head", "scheme",
            "only model = membrane can be a waveguide mesh; cartesian has the same modes");
    if (head->arithmetic && head->scheme != TK_WAVEGUIDE)
        return REFUSE(reading, "head", "arithmetic", "integer arithmetic needs scheme = waveguide");
    return true;
}

static bool check_parts(struct reading *reading, const struct tk_drum *drum)
{
    if (has(reading, "wires") && drum->wires.count > 0 && !has(reading, "lower"))
        return REFUSE(reading, "wires", "count", "wires need a [lower] head to lie on");
    if (reading->keys.shell.port_m > reading->keys.head.size_m)
        return REFUSE(reading, "shell", "port", "the port must be no wider than the head, %g m",
                      reading->keys.head.size_m);
    int span = reading->keys.shell.highest - reading->keys.shell.lowest;
    if (drum->kind == TK_KETTLE && (span < 11 || span > 36))
        return REFUSE(reading, "kettle", "highest", "highest must be 11 to 36 notes above lowest");
    return true;
}

/* An instrument may replace its base's pitch by a tension, or the reverse; one file may not give
 * both. Inherited keys come after a file's own. */
static bool choose_tuning(struct reading *reading, enum tk_drum_kind kind)
{
    const struct tk_ini_section *section = tk_ini_section(reading->ini, "head", NULL);
    const struct tk_ini_entry *pitch = tk_ini_entry(section, "pitch");
    const struct tk_ini_entry *tension = tk_ini_entry(section, "tension");
    if (pitch && tension && pitch->place.file == tension->place.file)
        return REFUSE(reading, "head", "tension", "give pitch or tension, not both");
    if (tension && (!pitch || tension < pitch))
        reading->keys.head.pitch_hz = NAN;
    else if (!pitch)
        reading->keys.head.pitch_hz = kind == TK_KETTLE ? 110 : 120;
    return true;
}

bool tk_drum_read(const struct tk_ini *ini, enum tk_drum_kind kind, struct tk_drum *drum,
                  struct tk_error *error)
{
    static const double usual_place[] = {0.55, 0.2, 0.72};
    struct reading reading = {.ini = ini, .error = error};
    *drum = (struct tk_drum){.kind = kind};
    if (!read_sections(&reading, drum) || !check_head(&reading, kind) ||
        !check_parts(&reading, drum) || !choose_tuning(&reading, kind))
        return false;
    const struct tk_head_keys *head = &reading.keys.head;
    drum->outline =
        (struct tk_outline){.round = head->shape == CIRCLE,
                            .half_width_m = head->size_m / 2,
                            .half_height_m = tk_given_or(head->width_m, head->size_m) / 2};
    tk_outline_modes(&drum->outline, drum->modes, TK_IDEAL_MODES);
    drum->scheme = head->scheme;
    drum->integer = head->arithmetic;
    drum->strike_at = tk_given_or(head->strike_at, usual_place[kind]);
    if (!has(&reading, "wires"))
        drum->wires.count = 0;
    drum->lowest_note = reading.keys.shell.lowest;
    drum->highest_note = reading.keys.shell.highest;
    drum->unevenness = head->unevenness;
    drum->head_count = has(&reading, "lower") ? 2 : 1;
    reading.keys.closed = kind == TK_KETTLE || has(&reading, "shell") || drum->head_count == 2;
    tk_drum_set_constants(&reading.keys, drum);
    double head_kg = drum->heads[0].density_kg_m2 * tk_outline_area(&drum->outline);
    drum->striker.mass_kg = fmin(drum->striker.mass_kg, HEAVIEST_STRIKER * head_kg);
    return true;
}
