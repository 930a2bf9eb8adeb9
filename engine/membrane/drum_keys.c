/* The keys of membranes, drums and timpani, and the physical constants that they stand for. */
#include <math.h>

#include "engine/membrane/drum.h"
#include "engine/struck/keys.h"
#include "engine/struck/material.h"

enum shape { CIRCLE, SQUARE, RECTANGLE };

struct head_keys {
    int shape, scheme, arithmetic;
    double size_m, width_m;
    double pitch_hz, tension_n_per_m;
    double thickness_m, density_kg_m2;
    struct tk_material_keys material;
    double decay_s, decay_high_s, glide, strike_at;
};

struct lower_keys {
    double tune, density_kg_m2, decay_s, decay_high_s;
};

struct shell_keys {
    double depth_m, port_m, air_loss;
    int lowest, highest; /* of kettles */
};

static const char *const shape_names[] = {"circle", "square", "rectangle", NULL};
static const char *const arithmetic_names[] = {"float", "integer", NULL};

// clang-format off
#define NUMBER(type, ...) TK_NUMBER_KEY(struct type, __VA_ARGS__)
#define INTEGER(type, ...) TK_INTEGER_KEY(struct type, __VA_ARGS__)
#define CHOICE(name, field, names, help) TK_CHOICE_KEY(struct head_keys, name, field, 0, names, help)

static const struct tk_key head_table[] = {
    CHOICE("shape", shape, shape_names, "The outline"),
    NUMBER(head_keys, "size", size_m, METRE, 0.02, 20, 0.33, "The diameter, or the side along x"),
    NUMBER(head_keys, "width", width_m, METRE, 0.02, 20, NAN, "The other side of a rectangle"),
    CHOICE("scheme", scheme, tk_scheme_names, "How the head is simulated"),
    CHOICE("arithmetic", arithmetic, arithmetic_names, "Of the junctions of a waveguide mesh"),
    NUMBER(head_keys, "pitch", pitch_hz, HERTZ, 15, 4000, NAN, "The lowest mode, or a kettle's principal"),
    NUMBER(head_keys, "tension", tension_n_per_m, NEWTON_PER_METRE, 1, 1e5, NAN, "Instead of pitch"),
    TK_MATERIAL_KEYS(struct head_keys, material, TK_MYLAR),
    NUMBER(head_keys, "thickness", thickness_m, METRE, 1e-5, 0.01, NAN, "Of the material"),
    NUMBER(head_keys, "density", density_kg_m2, KG_PER_SQUARE_METRE, 0.01, 20, NAN, "Mass per area, instead of the material's"),
    NUMBER(head_keys, "decay", decay_s, SECOND, 0.02, 1000, 2, "The time to fall 60 dB at the pitch"),
    NUMBER(head_keys, "decay_high", decay_high_s, SECOND, 0.01, 1000, NAN, "The same at 1 kHz, or an octave above the pitch if that is higher"),
    NUMBER(head_keys, "glide", glide, NONE, 0, 10, 0.25, "Tension modulation: 0 is linear, 1 as the material stretches"),
    NUMBER(head_keys, "strike_at", strike_at, NONE, 0, 0.95, NAN, "Where strokes land, from 0 at the centre to 1 at the rim"),
    {0},
};

static const struct tk_key lower_table[] = {
    NUMBER(lower_keys, "tune", tune, SEMITONE, -12, 12, 0, "Above the batter head"),
    NUMBER(lower_keys, "density", density_kg_m2, KG_PER_SQUARE_METRE, 0.01, 20, NAN, "Mass per area; else the batter head's"),
    NUMBER(lower_keys, "decay", decay_s, SECOND, 0.02, 1000, NAN, "Else the batter head's"),
    NUMBER(lower_keys, "decay_high", decay_high_s, SECOND, 0.01, 1000, NAN, "Else the batter head's"),
    {0},
};

