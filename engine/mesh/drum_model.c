/* model = mesh-drum: the keys and the playing of engine/mesh/shell_drum.h. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/mesh/mesh_plans.h"
#include "engine/struck/fdn.h"
#include "engine/struck/keys.h"
#include "engine/struck/mesh_contacts.h"
#include "engine/struck/radiation.h"
#include "engine/struck/simple_plan.h"

#define FIRST_BESSEL_ZERO 2.405
#define FILM_BENDING_N_M 0.006 /* of 0.25 mm of polyester */
#define LOWEST_MODE_MEAN 0.43  /* over its peak */
#define MOST_DEPTH_CHANGE 0.05 /* of the air, at another quality */

enum { LEAST_OTHER_CELLS = 24, LEAST_OTHER_LAYERS = 4 /* of air */ };

struct fields {
    double size_m, pitch_hz, density, decay_s, decay_high_s;
    int cells;
    bool has_lower;
    double lower_tune;
    double depth_m, shell_hz, shell_kg, shell_decay_s;
    int stiffness;
    double port_m, air_decay_s;
    double level_db, click_db;
};

struct description {
    struct tk_simple_instrument instrument;
    struct tk_shell_drum_design design;
    struct tk_fdn_design treble;
    double size_m, pitch_hz, decay_s;
    struct tk_striker striker;
};

struct body {
    const struct description *description;
    struct tk_shell_drum *drum;
    struct tk_mesh_contacts strikers[TK_DRUM_BATTER + 1]; /* by the part that they land on */
    float flow;                                           /* at the last step */
    struct tk_mesh_point middle; /* of the batter head, where sound pushes it */
    struct tk_fdn fdn;
};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct fields, __VA_ARGS__)

static const struct tk_key head_keys[] = {
    NUMBER("size", size_m, METRE, 0.1, 1.2, 0.33, "The diameter"),
    NUMBER("pitch", pitch_hz, HERTZ, 25, 800, 120, "The lowest mode of the head without the air"),
    NUMBER("density", density, KG_PER_SQUARE_METRE, 0.05, 10, 0.4, "Of the heads"),
    NUMBER("decay", decay_s, SECOND, 0.05, 30, 1.5, "T60 of that mode"),
    NUMBER("decay_high", decay_high_s, SECOND, 0.01, 30, 0.3,
           "T60 at 1 kHz, or an octave above the pitch if that is higher"),
    INTEGER("cells", cells, NONE, 12, 400, 40, "Across the head; it sets the other meshes too"),
    {0},
};

static const struct tk_key lower_keys[] = {
    NUMBER("tune", lower_tune, SEMITONE, -12, 12, 0, "Above the batter head"),
    {0},
};

static const struct tk_key shell_keys[] = {
    NUMBER("depth", depth_m, METRE, 0.05, 1.2, 0.25, "From head to bottom"),
    NUMBER("pitch", shell_hz, HERTZ, 100, 3000, 400, "Roughly, of one wave round the shell"),
    NUMBER("mass", shell_kg, KILOGRAM, 0.1, 100, 2, "With the hoops"),
    NUMBER("decay", shell_decay_s, SECOND, 0.02, 30, 0.25, "T60 of the shell alone"),
    INTEGER("stiffness", stiffness, NONE, 0, 4, 1, "Allpasses at each port of its two edges"),
    NUMBER("port", port_m, METRE, 0, 0.2, 0, "The diameter of a hole"),
    {0},
};

static const struct tk_key air_keys[] = {
    NUMBER("decay", air_decay_s, SECOND, 0.02, 30, 0.5, "T60 of the air alone"),
    {0},
};

static const struct tk_key sound_keys[] = {
    TK_LEVEL_KEY(struct fields, level_db),
    TK_CLICK_KEY(struct fields, click_db),
    {0},
};

static const struct tk_section_keys sections[] = {{"head", head_keys},
                                                  {"lower", lower_keys},
                                                  {"shell", shell_keys},
                                                  {"air", air_keys},
                                                  {"sound", sound_keys},
                                                  {"stick", tk_striker_keys},
                                                  {0}};

