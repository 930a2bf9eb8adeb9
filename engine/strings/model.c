/* model = strings: plucked strings on a soundboard that is a mesh, with or without air under it
 * (Van Duyne and Smith, figures 8 and 12). */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/resonator.h"
#include "engine/strings/plucked.h"
#include "engine/struck/keys.h"
#include "engine/struck/radiation.h"
#include "engine/struck/simple_plan.h"
#include "engine/waveguide/cavity.h"

#define STRING_S 20e-9 /* a step of a string on a Raspberry Pi 4 */
#define FEWEST_CELLS 8
#define BOARD_M2 0.2     /* that radiates; a mesh has a mass but no size */
#define BOX_HEARD 0.005f /* s/m^2: the box's share of the sound beside the board's */

enum { LOWEST_NOTE = 21, HIGHEST_NOTE = 108, MOST_STRINGS = HIGHEST_NOTE - LOWEST_NOTE + 1 };

struct fields {
    struct tk_string_design string;
    struct {
        double level_db, cents, coupling, pluck, delay_s;
    } twin;
    int lowest, highest;
    const char *open;
    double board_hz, width, mass_kg, decay_s, decay_high_s;
    int stiffness;
    struct tk_cavity_design cavity;
    double level_db, cutoff_hz;
};

struct description {
    struct tk_simple_instrument instrument;
    struct fields fields;
    struct tk_mesh_design board;
    struct tk_string_design twin;
    bool hollow, twinned;
    int string_count;
    double open_pitches[MOST_STRINGS];
};

struct body {
    const struct description *description;
    struct tk_mesh *board;
    struct tk_cavity *cavity; /* or null */
    struct tk_mesh_point pickups[3];
    struct tk_resonator leak; /* long waves slip round the board's edge */
    float flow;               /* from the cavity, at the last step */
    float nepers;             /* of damping that the strings have been given */
    unsigned plucks;
    struct {
        float pitch;     /* as it was asked for, which is how its note-off names it */
        unsigned number; /* of the pluck */
    } notes[MOST_STRINGS];
    struct tk_string strings[MOST_STRINGS];
};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct fields, __VA_ARGS__)

