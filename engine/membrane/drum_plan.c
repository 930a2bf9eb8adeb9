#include "engine/membrane/drum_plan.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/drum_strokes.h"

#define LEAST_RATE_HZ 3000 /* so that a stroke is heard within 2 ms */
#define HIGHEST_RISE 1.2   /* of the tension: nearly 7 semitones */
#define LEAST_CELLS 6      /* from the centre to the nearest rim */

/* Estimates for a Cortex-A72 at 1.5 GHz. */
#define NODE_S 3.2e-9
#define LOADED_NODE_S 16e-9
#define FIXED_COST 0.008

/* Cells in the radius of a circle of the head's area. A bare head gets what its first twelve modes
 * need, unless those lie beyond hearing; a high one needs more, since its losses shorten its step.
 * A drum's cost goes as its pitch times the cube of its cells, so each gets about the same time. */
static double cells_wanted(const struct tk_drum *drum, enum tk_quality quality)
{
    static const double bare[] = {23, 27, 42}, whole[] = {17, 25, 34};
    double hz = drum->heads[0].speed_m_per_s * drum->modes[0].wavenumber / (2 * M_PI);
    if (drum->kind == TK_BARE_HEAD)
        return fmin(bare[quality] * (hz > 300 ? 1.15 : 1), fmax(12, 60000 / hz));
    return whole[quality] * cbrt(120 / hz) * (drum->kind == TK_KETTLE ? 0.68 : 1);
}

/* The longest step k with a k^2 + b k <= 1. */
static double longest_step(double a, double b)
{
    return 2 / (b + sqrt(b * b + 4 * a));
}

/* A spring of w rad/s with a lead t is stable while w^2 (k^2 + 2 t k) <= 4. The head's stiffest
 * wave and the air's spring may at worst add up. */
static double stable_step(const struct tk_drum *drum, const struct tk_drum_size *size)
{
    const struct tk_shell_air *cavity = &drum->cavity;
    double give = cavity->port_m4_per_kg, step = INFINITY;
    for (int i = 0; i < drum->head_count; i++)
        give += tk_outline_area(&drum->outline) / drum->heads[i].density_kg_m2;
    double air = cavity->spring_pa_per_m3 * give / 4;
    for (int i = 0; i < drum->head_count; i++) {
        const struct tk_skin *skin = &drum->heads[i];
        double wave = pow(skin->speed_m_per_s / size->spacing_m[i], 2) * (1 + size->most_rise) /
                      tk_schemes[drum->scheme].usable;
        step = fmin(step, longest_step(wave + air, 2 * (wave * (skin->lead_s + TK_MUFFLED_LEAD_S) +
                                                        air * cavity->lead_s)));
    }
    return step;
}

/* A whole number of cells spans the width, so that a square's rim lies on nodes. */
static double spacing_for(const struct tk_outline *outline, double cells)
{
    double spacing = fmin(sqrt(tk_outline_area(outline) / M_PI) / cells,
                          fmin(outline->half_width_m, outline->half_height_m) / LEAST_CELLS);
    return outline->half_width_m / ceil(outline->half_width_m / spacing - 0.4);
}

/* The lower head is not struck, so it does with a coarser grid. */
static void size_grids(const struct tk_drum *drum, double cells, struct tk_drum_size *size)
{
    double faster = drum->heads[1].speed_m_per_s / drum->heads[0].speed_m_per_s;
    size->spacing_m[0] = spacing_for(&drum->outline, cells);
    size->spacing_m[1] = spacing_for(&drum->outline, cells / fmax(1.4, 1.05 * faster));
    size->step_s = stable_step(drum, size);
    size->nodes = 0;
    for (int i = 0; i < drum->head_count; i++)
        size->nodes += tk_outline_area(&drum->outline) /
                       (pow(size->spacing_m[i], 2) * tk_schemes[drum->scheme].row_height);
    size->cost = FIXED_COST + (size->nodes + 6 * drum->wires.count) / size->step_s *
                                  (drum->kind == TK_KETTLE ? LOADED_NODE_S : NODE_S);
}

static void size_mesh(const struct tk_drum *drum, double cells, struct tk_drum_size *size)
{
    const struct tk_outline *outline = &drum->outline;
    double spacing = size->spacing_m[0] = spacing_for(outline, cells);
    size->mesh = (struct tk_mesh_design){
        .shape = outline->round ? TK_MESH_CIRCLE : TK_MESH_RECTANGLE,
        .cells = {2 * outline->half_width_m / spacing, 2 * outline->half_height_m / spacing},
        .integer = drum->integer};
    double rate = tk_mesh_tune(
        &size->mesh, 1,
        &(struct tk_mesh_decay){drum->pitch_hz, drum->decay_s, drum->high_hz, drum->decay_high_s});
    tk_mesh_set_mass(&size->mesh, drum->heads[0].density_kg_m2 * tk_outline_area(outline), rate);
    size->step_s = 1 / rate;
    size->nodes = tk_outline_area(outline) / (spacing * spacing);
    size->cost = FIXED_COST + tk_mesh_cost(&size->mesh, rate);
}

struct tk_drum_size tk_drum_size(const struct tk_drum *drum, enum tk_quality quality)
{
    const struct tk_striker *striker = &drum->striker;
    double most_joules = 0.6 * striker->mass_kg * pow(striker->speed_m_per_s, 2) / 2;
    struct tk_drum_size size = {.most_rise =
                                    fmin(HIGHEST_RISE, drum->rise_per_joule * most_joules)};
    double cells = cells_wanted(drum, quality);
    for (int round = 0; round < 2; round++) {
        (drum->scheme == TK_WAVEGUIDE ? size_mesh : size_grids)(drum, cells, &size);
        cells *= fmax(1, size.step_s * LEAST_RATE_HZ);
    }
    return size;
}

struct tk_drum_plan *tk_drum_plan_new(const struct tk_drum *drum, const struct tk_context *context)
{
    struct tk_drum_plan *plan = tk_allocate(1, sizeof *plan);
    if (!plan)
        return NULL;
    plan->drum = drum;
    plan->size = tk_drum_size(drum, context->quality);
    plan->struck = (struct tk_struck_plan){
        .type = drum->kind == TK_BARE_HEAD ? &tk_membrane_body_type : &tk_drum_body_type,
        .context = *context,
        .rate_hz = 1 / plan->size.step_s,
        .cost = plan->size.cost *
                tk_drum_note_ratio(drum, (drum->lowest_note + drum->highest_note) / 2.0),
        .own_note = drum->kind == TK_KETTLE ? tk_hz_to_note(drum->pitch_hz) : 0,
        .reach_semitones = TK_KETTLE_REACH,
        .lowest_note = drum->lowest_note,
        .highest_note = drum->highest_note};
    bool made = true;
    for (int i = 0; made && i < drum->head_count && drum->scheme != TK_WAVEGUIDE; i++)
        made = tk_head_plan_init(&plan->heads[i], drum, i, plan->size.spacing_m[i],
                                 plan->size.step_s, context->isa);
    if (made)
        return plan;
    tk_drum_plan_free(plan);
    return NULL;
}

void tk_drum_plan_free(struct tk_drum_plan *plan)
{
    if (!plan)
        return;
    tk_head_plan_free(&plan->heads[0]);
    tk_head_plan_free(&plan->heads[1]);
    free(plan);
}