static void destroy(void *body)
{
    struct body *self = body;
    tk_shell_drum_free(self->drum);
    tk_fdn_free(&self->fdn);
    free(self);
}

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    (void)seed;
    struct body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->description = tk_description_of(plan);
    body->drum = tk_shell_drum_new(&body->description->design, plan->context.isa);
    if (!body->drum ||
        !tk_fdn_init(&body->fdn, &body->description->treble, plan->context.rate_hz)) {
        destroy(body);
        return NULL;
    }
    body->middle = tk_mesh_point(body->drum->parts[TK_DRUM_BATTER], 0.5f, 0.5f, 0);
    return body;
}

static void land(struct body *body, enum tk_shell_drum_part part, float x, float y,
                 double speed_m_per_s, const struct tk_push *push)
{
    struct tk_striker striker = body->description->striker;
    striker.grip.push = push;
    const struct tk_mesh *mesh = body->drum->parts[part];
    tk_mesh_contacts_launch(&body->strikers[part], mesh, tk_mesh_point(mesh, x, y, 0), &striker,
                            speed_m_per_s);
}

static void strike(void *body, const struct tk_stroke *stroke)
{
    struct body *self = body;
    double speed = tk_striker_speed(&self->description->striker, stroke->velocity);
    float x = stroke->kind == TK_P_RIM ? 0.3f : 0.1f, y = 0.04f; /* from the centre */
    if (stroke->placed) {
        x = stroke->x - 0.5f;
        y = stroke->y - 0.5f;
    }
    float inward = 0.45f / fmaxf(0.45f, hypotf(x, y)); /* a pad's corners are the head's edge */
    if (stroke->kind != TK_P_CROSS)
        land(self, TK_DRUM_BATTER, 0.5f + inward * x, 0.5f + inward * y, speed, stroke->grip.push);
    if (stroke->kind != TK_P_STRIKE)
        land(self, TK_DRUM_SHELL, 0.3f, 0.1f, speed, NULL);
}

static void damp(void *body, const struct tk_damping *damping)
{
    struct body *self = body;
    for (int i = 0; i < self->drum->part_count; i++)
        tk_mesh_apply_damping(self->drum->parts[i], damping, self->description->design.rate_hz);
    tk_fdn_damp(&self->fdn, damping);
}

/* The drum is heard by the change in the flow of air that it drives. */
static void step(void *body, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *self = body;
    double rate_hz = self->description->design.rate_hz, size_m = self->description->size_m;
    for (int i = 0; i < count; i++) {
        float flow = tk_shell_drum_gather(self->drum);
        if (in)
            tk_mesh_push(self->drum->parts[TK_DRUM_BATTER], &self->middle,
                         in[i] * (float)(LOWEST_MODE_MEAN * M_PI / 4 * size_m * size_m));
        for (int part = 0; part < TK_COUNT(self->strikers); part++)
            tk_mesh_contacts_step(&self->strikers[part], self->drum->parts[part], 1 / rate_hz);
        tk_shell_drum_scatter(self->drum);
        out[TK_CLOSE][i] = out[TK_DISTANT][i] =
            (float)(TK_MONOPOLE_PA * rate_hz) * (flow - self->flow);
        self->flow = flow;
    }
}

static void add_treble(void *body, float *const out[TK_POINTS], int first, int frames)
{
    struct body *self = body;
    struct tk_contacts *contacts = &self->strikers[TK_DRUM_BATTER].contacts;
    for (struct tk_contact *at = contacts->each; at < contacts->each + TK_CONTACTS; at++) {
        const struct tk_push *push = at->striker.grip.push;
        if (contacts->active >> (at - contacts->each) & 1 && push && !push->ended)
            tk_fdn_push(&self->fdn, first, push->frame_n);
        if (at->landing_m_per_s > 0)
            tk_fdn_strike(&self->fdn, first, &at->striker, at->landing_m_per_s, 0);
        at->landing_m_per_s = 0;
    }
    tk_fdn_radiate(&self->fdn, out, first, frames);
}

