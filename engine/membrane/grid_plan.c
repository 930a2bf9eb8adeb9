#include "engine/membrane/grid_plan.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/grid_body.h"

#define LEAST_RATE_HZ 3000 /* so that a stroke is heard within 2 ms */
#define LEAST_CELLS 6      /* from the centre to the nearest rim */

/* Estimates for a Cortex-A72 at 1.5 GHz. */
#define NODE_S 3.2e-9
#define FIXED_COST 0.008

/* Cells in the radius of a circle of the head's area: what its first twelve modes need, unless
 * those lie beyond hearing. A high head needs more, since its losses shorten its step. */
static double cells_wanted(const struct tk_drum *drum, enum tk_quality quality)
{
    static const double cells[] = {[TK_ECONOMY] = 23, [TK_STANDARD] = 27, [TK_STUDIO] = 42};
    return fmin(cells[quality] * (drum->pitch_hz > 300 ? 1.15 : 1),
                fmax(12, 60000 / drum->pitch_hz));
}

/* A wave of w rad/s with a lead t is stable at steps k for which w^2 (k^2 + 2 t k) <= 4. */
static double stable_step(const struct tk_drum *drum, const struct tk_membrane_size *size)
{
    const struct tk_skin *skin = &drum->heads[0];
    double wave = skin->tension_n_per_m * (1 + size->most_rise) /
                  (skin->density_kg_m2 * pow(size->spacing_m, 2) * tk_schemes[drum->scheme].usable);
    double lead = wave * (tk_grid_loss_of(skin).lead_s + TK_MUFFLED_LEAD_S);
    return 1 / (lead + sqrt(lead * lead + wave));
}

/* A whole number of cells spans the width, so that a square's rim lies on nodes. */
static double spacing_for(const struct tk_outline *outline, double cells)
{
    double spacing = fmin(sqrt(tk_outline_area(outline) / M_PI) / cells,
                          fmin(outline->half_width_m, outline->half_height_m) / LEAST_CELLS);
    return outline->half_width_m / ceil(outline->half_width_m / spacing - 0.4);
}

static void size_grid(const struct tk_drum *drum, double cells, struct tk_membrane_size *size)
{
    size->spacing_m = spacing_for(&drum->outline, cells);
    size->step_s = stable_step(drum, size);
    size->nodes = tk_outline_area(&drum->outline) /
                  (pow(size->spacing_m, 2) * tk_schemes[drum->scheme].row_height);
    size->cost = FIXED_COST + size->nodes / size->step_s * NODE_S;
}

static void size_mesh(const struct tk_drum *drum, double cells, struct tk_membrane_size *size)
{
    const struct tk_outline *outline = &drum->outline;
    double spacing = size->spacing_m = spacing_for(outline, cells);
    size->mesh = (struct tk_mesh_design){
        .shape = outline->round ? TK_MESH_CIRCLE : TK_MESH_RECTANGLE,
        .cells = {2 * outline->half_width_m / spacing, 2 * outline->half_height_m / spacing},
        .integer = drum->integer};
    const struct tk_skin *skin = &drum->heads[0];
    double rate =
        tk_mesh_tune(&size->mesh, 1,
                     &(struct tk_mesh_decay){.low_hz = skin->low_hz,
                                             .low_s = TK_60_DB_NEPERS / skin->low_nepers_per_s,
                                             .high_hz = skin->high_hz,
                                             .high_s = TK_60_DB_NEPERS / skin->high_nepers_per_s});
    tk_mesh_set_mass(&size->mesh, drum->heads[0].density_kg_m2 * tk_outline_area(outline), rate);
    size->step_s = 1 / rate;
    size->nodes = tk_outline_area(outline) / (spacing * spacing);
    size->cost = FIXED_COST + tk_mesh_cost(&size->mesh, rate);
}

struct tk_membrane_size tk_membrane_size(const struct tk_drum *drum, enum tk_quality quality)
{
    struct tk_membrane_size size = {.most_rise = tk_glide_most(drum)};
    double cells = cells_wanted(drum, quality);
    for (int round = 0; round < 2; round++) {
        (drum->scheme == TK_WAVEGUIDE ? size_mesh : size_grid)(drum, cells, &size);
        cells *= fmax(1, size.step_s * LEAST_RATE_HZ);
    }
    return size;
}

struct tk_grid_plan *tk_grid_plan_new(const struct tk_drum *drum, const struct tk_context *context)
{
    struct tk_grid_plan *plan = tk_allocate(1, sizeof *plan);
    if (!plan)
        return NULL;
    plan->drum = drum;
    plan->size = tk_membrane_size(drum, context->quality);
    plan->struck = (struct tk_struck_plan){.type = &tk_grid_body_type,
                                           .context = *context,
                                           .rate_hz = 1 / plan->size.step_s,
                                           .cost = plan->size.cost};
    if (drum->scheme == TK_WAVEGUIDE ||
        tk_head_plan_init(&plan->head, drum, plan->size.spacing_m, plan->size.step_s, context->isa))
        return plan;
    tk_grid_plan_free(plan);
    return NULL;
}

void tk_grid_plan_free(struct tk_grid_plan *plan)
{
    if (!plan)
        return;
    tk_head_plan_free(&plan->head);
    free(plan);
}
