#include "engine/brass/bore/tube_plan.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/grid.h"
#include "engine/brass/bore/topology.h"
#include "engine/brass/bore/wall.h"

/* What is needed only while planning. */
struct planner {
    struct tk_tube_plan *plan;
    const struct tk_bore *bore;
    struct tk_wall_network networks[2]; /* by enum tk_field */
    int lanes;
    double least_size_m; /* of a stable cell */
    struct tk_plumbing plumbing;
};

static int round_up(int count, int multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

/* What valves need: their default tubes, and room at both ends. */
static double least_cells(const struct tk_bore *bore)
{
    return 12 + 4 * bore->valve_count;
}

double tk_tube_rate(const struct tk_bore *bore, enum tk_quality quality)
{
    static const double rates_hz[] = {16000, 24000, 32000, 48000, 64000, 96000};
    static const int steps_up[] = {[TK_ECONOMY] = 0, [TK_STANDARD] = 1, [TK_STUDIO] = 3};
    double length_m = tk_bore_length(bore);
    double rate_hz = rates_hz[(length_m < 4.2) + (length_m < 2.2) + steps_up[quality]];
    while (length_m * rate_hz / tk_air_at(bore->celsius).speed_m_s < least_cells(bore))
        rate_hz *= 2;
    return rate_hz;
}

/* A branch g s / (s + w) of the wall's network, by the trapezoidal rule, gives g (1 - e) (mean - z)
 * with e = w / (w + 2 rate), where `mean` is the value midway through the step and
 * z' = (1 - 2e) z + 2e mean. Writing z = e now + 2e (1 - e) memory leaves
 * memory' = (1 - 2e) memory + now, which does not wait for the next value. So
 *
 *     F = field.mean mean - field.now now - field.scale sum(weight memory). */
static struct tk_field_plan field_of(const struct tk_wall_network *network, double rate_hz)
{
    struct tk_field_plan field = {0};
    for (int q = 0; q < TK_DUCT_BRANCHES; q++) {
        double pole = network->poles_per_s[q];
        double ease = pole / (pole + 2 * rate_hz);
        double gain = network->gains[q] * (1 - ease);
        double weight = gain * 2 * ease * (1 - ease);
        if (q == 0)
            field.scale = weight;
        field.mean += gain;
        field.now += gain * ease;
        field.duct.decay[q] = (tk_duct_real)(1 - 2 * ease);
        field.duct.weight[q] = (tk_duct_real)(weight / field.scale);
    }
    return field;
}

/* Losses go as one over the radius, so the networks are fitted at its harmonic mean. */
static void plan_walls(struct planner *planner)
{
    enum { LOOKS = 100 };
    struct tk_tube_plan *plan = planner->plan;
    const struct tk_bore *bore = planner->bore;
    double sum = 0;
    for (int i = 0; i < LOOKS; i++)
        sum += 1 /
               tk_bore_radius(bore, tk_bore_start(bore) + tk_bore_length(bore) * (i + 0.5) / LOOKS);
    double lowest_hz = plan->air.speed_m_s / (5 * tk_bore_longest(bore));
    for (enum tk_field field = TK_PRESSURE; field <= TK_FLOW; field++) {
        enum tk_wall_loss loss = field == TK_FLOW ? TK_VISCOUS : TK_THERMAL;
        planner->networks[field] =
            tk_wall_network_fit(&plan->air, loss, LOOKS / sum, lowest_hz, plan->rate_hz);
        plan->fields[field] = field_of(&planner->networks[field], plan->rate_hz);
    }
}

/* For a unit inertance or compliance. */
static struct tk_terms unit_terms(const struct planner *planner, enum tk_field field,
                                  double radius_m)
{
    const struct tk_field_plan *shared = &planner->plan->fields[field];
    struct tk_wall_terms wall = tk_wall_fit(&planner->networks[field], radius_m);
    double storage = (1 + wall.storage) * planner->plan->rate_hz;
    double drag = (wall.leak_per_s + wall.network * shared->mean) / 2;
    return (struct tk_terms){storage - drag + wall.network * shared->now, storage + drag,
                             wall.network * shared->scale};
}

static struct tk_cell cell_of(const struct planner *planner, const struct tk_span *span)
{
    const struct tk_air *air = &planner->plan->air;
    struct tk_terms none = {0};
    struct tk_terms viscous = unit_terms(planner, TK_FLOW, tk_span_viscous_radius(span));
    struct tk_terms thermal = unit_terms(planner, TK_PRESSURE, tk_span_thermal_radius(span));
    /* A cell that had to be cut too small is made heavy enough to be stable. */
    double excess = fmax(1, planner->least_size_m / tk_grid_size(span));
    double inertance = air->density_kg_m3 * span->narrowness_per_m * excess * excess;
    double compliance = span->volume_m3 / tk_air_stiffness(air);
    double share = tk_span_far_share(span);
    return (struct tk_cell){tk_terms_add(none, compliance * (1 - share), thermal),
                            tk_terms_add(none, inertance, viscous),
                            tk_terms_add(none, compliance * share, thermal)};
}

/* Null if memory runs out. */
static struct tk_cell *cells_of(const struct planner *planner, const struct tk_line *line)
{
    struct tk_cell *cells = line->edges_m ? calloc((size_t)line->cell_count, sizeof *cells) : NULL;
    for (int i = 0; cells && i < line->cell_count; i++) {
        struct tk_span span = tk_span_of(&line->path, line->edges_m[i], line->edges_m[i + 1]);
        cells[i] = cell_of(planner, &span);
    }
    return cells;
}

static void store_terms(tk_duct_real *cell, ptrdiff_t stride, struct tk_terms terms)
{
    cell[TK_DUCT_KEEP * stride] = (tk_duct_real)terms.behind;
    cell[TK_DUCT_DRIVE * stride] = (tk_duct_real)terms.ahead;
    cell[TK_DUCT_WALL * stride] = (tk_duct_real)terms.wall;
}

static bool plan_knot(const struct planner *planner, int knot)
{
    const struct tk_tube_plan *plan = planner->plan;
    const struct tk_slide_plan *slide = &plan->slide;
    struct tk_line line =
        tk_plumbing_slide(&planner->plumbing, slide->travel_m * knot / (TK_SLIDE_KNOTS - 1));
    struct tk_cell *cells = cells_of(planner, &line);
    free(line.edges_m);
    if (!cells)
        return false;
    const struct tk_cell *before = &plan->cells[slide->first - 1];
    for (int i = 0; i <= slide->cell_count; i++) {
        const struct tk_cell *cell =
            i < slide->cell_count ? &cells[i] : &plan->cells[slide->first + i];
        store_terms(tk_slide_knot(plan, knot, TK_PRESSURE) + i, plan->stride,
                    tk_terms_add(before->far, 1, cell->near));
        store_terms(tk_slide_knot(plan, knot, TK_FLOW) + i, plan->stride, cell->link);
        before = cell;
    }
    free(cells);
    return true;
}

static bool plan_slide(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    const struct tk_slide *slide = &planner->bore->slide;
    plan->slide = (struct tk_slide_plan){
        .first = planner->plumbing.slide_first,
        .cell_count = planner->plumbing.slide_cells,
        .travel_m = slide->travel_m,
        .reach_m =
            slide->travel_m * plan->tap_radius_m / tk_bore_radius(planner->bore, slide->position_m),
        .knots = tk_allocate((size_t)plan->stride * TK_DUCT_VALUE * 2 * TK_SLIDE_KNOTS,
                             sizeof(tk_duct_real)),
    };
    bool made = plan->slide.knots != NULL;
    for (int knot = 0; made && knot < TK_SLIDE_KNOTS; knot++)
        made = plan_knot(planner, knot);
    return made;
}

static double radius_between(const struct tk_line *line, int from_node, int to_node)
{
    struct tk_span span = tk_span_of(&line->path, line->edges_m[from_node], line->edges_m[to_node]);
    return tk_span_thermal_radius(&span);
}

static void plan_tap(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    const struct tk_plumbing *plumbing = &planner->plumbing;
    const double *edges_m = plumbing->main.edges_m;
    int tap = (int)fmax(0.55 * plan->cell_count, plumbing->slide_first + plumbing->slide_cells + 1);
    for (int i = 0; i < planner->bore->valve_count; i++)
        tap = tap > plumbing->valves[i].exit ? tap : plumbing->valves[i].exit + 1;
    double radius_m = radius_between(&plumbing->main, tap - 1, tap + 1);
    plan->tap = tap;
    plan->tap_position_m = edges_m[tap];
    plan->tap_radius_m = radius_m;
    plan->tap_impedance = tk_air_impedance(&plan->air, radius_m);
    for (int i = 0; i < plan->cell_count; i++)
        plan->reach_m +=
            (edges_m[i + 1] - edges_m[i]) * radius_m / radius_between(&plumbing->main, i, i + 1);
}

static bool plan_cells(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    plan->cell_count = planner->plumbing.main.cell_count;
    plan->cells = cells_of(planner, &planner->plumbing.main);
    plan_tap(planner);
    bool made = plan->cells != NULL;
    int used = plan->padded = round_up(plan->cell_count + 1, planner->lanes);
    for (int i = 0; made && i < plan->valve_count; i++) {
        const struct tk_valve_plumbing *valve = &planner->plumbing.valves[i];
        const struct tk_line *bypass = &valve->bypass;
        plan->valves[i] = (struct tk_valve_plan){
            .entry = valve->entry,
            .exit = valve->exit,
            .start = used,
            .cell_count = bypass->cell_count,
            .padded = round_up(bypass->cell_count + 1, planner->lanes),
            .port_cells = valve->port_cells,
            .cells = cells_of(planner, bypass),
            .reach_m = bypass->path.added_m * plan->tap_radius_m / bypass->path.radius_m,
        };
        made = plan->valves[i].cells != NULL;
        used += plan->valves[i].padded;
    }
    /* An odd number of cache lines, so that the rows do not all fall into the same sets. */
    plan->stride = round_up(used + 1, TK_MAX_LANES) | TK_MAX_LANES;
    plan->fields[TK_PRESSURE].duct.stride = plan->fields[TK_FLOW].duct.stride = plan->stride;
    return made && (planner->bore->slide.travel_m == 0 || plan_slide(planner));
}

struct tk_tube_plan *tk_tube_plan_new(const struct tk_bore *bore, double rate_hz, enum tk_isa isa,
                                      struct tk_error *error)
{
    struct tk_tube_plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    plan->rate_hz = rate_hz;
    plan->air = tk_air_at(bore->celsius);
    plan->bell = tk_bell_of(&plan->air, tk_bore_radius(bore, tk_bore_end(bore)));
    plan->step = TK_KERNEL(tk_duct_step, isa);
    plan->blend = TK_KERNEL(tk_duct_blend, isa);
    plan->valve_count = bore->valve_count;

    struct planner planner = {
        .plan = plan,
        .bore = bore,
        .lanes = tk_isa_lanes(isa),
        .least_size_m = 1.0002 * plan->air.speed_m_s / rate_hz,
    };
    plan_walls(&planner);
    if (!tk_plumbing_make(&planner.plumbing, bore, 1.0001 * planner.least_size_m, error) ||
        !(plan_cells(&planner) || tk_fail_memory(error))) {
        tk_tube_plan_free(plan);
        plan = NULL;
    }
    tk_plumbing_free(&planner.plumbing);
    return plan;
}

void tk_tube_plan_free(struct tk_tube_plan *plan)
{
    if (!plan)
        return;
    for (int i = 0; i < plan->valve_count; i++)
        free(plan->valves[i].cells);
    free(plan->slide.knots);
    free(plan->cells);
    free(plan);
}