static bool may_land(const void *body, double seconds)
{
    const struct body *self = body;
    return tk_contacts_may_land(&self->strikers[TK_DRUM_BATTER].contacts, seconds);
}

static bool driven(const void *body)
{
    const struct body *self = body;
    return self->strikers[TK_DRUM_BATTER].contacts.active ||
           self->strikers[TK_DRUM_SHELL].contacts.active;
}

static void rest(void *body)
{
    struct body *self = body;
    tk_shell_drum_rest(self->drum);
    tk_fdn_rest(&self->fdn);
    self->strikers[TK_DRUM_BATTER].contacts.active = self->strikers[TK_DRUM_SHELL].contacts.active =
        0;
    self->flow = 0;
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 25,
    .choke_nepers_per_s = 90,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .add_treble = add_treble,
    .may_land = may_land,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
    .pushable = true,
};

/* The batter head sets the rate. At one rate, a head of another pitch has other cells. */
static void design_heads(const struct fields *fields, struct tk_shell_drum_design *design)
{
    struct tk_mesh_design head = {.shape = TK_MESH_CIRCLE, .cells = {fields->cells, fields->cells}};
    struct tk_mesh_decay decay = {fields->pitch_hz, fields->decay_s,
                                  tk_decay_high_hz(fields->pitch_hz), fields->decay_high_s};
    design->rate_hz = tk_mesh_tune(&head, 1, &decay);
    design->part_count = fields->has_lower ? TK_DRUM_PARTS : TK_DRUM_BOTTOM;
    double mass_kg = fields->density * M_PI / 4 * fields->size_m * fields->size_m;
    for (int i = TK_DRUM_BATTER; i < design->part_count; i++) {
        if (i == TK_DRUM_BOTTOM)
            head.cells[0] = head.cells[1] = fields->cells / exp2(fields->lower_tune / 12);
        tk_mesh_set_mass(&head, mass_kg, design->rate_hz);
        design->parts[i] = head;
    }
}

static void design_shell(const struct fields *fields, struct tk_shell_drum_design *design)
{
    double around = fmax(4, round(design->rate_hz / (M_SQRT2 * fields->shell_hz)));
    double along = fmax(3, round(around * fields->depth_m / (M_PI * fields->size_m)));
    struct tk_mesh_design *shell = &design->parts[TK_DRUM_SHELL];
    *shell = (struct tk_mesh_design){
        .shape = TK_MESH_CYLINDER, .cells = {along, around}, .free_rim = true};
    tk_mesh_stiffen(shell, fields->stiffness);
    struct tk_mesh_decay decay = {fields->shell_hz, fields->shell_decay_s, 4 * fields->shell_hz,
                                  fields->shell_decay_s / 3};
    tk_mesh_set_decay(shell, &decay, design->rate_hz);
    tk_mesh_set_mass(shell, fields->shell_kg, design->rate_hz);
}

/* The mesh has no bending stiffness, but the waves that are too short for it do. */
static void design_treble(const struct fields *fields, struct description *self)
{
    double speed_m_per_s = M_PI * fields->size_m * fields->pitch_hz / FIRST_BESSEL_ZERO;
    double gain = tk_fdn_click_gain(fields->click_db);
    self->size_m = fields->size_m;
    self->treble = (struct tk_fdn_design){
        .skin = {.density_kg_m2 = fields->density,
                 .tension_n_per_m = fields->density * speed_m_per_s * speed_m_per_s,
                 .bending_n_m = FILM_BENDING_N_M},
        .area_m2 = M_PI / 4 * fields->size_m * fields->size_m,
        .perimeter_m = M_PI * fields->size_m,
        .lowest_hz = self->design.rate_hz / 5,
        .bright_hz = 14000,
        .decay_s = fields->decay_high_s,
        .gain = {gain, gain}};
}

