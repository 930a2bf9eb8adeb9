/* model = strings: plucked strings on a soundboard that is a mesh, with or without air under it
 * (Van Duyne and Smith, figures 8 and 12). */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/strings/soundboard.h"
#include "engine/struck/keys.h"

#define STRING_S 20e-9 /* a step of a string on a Raspberry Pi 4 */
#define FEWEST_CELLS 8

enum { LOWEST_NOTE = 21, HIGHEST_NOTE = LOWEST_NOTE + TK_MOST_STRINGS - 1 };

#define NUMBER(...) TK_NUMBER_KEY(struct tk_strings_keys, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct tk_strings_keys, __VA_ARGS__)

static const struct tk_key string_keys[] = {
    INTEGER("lowest", lowest, NOTE, LOWEST_NOTE, HIGHEST_NOTE, 48, "The lowest note"),
    INTEGER("highest", highest, NOTE, LOWEST_NOTE, HIGHEST_NOTE, 72, "The highest note"),
    TK_TEXT_KEY(
        struct tk_strings_keys, "open", open,
        "The notes of open strings, which are then fretted; otherwise each note has a string"),
    NUMBER("decay", string.decay_s, SECOND, 0.1, 60, 8, "T60 of middle C on a rigid bridge"),
    NUMBER("decay_high", string.decay_high_s, SECOND, 0.02, 60, 2, "T60 at 4 kHz"),
    NUMBER("release", string.release_s, SECOND, 0.02, 60, 0.15, "T60 once a note has ended"),
    NUMBER("sympathy", string.idle_s, SECOND, 0.02, 60, 2, "T60 of strings that are not played"),
    NUMBER("impedance", string.impedance, NONE, 0.001, 5, 0.1,
           "Of middle C, in N s/m; more gives the board and the other strings more"),
    NUMBER("inharmonicity", string.inharmonicity, NONE, 0, 0.001, 0,
           "From stiffness: partial n lies this times n^2 / 2 above a harmonic"),
    NUMBER("pluck_at", string.pluck, NONE, 0.02, 0.5, 0.13, "Where, from the bridge"),
    NUMBER("plectrum", string.plectrum_hz, HERTZ, 200, 20000, 5000, "The brightness of a pluck"),
    NUMBER("dynamics", string.dynamics_db, DECIBEL, 0, 60, 30, "From softest to hardest"),
    NUMBER("rate", string.rate_hz, HERTZ, 16000, 96000, 32000,
           "Steps a second; the sound reaches 0.4 of it"),
    {0},
};

static const struct tk_key twin_keys[] = {
    NUMBER("level", twin.level_db, DECIBEL, -40, 0, 0, "Of its pluck, against the first string's"),
    NUMBER("detune", twin.cents, NONE, 0, 20, 1, "The cents by which it is sharper"),
    NUMBER("coupling", twin.coupling, NONE, 0.01, 1, 1,
           "How hard it pushes the bridge, against the first string"),
    NUMBER("pluck_at", twin.pluck, NONE, 0.02, 0.5, NAN, "By default where the first is plucked"),
    NUMBER("delay", twin.delay_s, SECOND, 0, 0.05, 0, "From the first pluck to its own"),
    {0},
};

static const struct tk_key board_keys[] = {
    NUMBER("pitch", board_hz, HERTZ, 20, 1000, 80, "Its lowest mode, without air"),
    NUMBER("width_ratio", width, NONE, 0.3, 1, 0.6, "The width over the length"),
    INTEGER("stiffness", stiffness, NONE, 0, 6, 1, "Allpasses at each port of the rim"),
    NUMBER("mass", mass_kg, KILOGRAM, 0.02, 50, 1, "Of the mesh"),
    NUMBER("decay", decay_s, SECOND, 0.02, 5, 0.15, "T60 of that mode"),
    NUMBER("decay_high", decay_high_s, SECOND, 0.005, 5, 0.04, "T60 at 4 kHz"),
    {0},
};

static const struct tk_key air_keys[] = {
    NUMBER("length", cavity.size_m[0], METRE, 0.1, 2.5, 0.46, "Of the box under the board"),
    NUMBER("depth", cavity.size_m[2], METRE, 0.02, 0.6, 0.1, "Of that box"),
    NUMBER("hole", cavity.hole_m, METRE, 0, 0.2, 0.085, "The diameter of the sound hole"),
    NUMBER("decay", cavity.decay_s, SECOND, 0.02, 5, 0.3, "T60 of the air alone"),
    {0},
};

static const struct tk_key sound_keys[] = {TK_LEVEL_KEY(struct tk_strings_keys, level_db),
                                           TK_CUTOFF_KEY(struct tk_strings_keys, cutoff_hz, 0),
                                           {0}};

static const struct tk_section_keys sections[] = {{"strings", string_keys}, {"twin", twin_keys},
                                                  {"board", board_keys},    {"air", air_keys},
                                                  {"sound", sound_keys},    {0}};

static bool read_strings(const struct tk_ini *ini, struct tk_strings_description *self,
                         struct tk_error *error)
{
    const struct tk_strings_keys *fields = &self->fields;
    if (!tk_check_range(ini, "strings", fields->lowest, fields->highest, error))
        return false;
    if (!fields->open) {
        for (int note = fields->lowest; note <= fields->highest; note++)
            self->open_pitches[self->string_count++] = note;
        return true;
    }
    struct tk_place place = tk_ini_place(ini, "strings", "open");
    self->string_count = tk_value_list(fields->open, TK_UNIT_NOTE, "open", place,
                                       self->open_pitches, TK_MOST_STRINGS, error);
    if (self->string_count == 0)
        return tk_fail(error, place, "open needs at least one note, such as E2");
    for (int i = 0; i < self->string_count; i++) {
        if (!tk_value_within(self->open_pitches[i], LOWEST_NOTE, HIGHEST_NOTE, TK_UNIT_NOTE, "open",
                             place, error))
            return false;
        if (self->open_pitches[i] < self->open_pitches[0])
            return tk_fail(error, place, "open must begin with its lowest note");
    }
    return self->string_count > 0;
}