#define DEPTH NUMBER(shell_keys, "depth", depth_m, METRE, 0.02, 5, NAN, "The volume over the head's area; else 0.7 of the size")
#define AIR_LOSS NUMBER(shell_keys, "air_loss", air_loss, NONE, 0, 1, 0.05, "The loss factor of the air's spring at the pitch")

static const struct tk_key shell_table[] = {
    DEPTH,
    NUMBER(shell_keys, "port", port_m, METRE, 0, 20, 0, "The diameter of a hole or an open end"),
    AIR_LOSS,
    {0},
};

static const struct tk_key kettle_table[] = {
    DEPTH,
    AIR_LOSS,
    INTEGER(shell_keys, "lowest", lowest, NOTE, 12, 96, 36, "The bottom of the range"),
    INTEGER(shell_keys, "highest", highest, NOTE, 23, 107, 60, "The top of the range"),
    {0},
};

static const struct tk_key hoop_table[] = {
    NUMBER(tk_hoop, "pitch", pitch_hz, HERTZ, 50, 5000, 330, "The lowest mode of hoop and shell"),
    NUMBER(tk_hoop, "decay", decay_s, SECOND, 0.01, 5, 0.25, "The time to fall 60 dB at 1 kHz"),
    NUMBER(tk_hoop, "level", level_db, DECIBEL, -120, 20, 0, "Of their sound in a rim shot or cross-stick"),
    {0},
};

static const struct tk_key wire_table[] = {
    INTEGER(tk_wire_set, "count", count, NONE, 0, TK_MOST_WIRES, 32, "Places where the wires touch"),
    NUMBER(tk_wire_set, "mass", mass_kg, KILOGRAM, 1e-4, 0.1, 0.002, "The mass that moves, in all"),
    NUMBER(tk_wire_set, "pitch", pitch_hz, HERTZ, 20, 500, 120, "At which they swing when free"),
    NUMBER(tk_wire_set, "press", press_n, NEWTON, 0, 20, 0.05, "The force that holds them to the head"),
    NUMBER(tk_wire_set, "bounce", bounce, NONE, 0, 0.95, 0.7, "The share of their speed kept in a collision"),
    NUMBER(tk_wire_set, "level", level_db, DECIBEL, -120, 30, 0, "Of their rattle"),
    {0},
};

#define LEVEL TK_LEVEL_KEY(struct tk_drum_sound, level_db)

static const struct tk_key bare_sound_table[] = {LEVEL, {0}};

static const struct tk_key sound_table[] = {
    LEVEL,
    NUMBER(tk_drum_sound, "overtones", overtones, NONE, 0, 10, 0.3, "How much of the head's near field is heard"),
    NUMBER(tk_drum_sound, "presence", presence, NONE, 0, 2, 0, "Lifts the near field above pitch / presence"),
    NUMBER(tk_drum_sound, "back", back, NONE, 0, 1, 0.3, "How much of the lower head and the port is heard"),
    TK_CLICK_KEY(struct tk_drum_sound, click_db),
    NUMBER(tk_drum_sound, "click_decay", click_decay_s, SECOND, 0.01, 2, 0.3, "The time for the click to fall 60 dB at 2 kHz"),
    {0},
};

const struct tk_section_keys tk_membrane_sections[] = {
    {"head", head_table}, {"stick", tk_striker_keys}, {"sound", bare_sound_table}, {0},
};

const struct tk_section_keys tk_drum_sections[] = {
    {"head", head_table}, {"lower", lower_table}, {"shell", shell_table}, {"hoop", hoop_table},
    {"wires", wire_table}, {"stick", tk_striker_keys}, {"sound", sound_table}, {0},
};

const struct tk_section_keys tk_kettle_sections[] = {
    {"head", head_table}, {"kettle", kettle_table}, {"stick", tk_striker_keys},
    {"sound", sound_table}, {0},
};
// clang-format on

