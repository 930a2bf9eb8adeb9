/* model = mesh: one struck mesh in the shape of a rectangle, a cylinder or a box, with a free or
 * clamped rim and allpasses there for stiffness (Van Duyne and Smith, section 6). */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/mesh/mesh_plans.h"
#include "engine/struck/keys.h"
#include "engine/struck/mesh_contacts.h"
#include "engine/struck/radiation.h"
#include "engine/struck/simple_plan.h"

#define HIGH_HZ 4000
#define DRIFT_HZ 20
#define USUAL_KG_PER_M2 6 /* a mesh has a mass but no size, so this gives its area */

#define MOST_CENTS 12 /* that another quality may move a low mode by */

enum { MOST_RATIOS = 4, LEAST_OTHER_CELLS = 12 };

struct fields {
    int shape, rim, stiffness, mode, cells, lowest, highest;
    double width, depth, pitch_hz, decay_s, decay_high_s, mass_kg;
    double strike[2], pickup[2], cutoff_hz, level_db;
    const char *ratios;
};

struct description {
    struct tk_simple_instrument instrument;
    struct fields fields;
    double ratios[MOST_RATIOS];
    int ratio_count;
    struct tk_mesh_design design;
    struct tk_striker striker;
};

struct body {
    const struct description *description;
    struct tk_mesh *mesh;
    struct tk_mesh_point pickup;
    struct tk_mesh_contacts strikers;
    float slow[2], slow_coefficient; /* two high-pass poles take out what does not radiate */
    float pa_s_per_m;
};

/* In the order of enum tk_mesh_shape. */
static const char *const shape_names[] = {"rectangle", "cylinder", "box", NULL};
static const char *const rim_names[] = {"clamped", "free", NULL};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct fields, __VA_ARGS__)
#define CHOICE(...) TK_CHOICE_KEY(struct fields, __VA_ARGS__)

static const struct tk_key keys[] = {
    CHOICE("shape", shape, 0, shape_names, "A cylinder is a rectangle whose width runs round"),
    CHOICE("rim", rim, 1, rim_names, "Whether the edges are held"),
    INTEGER("cells", cells, NONE, 3, 1000, 24, "Along the length; more give more and higher modes"),
    NUMBER("width_ratio", width, NONE, 0.02, 8, 0.7, "The width or circumference over the length"),
    NUMBER("depth_ratio", depth, NONE, 0.02, 1, 0.4, "A box's depth over its length"),
    INTEGER("stiffness", stiffness, NONE, 0, TK_RIM_MOST_SECTIONS - 1, 0,
            "Allpasses at each port of the rim; they spread the modes as bending does"),
    NUMBER("pitch", pitch_hz, HERTZ, 20, 5000, 220, "At which the other keys hold"),
    INTEGER("mode", mode, NONE, 1, 8, 1, "Which mode along the length is tuned"),
    TK_TEXT_KEY(struct fields, "ratios", ratios,
                "That mode's frequency over the pitch, then perhaps those of the next modes"),
    NUMBER("decay", decay_s, SECOND, 0.02, 60, 3, "T60 of that mode"),
    NUMBER("decay_high", decay_high_s, SECOND, 0.005, 60, 1, "T60 at 4 kHz"),
    NUMBER("mass", mass_kg, KILOGRAM, 0.005, 200, 0.5, "Of the mesh"),
    INTEGER("lowest", lowest, NOTE, 12, 120, 0, "With highest: notes set the pitch, in this range"),
    INTEGER("highest", highest, NOTE, 12, 120, 0, "The top of that range"),
    NUMBER("strike_x", strike[0], NONE, 0, 1, 0.21, "The usual stroke, along the length"),
    NUMBER("strike_y", strike[1], NONE, 0, 1, 0.33, "The usual stroke, across"),
    {0},
};

static const struct tk_key sound_keys[] = {
    TK_LEVEL_KEY(struct fields, level_db),
    TK_CUTOFF_KEY(struct fields, cutoff_hz, 200),
    NUMBER("listen_x", pickup[0], NONE, 0, 1, 0.09, "Where it is heard, along the length"),
    NUMBER("listen_y", pickup[1], NONE, 0, 1, 0.87, "Where it is heard, across"),
    {0},
};

static const struct tk_section_keys sections[] = {
    {"mesh", keys}, {"sound", sound_keys}, {"stick", tk_striker_keys}, {0}};

static void destroy(void *body)
{
    tk_mesh_free(((struct body *)body)->mesh);
    free(body);
}

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    (void)seed;
    struct body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->description = tk_description_of(plan);
    body->mesh = tk_mesh_new(&body->description->design, plan->context.isa);
    if (!body->mesh) {
        destroy(body);
        return NULL;
    }
    const double *pickup = body->description->fields.pickup;
    body->pickup = tk_mesh_point(body->mesh, (float)pickup[0], (float)pickup[1], 0.85f);
    double corner_hz = body->description->fields.cutoff_hz;
    body->slow_coefficient = tk_bilinear_pole_coefficient(fmax(corner_hz, DRIFT_HZ), plan->rate_hz);
    body->pa_s_per_m =
        (float)tk_surface_pa_s_per_m(body->description->fields.mass_kg / USUAL_KG_PER_M2);
    return body;
}