/* The strings set the rate, so the board's pitch sets its cells, nearly in inverse proportion. */
static bool design_board(const struct tk_ini *ini, struct tk_strings_description *self,
                         struct tk_error *error)
{
    const struct tk_strings_keys *fields = &self->fields;
    struct tk_mesh_design *board = &self->board;
    double rate_hz = fields->string.rate_hz, cells = 40;
    struct tk_mesh_decay decay = {fields->board_hz, fields->decay_s, 4000, fields->decay_high_s};
    for (int i = 0; i < 4 && cells * fields->width >= FEWEST_CELLS / 2.0; i++) {
        *board = (struct tk_mesh_design){.cells = {cells, cells * fields->width}};
        tk_mesh_stiffen(board, fields->stiffness);
        tk_mesh_set_decay(board, &decay, rate_hz);
        cells *= tk_mesh_mode(board, 1) * rate_hz / (2 * M_PI * fields->board_hz);
    }
    tk_mesh_set_mass(board, fields->mass_kg, rate_hz);
    if (cells * fields->width < FEWEST_CELLS ||
        cells * cells * fields->width < 3 * self->string_count)
        return tk_fail(error, tk_ini_place(ini, "board", "pitch"),
                       "the board has too few junctions for its strings; a lower pitch, less "
                       "stiffness or a higher rate would do");
    return true;
}

static void design_twin(struct tk_strings_description *self)
{
    const struct tk_strings_keys *fields = &self->fields;
    self->twin = fields->string;
    self->twin.impedance *= fields->twin.coupling;
    self->twin.pluck = tk_given_or(fields->twin.pluck, fields->string.pluck);
    self->twin.softer_db = -fields->twin.level_db;
    self->twin.sharper_cents = fields->twin.cents;
    self->twin.later_s = fields->twin.delay_s;
}

static void sum_up(struct tk_strings_description *self)
{
    struct tk_strings_keys *fields = &self->fields;
    double rate_hz = fields->string.rate_hz, cost = tk_mesh_cost(&self->board, rate_hz);
    if (self->hollow) {
        fields->cavity.shape = TK_MESH_BOX;
        fields->cavity.size_m[1] = fields->cavity.size_m[0] * fields->width;
        struct tk_mesh_design air = tk_cavity_air(&fields->cavity, rate_hz);
        cost = tk_cavity_wall_cost(&self->board, rate_hz) + tk_mesh_cost(&air, rate_hz);
    }
    self->instrument = (struct tk_simple_instrument){
        .struck = {.type = &tk_strings_body_type,
                   .rate_hz = rate_hz,
                   .cost = cost + self->string_count * (1 + self->twinned) * STRING_S * rate_hz,
                   .lowest_note = fields->lowest,
                   .highest_note = fields->highest},
        .calibration.level_db = fields->level_db,
    };
    snprintf(self->instrument.summary, sizeof self->instrument.summary,
             "%d string%s on a board of %d by %d junctions%s", self->string_count,
             self->string_count > 1 ? "s" : "", tk_mesh_junctions_along(&self->board, 0),
             tk_mesh_junctions_along(&self->board, 1), self->hollow ? " over air" : "");
}

static bool design(const struct tk_ini *ini, struct tk_strings_description *self,
                   struct tk_error *error)
{
    if (!design_board(ini, self, error))
        return false;
    design_twin(self);
    sum_up(self);
    self->instrument.struck.folds_below_note = self->open_pitches[0] - TK_STRING_SLACK + 0.01;
    return true;
}

/* Another rate gives the board other cells. The highest note must stay within the strings' reach.
 * Air would be rounded to other cells, which moves the resonances that carry the bass. */
static void offer_quality(const struct tk_ini *ini, struct tk_strings_description *all,
                          enum tk_quality quality)
{
    struct tk_strings_description *other = all + 1 + (quality == TK_STUDIO);
    struct tk_error unheeded;
    *other = *all;
    other->fields.string.rate_hz *= tk_mesh_scale(quality, quality == TK_ECONOMY);
    if (!other->hollow &&
        tk_hz_to_note(other->fields.string.rate_hz / 6) >= other->fields.highest &&
        design(ini, other, &unheeded))
        tk_mesh_offer(&all->instrument, quality, &other->instrument);
}

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_strings_description all[3] = {{.hollow = tk_ini_section(ini, "air", NULL) != NULL,
                                             .twinned = tk_ini_section(ini, "twin", NULL) != NULL}};
    if (!tk_read_sections(ini, sections, &all->fields, error) || !read_strings(ini, all, error) ||
        !design(ini, all, error))
        return NULL;
    offer_quality(ini, all, TK_ECONOMY);
    offer_quality(ini, all, TK_STUDIO);
    return tk_mesh_describe(&all->instrument, sizeof all, tk_ini_place(ini, "board", "pitch"),
                            traits, error);
}

const struct tk_model tk_model_strings = {
    .name = "strings",
    .help = "Plucked strings on a soundboard, which ring in sympathy",
    .sections = sections,
    .describe = describe,
    .extra_cost = {.standard = 0.8, .studio = 2.3},
    TK_SIMPLE_MODEL,
};