static void work_out(const struct fields *fields, struct description *self)
{
    struct tk_shell_drum_design *design = &self->design;
    design_heads(fields, design);
    design_shell(fields, design);
    design->cavity = (struct tk_cavity_design){TK_MESH_CAN,
                                               {fields->size_m, fields->size_m, fields->depth_m},
                                               fields->air_decay_s,
                                               fields->port_m};
    struct tk_mesh_design air = tk_cavity_air(&design->cavity, design->rate_hz);
    double cost = tk_mesh_cost(&air, design->rate_hz);
    for (int i = 0; i < design->part_count; i++)
        cost += tk_cavity_wall_cost(&design->parts[i], design->rate_hz);
    self->instrument = (struct tk_simple_instrument){
        .struck = {.type = &body_type, .rate_hz = design->rate_hz, .cost = cost},
        .calibration.level_db = fields->level_db,
    };
    design_treble(fields, self);
    self->pitch_hz = fields->pitch_hz;
    self->decay_s = fields->decay_s;
    const double *shell = design->parts[TK_DRUM_SHELL].cells;
    snprintf(self->instrument.summary, sizeof self->instrument.summary,
             "a head %d cells across, a shell of %.0f by %.0f and air of %.0f by %.0f by %.0f",
             fields->cells, shell[0], shell[1], air.cells[0], air.cells[1], air.cells[2]);
}

/* In proportion to the depth of the air, in whole cells. Its rounding moves the low modes most. */
static double rounded_depth(const struct tk_shell_drum_design *design)
{
    return tk_cavity_air(&design->cavity, design->rate_hz).cells[2] / design->rate_hz;
}

/* Of the heads of a quality's size, the one whose air is rounded most like the standard one's. */
static void offer(struct description *standard, struct fields fields, enum tk_quality quality,
                  struct description *other)
{
    double least = MOST_DEPTH_CHANGE, cells = fields.cells;
    for (fields.cells = (int)fmax(LEAST_OTHER_CELLS, ceil(cells * tk_mesh_scale(quality, false)));
         fields.cells <= cells * tk_mesh_scale(quality, true); fields.cells++) {
        struct description trial = *standard;
        work_out(&fields, &trial);
        double change = fabs(log(rounded_depth(&trial.design) / rounded_depth(&standard->design)));
        if (change < least && tk_cavity_air(&trial.design.cavity, trial.design.rate_hz).cells[2] >=
                                  LEAST_OTHER_LAYERS) {
            least = change;
            *other = trial;
        }
    }
    other->instrument.match_under_hz = 2 * fields.pitch_hz;
    if (least < MOST_DEPTH_CHANGE)
        tk_mesh_offer(&standard->instrument, quality, &other->instrument);
}

struct tk_planned_mesh tk_planned_mesh_drum(const void *plan)
{
    const struct description *self = tk_description_of(plan);
    return (struct tk_planned_mesh){.design = &self->design.parts[TK_DRUM_BATTER],
                                    .drum = &self->design,
                                    .rate_hz = ((const struct tk_struck_plan *)plan)->rate_hz,
                                    .pitch_hz = self->pitch_hz,
                                    .mode = 1,
                                    .mode_hz = self->pitch_hz,
                                    .decay_s = self->decay_s};
}

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct fields fields = {.has_lower = tk_ini_section(ini, "lower", NULL) != NULL};
    struct description self = {0};
    if (!tk_read_sections(ini, sections, &fields, error))
        return NULL;
    work_out(&fields, &self);
    if (!tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_STICK, &self.striker, error))
        return NULL;
    traits->takes[TK_P_STRIKE] = traits->takes[TK_P_RIM] = traits->takes[TK_P_CROSS] = true;
    struct description all[3] = {self};
    offer(all, fields, TK_ECONOMY, &all[1]);
    offer(all, fields, TK_STUDIO, &all[2]);
    return tk_mesh_describe(&all->instrument, sizeof all, tk_ini_place(ini, "head", "cells"),
                            traits, error);
}

const struct tk_model tk_model_mesh_drum = {
    .name = "mesh-drum",
    .help = "A drum in three dimensions: heads, shell and air as coupled waveguide meshes",
    .sections = sections,
    .describe = describe,
    .extra_cost = {.standard = 1, .studio = 4},
    TK_SIMPLE_MODEL,
};