static void strike(void *body, const struct tk_stroke *stroke)
{
    struct body *self = body;
    const double *usual = self->description->fields.strike;
    struct tk_striker striker = self->description->striker;
    striker.grip.push = stroke->grip.push;
    struct tk_mesh_point point =
        tk_mesh_point(self->mesh, stroke->placed ? stroke->x : (float)usual[0],
                      stroke->placed ? stroke->y : (float)usual[1], 0.1f);
    tk_mesh_contacts_launch(&self->strikers, self->mesh, point, &striker,
                            tk_striker_speed(&striker, stroke->velocity));
}

static void damp(void *body, const struct tk_damping *damping)
{
    struct body *self = body;
    tk_mesh_apply_damping(self->mesh, damping, self->description->instrument.struck.rate_hz);
}

/* Slow motion only pushes the air around the body, and a free body's drift is not heard at all. */
static void step(void *body, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *self = body;
    for (int i = 0; i < count; i++) {
        tk_mesh_gather(self->mesh);
        if (in)
            tk_mesh_push(self->mesh, &self->pickup,
                         in[i] * (float)tk_receiving_area_m2(self->pa_s_per_m));
        tk_mesh_contacts_step(&self->strikers, self->mesh,
                              1 / self->description->instrument.struck.rate_hz);
        float velocity = tk_mesh_read(self->mesh, &self->pickup);
        for (int j = 0; j < TK_COUNT(self->slow); j++)
            velocity -= tk_bilinear_pole(&self->slow[j], self->slow_coefficient, velocity);
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = self->pa_s_per_m * velocity;
        tk_mesh_scatter(self->mesh);
    }
}

static bool driven(const void *body)
{
    return ((const struct body *)body)->strikers.contacts.active;
}

static void rest(void *body)
{
    struct body *self = body;
    tk_mesh_rest(self->mesh);
    self->strikers.contacts.active = 0;
    self->slow[0] = self->slow[1] = 0;
}

static const struct tk_body_type body_type = {
    .tape_nepers_per_s = 25,
    .choke_nepers_per_s = 90,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
    .pushable = true,
};

static bool read_ratios(const struct tk_ini *ini, struct description *self, struct tk_error *error)
{
    struct tk_place place = tk_ini_place(ini, "mesh", "ratios");
    const char *text = self->fields.ratios ? self->fields.ratios : "1";
    self->ratio_count =
        tk_value_list(text, TK_UNIT_NONE, "ratios", place, self->ratios, MOST_RATIOS, error);
    if (self->ratio_count == 0)
        return tk_fail(error, place, "ratios needs at least one number, such as 1");
    for (int i = 0; i < self->ratio_count; i++)
        if (!tk_value_within(self->ratios[i], i ? self->ratios[i - 1] : 0.25, 32, TK_UNIT_NONE,
                             "each of the rising ratios", place, error))
            return false;
    return self->ratio_count > 0;
}

static bool check(const struct tk_ini *ini, const struct description *self, struct tk_error *error)
{
    const struct fields *fields = &self->fields;
    if (!tk_check_range(ini, "mesh", fields->lowest, fields->highest, error))
        return false;
    int top = fields->mode + self->ratio_count - 1;
    struct tk_place place = tk_ini_place(ini, "mesh", self->ratio_count > 1 ? "ratios" : "mode");
    if (top > 1 && fields->stiffness > 0 && fields->shape != TK_MESH_CYLINDER)
        return tk_fail(error, place, "a stiff %s can be tuned only by mode 1; a cylinder would do",
                       shape_names[fields->shape]);
    return 3 * top <= 2 * fields->cells ||
           tk_fail(error, place, "mode %d needs %d cells or more", top, (3 * top + 1) / 2);
}

static void lay_out(struct description *self)
{
    const struct fields *fields = &self->fields;
    self->design = (struct tk_mesh_design){
        .shape = (enum tk_mesh_shape)fields->shape,
        .cells = {fields->cells, fmax(2, fields->cells * fields->width),
                  fmax(2, fields->cells * fields->depth)},
        .free_rim = fields->rim == 1,
    };
}

/* False if the modes cannot be given their ratios. */
static bool design_mesh(struct description *self)
{
    const struct fields *fields = &self->fields;
    struct tk_mesh_design *design = &self->design;
    lay_out(self);
    tk_mesh_stiffen(design, fields->stiffness);
    struct tk_mesh_decay decay = {fields->pitch_hz * self->ratios[0], fields->decay_s, HIGH_HZ,
                                  fields->decay_high_s};
    tk_mesh_tune(design, fields->mode, &decay);
    if (!tk_mesh_fit(design, fields->mode, self->ratios, self->ratio_count))
        return false;
    self->instrument.struck.rate_hz = tk_mesh_tune(design, fields->mode, &decay);
    tk_mesh_set_mass(design, fields->mass_kg, self->instrument.struck.rate_hz);
    return true;
}