struct reading {
    const struct tk_ini *ini;
    struct tk_error *error;
    struct head_keys head;
    struct lower_keys lower;
    struct shell_keys shell;
};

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
    return read_section(reading, "head", head_table, &reading->head) &&
           read_section(reading, "lower", lower_table, &reading->lower) &&
           read_section(reading, drum->kind == TK_KETTLE ? "kettle" : "shell",
                        drum->kind == TK_KETTLE ? kettle_table : shell_table, &reading->shell) &&
           read_section(reading, "hoop", hoop_table, &drum->hoop) &&
           read_section(reading, "wires", wire_table, &drum->wires) &&
           read_section(reading, "sound",
                        drum->kind == TK_BARE_HEAD ? bare_sound_table : sound_table,
                        &drum->sound) &&
           tk_striker_read(tk_ini_section(reading->ini, "stick", NULL), usual[drum->kind],
                           &drum->striker, reading->error);
}

static bool check_head(struct reading *reading, enum tk_drum_kind kind)
{
    const struct head_keys *head = &reading->head;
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
    if (reading->shell.port_m > reading->head.size_m)
        return REFUSE(reading, "shell", "port", "the port must be no wider than the head, %g m",
                      reading->head.size_m);
    int span = reading->shell.highest - reading->shell.lowest;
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
        reading->head.pitch_hz = NAN;
    else if (!pitch)
        reading->head.pitch_hz = kind == TK_KETTLE ? 110 : 120;
    return true;
}

/* The decay at the pitch comes first: the high one yields if no two losses give both. */
static void set_losses(struct tk_skin *skin, const struct tk_drum *drum, double low_per_s,
                       double decay_high_s)
{
    double low = pow(2 * M_PI * drum->pitch_hz, 2) / 2, high = pow(2 * M_PI * drum->high_hz, 2) / 2;
    double lead = (TK_60_DB_NEPERS / decay_high_s - low_per_s) / (high - low);
    skin->lead_s = fmin(fmax(lead, 0), low_per_s / low);
    skin->loss_per_s = fmax(low_per_s - skin->lead_s * low, 0);
}

/* An opening moves a plug of air about 0.85 of its diameter long. */
static void set_cavity(const struct shell_keys *shell, double depth_m, struct tk_drum *drum)
{
    double area = tk_outline_area(&drum->outline);
    drum->cavity.spring_pa_per_m3 =
        TK_AIR_KG_M3 * TK_AIR_M_PER_S * TK_AIR_M_PER_S / (area * depth_m);
    drum->cavity.port_m4_per_kg = M_PI / 4 * shell->port_m / (0.85 * TK_AIR_KG_M3);
    drum->cavity.port_loss_per_s =
        sqrt(drum->cavity.spring_pa_per_m3 * drum->cavity.port_m4_per_kg) / 12;
}

/* From here on the head's density includes the air that short waves carry. */
static void load_kettle(const struct head_keys *head, double depth_m, struct tk_drum *drum)
{
    struct tk_skin *skin = &drum->heads[0];
    double own = skin->density_kg_m2, carried = tk_kettle_load(drum, depth_m);
    for (int round = 0; round < 2 && !isnan(head->pitch_hz); round++) {
        skin->speed_m_per_s = 2 * M_PI * head->pitch_hz / drum->modes[1].wavenumber *
                              sqrt(drum->loads[1].mass * (1 + carried / own));
        carried = tk_kettle_load(drum, depth_m);
    }
    skin->density_kg_m2 += carried;
    skin->speed_m_per_s *= sqrt(own / skin->density_kg_m2);
    drum->cavity.spring_pa_per_m3 /= drum->loads[0].mass;
}