static const struct tk_key string_keys[] = {
    INTEGER("lowest", lowest, NOTE, LOWEST_NOTE, HIGHEST_NOTE, 48, "The lowest note"),
    INTEGER("highest", highest, NOTE, LOWEST_NOTE, HIGHEST_NOTE, 72, "The highest note"),
    TK_TEXT_KEY(
        struct fields, "open", open,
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

static const struct tk_key sound_keys[] = {
    TK_LEVEL_KEY(struct fields, level_db), TK_CUTOFF_KEY(struct fields, cutoff_hz, 0), {0}};

static const struct tk_section_keys sections[] = {{"strings", string_keys}, {"twin", twin_keys},
                                                  {"board", board_keys},    {"air", air_keys},
                                                  {"sound", sound_keys},    {0}};

static void destroy(void *body)
{
    struct body *self = body;
    for (int i = 0; i < MOST_STRINGS; i++)
        tk_string_free(&self->strings[i]);
    tk_cavity_free(self->cavity);
    tk_mesh_free(self->board);
    free(self);
}

/* The bridge runs aslant over the board. Strings that would share a junction take the next free
 * one in its column. */
static int bridge_junction(const struct body *body, int string)
{
    const struct tk_mesh *board = body->board;
    double along = (string + 0.5) / body->description->string_count;
    double spread = fmin(1, body->description->string_count / 40.0);
    int x = (int)((0.42 + 0.6 * spread * (along - 0.5)) * board->size[0]);
    int y = (int)((0.37 + 0.3 * spread * (along - 0.5)) * board->size[1]);
    int junction = tk_mesh_index(board, x, y, 0);
    for (int i = 0; i < string; i++)
        if (!board->inside[junction] || body->strings[i].junction == junction) {
            junction = (junction + 1 - board->origin) % board->span + board->origin;
            i = -1;
        }
    return junction;
}

static bool assemble(struct body *body, enum tk_isa isa)
{
    static const float pickups[][2] = {{0.27f, 0.71f}, {0.62f, 0.23f}, {0.83f, 0.64f}};
    const struct description *self = body->description;
    body->board = tk_mesh_new(&self->board, isa);
    if (!body->board)
        return false;
    for (int i = 0; i < TK_COUNT(pickups); i++)
        body->pickups[i] = tk_mesh_point(body->board, pickups[i][0], pickups[i][1], 0);
    for (int i = 0; i < self->string_count; i++)
        if (!tk_string_init(&body->strings[i], &self->fields.string, (float)self->open_pitches[i],
                            body->board, bridge_junction(body, i)) ||
            (self->twinned && !tk_string_add_twin(&body->strings[i], &self->twin, body->board)))
            return false;
    if (!self->hollow)
        return true;
    body->cavity = tk_cavity_new(&self->fields.cavity, self->instrument.struck.rate_hz, isa);
    return body->cavity && tk_cavity_add_wall(body->cavity, body->board, TK_CAVITY_TOP);
}

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    (void)seed;
    struct body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->description = tk_description_of(plan);
    tk_resonator_tune(&body->leak, (float)(body->description->fields.cutoff_hz / plan->rate_hz),
                      0.7f);
    if (assemble(body, plan->context.isa))
        return body;
    destroy(body);
    return NULL;
}

/* Least first: the string that has this note, a free one at its lowest fret, a free one slackened,
 * and the one that has been held longest. */
static float reluctance(const struct body *body, int index, float asked, float pitch)
{
    const struct tk_string *string = &body->strings[index];
    float fret = pitch - string->open_pitch;
    if (fret < -TK_STRING_SLACK)
        return INFINITY;
    if (string->key_down && body->notes[index].pitch == asked)
        return -1;
    if (string->key_down)
        return 1000 + 1000 / (float)(1 + body->plucks - body->notes[index].number);
    return fret < -0.5f ? 20 - fret : fabsf(fret);
}

static void pluck(struct body *body, float asked, float velocity)
{
    const struct description *self = body->description;
    float pitch = (float)tk_fold_octaves(asked, self->open_pitches[0] - TK_STRING_SLACK + 0.01,
                                         tk_hz_to_note(self->instrument.struck.rate_hz / 6));
    int best = 0;
    for (int i = 1; i < self->string_count; i++)
        if (reluctance(body, i, asked, pitch) < reluctance(body, best, asked, pitch))
            best = i;
    body->notes[best].pitch = asked;
    body->notes[best].number = ++body->plucks;
    tk_string_pluck(&body->strings[best], pitch, velocity);
}

static void strike(void *body, const struct tk_stroke *stroke)
{
    if (!isnan(stroke->pitch))
        pluck(body, stroke->pitch, stroke->velocity);
}

static void release(void *body, float pitch)
{
    struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        if (self->strings[i].key_down && fabsf(self->notes[i].pitch - pitch) < 0.001f)
            tk_string_release(&self->strings[i]);
}

static void damp(void *body, const struct tk_damping *damping)
{
    struct body *self = body;
    float nepers = damping->nepers_per_s / (float)self->description->instrument.struck.rate_hz;
    for (int i = 0; nepers != self->nepers && i < self->description->string_count; i++)
        tk_string_damp(&self->strings[i], nepers);
    self->nepers = nepers;
}

/* Above its lowest modes a board radiates in proportion to its velocity. The box as a whole
 * radiates by the change in its flow. */
static void step(void *body, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *self = body;
    float pa_s_per_m = (float)tk_surface_pa_s_per_m(BOARD_M2 / TK_COUNT(self->pickups));
    float *samples = out[TK_CLOSE];
    for (int i = 0; i < count; i++) {
        tk_mesh_gather(self->board);
        for (int j = 0; in && j < TK_COUNT(self->pickups); j++)
            tk_mesh_push(self->board, &self->pickups[j],
                         in[i] * (float)tk_receiving_area_m2(pa_s_per_m));
        tk_strings_step(self->strings, self->description->string_count, self->board);
        samples[i] = 0;
        if (self->cavity) {
            float flow = tk_cavity_step(self->cavity);
            samples[i] = (self->flow - flow) * (float)self->description->instrument.struck.rate_hz *
                         BOX_HEARD;
            self->flow = flow;
        }
        float velocity = 0;
        for (int j = 0; j < TK_COUNT(self->pickups); j++)
            velocity += tk_mesh_read(self->board, &self->pickups[j]);
        samples[i] += tk_resonator_step(&self->leak, velocity).high;
        out[TK_DISTANT][i] = samples[i] *= pa_s_per_m;
        tk_mesh_scatter(self->board);
    }
}

static bool driven(const void *body)
{
    const struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        if (tk_string_driven(&self->strings[i]))
            return true;
    return false;
}

static void rest(void *body)
{
    struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        tk_string_rest(&self->strings[i]);
    tk_mesh_rest(self->board);
    if (self->cavity)
        tk_cavity_rest(self->cavity);
    self->flow = self->leak.band = self->leak.low = 0;
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 25,
    .choke_nepers_per_s = 90,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .release = release,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};

static bool read_strings(const struct tk_ini *ini, struct description *self, struct tk_error *error)
{
    const struct fields *fields = &self->fields;
    if (!tk_check_range(ini, "strings", fields->lowest, fields->highest, error))
        return false;
    if (!fields->open) {
        for (int note = fields->lowest; note <= fields->highest; note++)
            self->open_pitches[self->string_count++] = note;
        return true;
    }
    struct tk_place place = tk_ini_place(ini, "strings", "open");
    self->string_count = tk_value_list(fields->open, TK_UNIT_NOTE, "open", place,
                                       self->open_pitches, MOST_STRINGS, error);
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
static bool design_board(const struct tk_ini *ini, struct description *self, struct tk_error *error)
{
    const struct fields *fields = &self->fields;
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

static void design_twin(struct description *self)
{
    const struct fields *fields = &self->fields;
    self->twin = fields->string;
    self->twin.impedance *= fields->twin.coupling;
    self->twin.pluck = tk_given_or(fields->twin.pluck, fields->string.pluck);
    self->twin.softer_db = -fields->twin.level_db;
    self->twin.sharper_cents = fields->twin.cents;
    self->twin.later_s = fields->twin.delay_s;
}

static void sum_up(struct description *self)
{
    struct fields *fields = &self->fields;
    double rate_hz = fields->string.rate_hz, cost = tk_mesh_cost(&self->board, rate_hz);
    if (self->hollow) {
        fields->cavity.shape = TK_MESH_BOX;
        fields->cavity.size_m[1] = fields->cavity.size_m[0] * fields->width;
        struct tk_mesh_design air = tk_cavity_air(&fields->cavity, rate_hz);
        cost = tk_cavity_wall_cost(&self->board, rate_hz) + tk_mesh_cost(&air, rate_hz);
    }
    self->instrument = (struct tk_simple_instrument){
        .struck = {.type = &body_type,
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

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct description self = {.hollow = tk_ini_section(ini, "air", NULL) != NULL,
                               .twinned = tk_ini_section(ini, "twin", NULL) != NULL};
    if (!tk_read_sections(ini, sections, &self.fields, error) || !read_strings(ini, &self, error) ||
        !design_board(ini, &self, error))
        return NULL;
    design_twin(&self);
    sum_up(&self);
    self.instrument.struck.folds_below_note = self.open_pitches[0] - TK_STRING_SLACK + 0.01;
    return tk_mesh_describe(&self.instrument, sizeof self, tk_ini_place(ini, "board", "pitch"),
                            traits, error);
}

const struct tk_model tk_model_strings = {
    .name = "strings",
    .help = "Plucked strings on a soundboard, which ring in sympathy",
    .sections = sections,
    .describe = describe,
    TK_SIMPLE_MODEL,
};