static void sum_up(struct description *self)
{
    const struct fields *fields = &self->fields;
    const struct tk_mesh_design *design = &self->design;
    double rate_hz = self->instrument.struck.rate_hz;
    self->instrument = (struct tk_simple_instrument){
        .struck = {.type = &body_type,
                   .rate_hz = rate_hz,
                   .cost = tk_mesh_cost(design, rate_hz),
                   .lowest_note = fields->lowest,
                   .highest_note = fields->highest,
                   .own_note = fields->lowest ? tk_hz_to_note(fields->pitch_hz) : 0,
                   .reach_semitones = 12},
        .calibration.level_db = fields->level_db,
    };
    char layers[16] = "";
    if (design->shape == TK_MESH_BOX)
        snprintf(layers, sizeof layers, " by %d", tk_mesh_junctions_along(design, 2));
    snprintf(self->instrument.summary, sizeof self->instrument.summary,
             "a %s of %d by %d%s junctions", shape_names[fields->shape],
             tk_mesh_junctions_along(design, 0), tk_mesh_junctions_along(design, 1), layers);
}

/* Gives a copy other cells and the same shape. Returns by how many cents that moves its sides, as
 * the rim rounds them, or its lowest modes along the length; infinite if it cannot be tuned. */
static double regrid(struct description *self, const struct description *standard, int cells)
{
    const struct tk_mesh_design *was = &standard->design, *now = &self->design;
    *self = *standard;
    self->fields.cells = cells;
    self->fields.width = tk_mesh_extent(was, 1) / was->cells[0];
    self->fields.depth = tk_mesh_extent(was, 2) / was->cells[0];
    int top = (int)fmax(2, self->fields.mode + self->ratio_count - 1);
    if (3 * top > 2 * cells || cells < LEAST_OTHER_CELLS)
        return INFINITY;
    lay_out(self);
    double worst = 0;
    for (int axis = 1; axis < tk_mesh_dimensions(was); axis++)
        worst = fmax(worst, fabs(log2(tk_mesh_extent(now, axis) / tk_mesh_extent(was, axis) *
                                      was->cells[0] / cells)));
    if (1200 * worst > MOST_CENTS || !design_mesh(self))
        return INFINITY;
    for (int mode = 1; mode <= top; mode++)
        worst = fmax(worst,
                     fabs(log2(tk_mesh_mode(now, mode) * self->instrument.struck.rate_hz /
                               (tk_mesh_mode(was, mode) * standard->instrument.struck.rate_hz))));
    sum_up(self);
    return 1200 * worst;
}

/* The grid of a quality's size that is most like the standard one, if any is like enough. */
static void offer(struct description *standard, enum tk_quality quality, struct description *other)
{
    int cells = standard->fields.cells, best = 0;
    double least = MOST_CENTS;
    for (int trial = (int)ceil(cells * tk_mesh_scale(quality, false));
         trial <= cells * tk_mesh_scale(quality, true); trial++) {
        double cents = regrid(other, standard, trial);
        if (cents < least) {
            least = cents;
            best = trial;
        }
    }
    if (best > 0 && isfinite(regrid(other, standard, best)))
        tk_mesh_offer(&standard->instrument, quality, &other->instrument);
}

struct tk_planned_mesh tk_planned_plate(const void *plan)
{
    const struct description *self = tk_description_of(plan);
    return (struct tk_planned_mesh){.design = &self->design,
                                    .rate_hz = self->instrument.struck.rate_hz,
                                    .pitch_hz = self->fields.pitch_hz,
                                    .mode = self->fields.mode,
                                    .mode_hz = self->fields.pitch_hz * self->ratios[0],
                                    .decay_s = self->fields.decay_s};
}

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct description self = {0};
    if (!tk_read_sections(ini, sections, &self.fields, error) ||
        !tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_HARD_MALLET, &self.striker,
                         error) ||
        !read_ratios(ini, &self, error) || !check(ini, &self, error))
        return NULL;
    if (!design_mesh(&self)) {
        tk_error_set(error, tk_ini_place(ini, "mesh", "ratios"),
                     "the rim cannot give the modes these ratios; another stiffness might do");
        return NULL;
    }
    sum_up(&self);
    traits->takes[TK_P_STRIKE] = true;
    struct description all[3] = {self};
    offer(all, TK_ECONOMY, &all[1]);
    offer(all, TK_STUDIO, &all[2]);
    return tk_mesh_describe(&all->instrument, sizeof all, tk_ini_place(ini, "mesh", "cells"),
                            traits, error);
}

const struct tk_model tk_model_mesh = {
    .name = "mesh",
    .help = "A struck waveguide mesh: a plate, a tube or a block",
    .sections = sections,
    .describe = describe,
    .extra_cost = {.standard = 1.5, .studio = 7},
    TK_SIMPLE_MODEL,
};