static void set_speeds(const struct reading *reading, struct tk_drum *drum)
{
    const struct head_keys *head = &reading->head;
    double depth = tk_given_or(reading->shell.depth_m, 0.7 * head->size_m);
    double ratio = exp2(reading->lower.tune / 12);
    struct tk_skin *heads = drum->heads;
    heads[0].speed_m_per_s = isnan(head->pitch_hz)
                                 ? sqrt(head->tension_n_per_m / heads[0].density_kg_m2)
                                 : 2 * M_PI * head->pitch_hz / drum->modes[0].wavenumber;
    if (drum->kind == TK_KETTLE || has(reading, "shell") || has(reading, "lower"))
        set_cavity(&reading->shell, depth, drum);
    if (drum->kind == TK_KETTLE)
        load_kettle(head, depth, drum);
    heads[1].speed_m_per_s = ratio * heads[0].speed_m_per_s;
    if (!isnan(head->pitch_hz))
        heads[0].speed_m_per_s = tk_drum_speed_for(drum, head->pitch_hz);
    heads[1].speed_m_per_s = ratio * heads[0].speed_m_per_s;
    drum->pitch_hz = tk_given_or(head->pitch_hz, tk_drum_pitch(drum));
    drum->cavity.lead_s = reading->shell.air_loss / (2 * M_PI * drum->pitch_hz);
}

static void set_decays(const struct reading *reading, double loss_factor, struct tk_drum *drum)
{
    drum->high_hz = tk_decay_high_hz(drum->pitch_hz);
    drum->decay_s = reading->head.decay_s;
    drum->decay_high_s =
        tk_given_or(reading->head.decay_high_s,
                    1 / (1 / drum->decay_s + M_PI * loss_factor * drum->high_hz / TK_60_DB_NEPERS));
    double low = TK_60_DB_NEPERS / drum->decay_s;
    if (drum->kind == TK_KETTLE)
        low = fmax(low - drum->loads[1].loss_per_s, low / 10);
    set_losses(&drum->heads[0], drum, low, drum->decay_high_s);
    set_losses(&drum->heads[1], drum,
               TK_60_DB_NEPERS / tk_given_or(reading->lower.decay_s, drum->decay_s),
               tk_given_or(reading->lower.decay_high_s, drum->decay_high_s));
}

/* The tension rises by E d S / 4 A (1 - poisson), where d is the thickness and S the integral of
 * the slope squared (Garamvolgyi, equation 4.146). Over a period S is the energy over the tension,
 * and two heads share the energy. */
static void set_heads(const struct reading *reading, struct tk_drum *drum)
{
    const struct head_keys *head = &reading->head;
    struct tk_material material = tk_material_resolve(&head->material);
    double thickness = tk_given_or(
        head->thickness_m, tk_given_or(head->density_kg_m2 / material.density_kg_m3, 0.25e-3));
    struct tk_skin *batter = &drum->heads[0];
    batter->density_kg_m2 = tk_given_or(head->density_kg_m2, thickness * material.density_kg_m3);
    drum->head_count = has(reading, "lower") ? 2 : 1;
    drum->heads[1].density_kg_m2 = tk_given_or(reading->lower.density_kg_m2, batter->density_kg_m2);
    set_speeds(reading, drum);
    set_decays(reading, material.loss_factor, drum);

    double tension = batter->density_kg_m2 * pow(batter->speed_m_per_s, 2);
    if (drum->scheme != TK_WAVEGUIDE)
        drum->rise_per_joule = head->glide * material.young_pa * thickness /
                               (4 * tk_outline_area(&drum->outline) * (1 - material.poisson) *
                                tension * tension * drum->head_count);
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
    const struct head_keys *head = &reading.head;
    drum->outline = (struct tk_outline){head->shape == CIRCLE, head->size_m / 2,
                                        tk_given_or(head->width_m, head->size_m) / 2};
    tk_outline_modes(&drum->outline, drum->modes, TK_IDEAL_MODES);
    drum->scheme = head->scheme;
    drum->integer = head->arithmetic;
    drum->strike_at = tk_given_or(head->strike_at, usual_place[kind]);
    if (!has(&reading, "wires"))
        drum->wires.count = 0;
    drum->lowest_note = reading.shell.lowest;
    drum->highest_note = reading.shell.highest;
    set_heads(&reading, drum);
    return true;
}
