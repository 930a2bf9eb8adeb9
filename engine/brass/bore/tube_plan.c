#include "engine/brass/bore/tube_plan.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/topology.h"

/* What is needed only while planning. */
struct planner {
    struct tk_tube_plan *plan;
    const struct tk_bore *bore;
    struct tk_wall_network networks[2]; /* by enum tk_wave_variable */
    int lanes;
    double least_size_m; /* of a stable cell */
    struct tk_topology topology;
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

struct tk_tube_method tk_tube_method_for(const struct tk_bore *bore,
                                         const struct tk_context *context)
{
    return (struct tk_tube_method){.rate_hz = tk_tube_rate(bore, context->quality),
                                   .isa = context->isa,
                                   .one_network =
                                       context->quality != TK_STUDIO && !context->full_model};
}

/* A branch g s / (s + w) of the wall's network, by the trapezoidal rule, gives g (1 - e) (mean - z)
 * with e = w / (w + 2 rate), where `mean` is the value midway through the step and
 * z' = (1 - 2e) z + 2e mean. Writing z = e now + 2e (1 - e) memory leaves
 * memory' = (1 - 2e) memory + now, which does not wait for the next value. So
 *
 *     F = field.mean mean - field.now now - field.scale sum(weight memory). */
static struct tk_wall_scheme wall_scheme_of(const struct tk_wall_network *network, double rate_hz,
                                            struct tk_duct_branches *branches)
{
    struct tk_wall_scheme variable = {0};
    for (int q = 0; q < TK_DUCT_BRANCHES; q++) {
        double pole = network->poles_per_s[q];
        double ease = pole / (pole + 2 * rate_hz);
        double gain = network->gains[q] * (1 - ease);
        double weight = gain * 2 * ease * (1 - ease);
        if (q == 0)
            variable.scale = weight;
        variable.mean += gain;
        variable.now += gain * ease;
        branches->decay[q] = (tk_duct_real)(1 - 2 * ease);
        branches->weight[q] = (tk_duct_real)(weight / variable.scale);
    }
    return variable;
}

/* Losses go as one over the radius, so the networks are fitted at its harmonic mean. */
struct tk_wall_network tk_tube_wall_network(const struct tk_bore *bore, enum tk_wall_loss loss,
                                            double rate_hz)
{
    enum { SAMPLES = 100 };
    struct tk_air air = tk_air_at(bore->celsius);
    double sum = 0;
    for (int i = 0; i < SAMPLES; i++)
        sum += 1 / tk_bore_radius(bore,
                                  tk_bore_start(bore) + tk_bore_length(bore) * (i + 0.5) / SAMPLES);
    double lowest_hz = air.speed_m_s / (5 * tk_bore_longest(bore));
    return tk_wall_network_fit(&air, loss, SAMPLES / sum, lowest_hz, rate_hz);
}

static void plan_walls(struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    struct tk_wall_network *networks = planner->networks;
    networks[TK_FLOW] = tk_tube_wall_network(
        planner->bore, plan->one_network ? TK_BOTH_LOSSES : TK_VISCOUS, plan->rate_hz);
    networks[TK_PRESSURE] = plan->one_network
                                ? networks[TK_FLOW]
                                : tk_tube_wall_network(planner->bore, TK_THERMAL, plan->rate_hz);
    for (enum tk_wave_variable variable = TK_PRESSURE; variable <= TK_FLOW; variable++)
        plan->variables[variable] =
            wall_scheme_of(&networks[variable], plan->rate_hz, &plan->duct.walls[variable]);
}

/* For a unit inertance or compliance. */
static struct tk_lumped unit_element(const struct planner *planner, enum tk_wave_variable variable,
                                     struct tk_wall_terms wall)
{
    const struct tk_wall_scheme *shared = &planner->plan->variables[variable];
    double storage = (1 + wall.storage) * planner->plan->rate_hz;
    double drag = (wall.leak_per_s + wall.network * shared->mean) / 2;
    return (struct tk_lumped){.now_factor = storage - drag + wall.network * shared->now,
                              .next_factor = storage + drag,
                              .wall = wall.network * shared->scale};
}

static struct tk_pi_section cell_of(const struct planner *planner, const struct tk_segment *segment,
                                    double heaviness)
{
    const struct tk_air *air = &planner->plan->air;
    struct tk_lumped none = {0};
    const struct tk_wall_network *networks = planner->networks;
    double viscous_m = tk_segment_viscous_radius(segment),
           thermal_m = tk_segment_thermal_radius(segment);
    struct tk_wall_terms of_pressure, of_flow;
    if (planner->plan->one_network) {
        of_pressure = tk_wall_steady_terms(&networks[TK_FLOW], thermal_m);
        of_flow = tk_wall_moved_terms(&networks[TK_FLOW], viscous_m, of_pressure);
    } else {
        of_pressure = tk_wall_fit(&networks[TK_PRESSURE], thermal_m);
        of_flow = tk_wall_fit(&networks[TK_FLOW], viscous_m);
    }
    struct tk_lumped viscous = unit_element(planner, TK_FLOW, of_flow);
    struct tk_lumped thermal = unit_element(planner, TK_PRESSURE, of_pressure);
    double inertance = air->density_kg_m3 * segment->inverse_area_per_m * heaviness;
    double compliance = segment->volume_m3 / tk_air_stiffness(air);
    double share = tk_segment_far_share(segment);
    return (struct tk_pi_section){.near = tk_lumped_add(none, compliance * (1 - share), thermal),
                                  .link = tk_lumped_add(none, inertance, viscous),
                                  .far = tk_lumped_add(none, compliance * share, thermal)};
}

/* Null if memory runs out. */
static struct tk_pi_section *cells_of(const struct planner *planner,
                                      const struct tk_bore_grid *grid)
{
    struct tk_pi_section *cells =
        grid->edges_m ? calloc((size_t)grid->cell_count, sizeof *cells) : NULL;
    for (int i = 0; cells && i < grid->cell_count; i++) {
        struct tk_segment segment =
            tk_segment_of(&grid->profile, grid->edges_m[i], grid->edges_m[i + 1]);
        cells[i] = cell_of(
            planner, &segment,
            tk_topology_heaviness(&planner->topology, grid, i, &segment, planner->least_size_m));
    }
    return cells;
}

static void store_element(tk_duct_real *cell, ptrdiff_t stride, struct tk_lumped element)
{
    cell[TK_DUCT_KEEP * stride] = (tk_duct_real)element.now_factor;
    cell[TK_DUCT_DRIVE * stride] = (tk_duct_real)element.next_factor;
    cell[TK_DUCT_WALL * stride] = (tk_duct_real)element.wall;
}

static bool plan_knot(const struct planner *planner, int knot)
{
    const struct tk_tube_plan *plan = planner->plan;
    const struct tk_slide_plan *slide = &plan->slide;
    struct tk_bore_grid grid =
        tk_topology_slide(&planner->topology, slide->travel_m * knot / (TK_SLIDE_KNOTS - 1));
    struct tk_pi_section *cells = cells_of(planner, &grid);
    free(grid.edges_m);
    if (!cells)
        return false;
    const struct tk_pi_section *before = &plan->cells[slide->first - 1];
    for (int i = 0; i <= slide->cell_count; i++) {
        const struct tk_pi_section *cell =
            i < slide->cell_count ? &cells[i] : &plan->cells[slide->first + i];
        store_element(tk_slide_knot(plan, knot, TK_PRESSURE) + i, plan->stride,
                      tk_lumped_add(before->far, 1, cell->near));
        store_element(tk_slide_knot(plan, knot, TK_FLOW) + i, plan->stride, cell->link);
        before = cell;
    }
    free(cells);
    return true;
}

/* Changing a cell pumps energy into it. So the slide may go faster than 25 m/s only while no cell
 * changes by more than 1% in 0.1 ms, which a long, even tube allows. */
static double slide_speed(const struct tk_tube_plan *plan)
{
    double most_change = 1e-3;
    for (int knot = 1; knot < TK_SLIDE_KNOTS; knot++) {
        for (enum tk_wave_variable variable = TK_PRESSURE; variable <= TK_FLOW; variable++) {
            ptrdiff_t row = TK_DUCT_DRIVE * plan->stride;
            const tk_duct_real *from = tk_slide_knot(plan, knot - 1, variable) + row;
            const tk_duct_real *to = tk_slide_knot(plan, knot, variable) + row;
            for (int i = 0; i <= plan->slide.cell_count; i++)
                most_change = fmax(most_change, fabs(log((double)to[i] / from[i])));
        }
    }
    return fmax(25, 100 * plan->slide.travel_m / (TK_SLIDE_KNOTS - 1) / most_change);
}

static bool plan_slide(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    const struct tk_slide *slide = &planner->bore->slide;
    plan->slide = (struct tk_slide_plan){
        .first = planner->topology.slide_first,
        .cell_count = planner->topology.slide_cells,
        .travel_m = slide->travel_m,
        .steepening_m =
            slide->travel_m * plan->tap_radius_m / tk_bore_radius(planner->bore, slide->position_m),
        .knots = tk_allocate((size_t)plan->stride * TK_DUCT_VALUE * 2 * TK_SLIDE_KNOTS,
                             sizeof(tk_duct_real)),
    };
    bool made = plan->slide.knots != NULL;
    for (int knot = 0; made && knot < TK_SLIDE_KNOTS; knot++)
        made = plan_knot(planner, knot);
    if (made)
        plan->slide.speed_m_s = slide_speed(plan);
    return made;
}

static double radius_between(const struct tk_bore_grid *grid, int from_node, int to_node)
{
    struct tk_segment segment =
        tk_segment_of(&grid->profile, grid->edges_m[from_node], grid->edges_m[to_node]);
    return tk_segment_thermal_radius(&segment);
}

static void plan_tap(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    const struct tk_topology *topology = &planner->topology;
    const double *edges_m = topology->main.edges_m;
    int tap = (int)fmax(0.55 * plan->cell_count, topology->slide_first + topology->slide_cells + 1);
    for (int i = 0; i < planner->bore->valve_count; i++)
        tap = tap > topology->valves[i].exit ? tap : topology->valves[i].exit + 1;
    double radius_m = radius_between(&topology->main, tap - 1, tap + 1);
    plan->tap = tap;
    plan->tap_position_m = edges_m[tap];
    plan->tap_radius_m = radius_m;
    plan->tap_impedance = tk_air_impedance(&plan->air, radius_m);
    double radii = 0;
    for (int i = 0; i < plan->cell_count; i++)
        radii += (edges_m[i + 1] - edges_m[i]) / radius_between(&topology->main, i, i + 1);
    plan->steepening_m = radii * radius_m;
}

static bool plan_cells(const struct planner *planner)
{
    struct tk_tube_plan *plan = planner->plan;
    plan->cell_count = planner->topology.main.cell_count;
    plan->cells = cells_of(planner, &planner->topology.main);
    plan_tap(planner);
    bool made = plan->cells != NULL;
    int used = plan->padded = round_up(plan->cell_count + 1, planner->lanes);
    for (int i = 0; made && i < plan->valve_count; i++) {
        const struct tk_valve_topology *valve = &planner->topology.valves[i];
        const struct tk_bore_grid *bypass = &valve->bypass;
        plan->valves[i] = (struct tk_valve_plan){
            .entry = valve->entry,
            .exit = valve->exit,
            .start = used,
            .cell_count = bypass->cell_count,
            .padded = round_up(bypass->cell_count + 1, planner->lanes),
            .port_cells = valve->port_cells,
            .cells = cells_of(planner, bypass),
            .steepening_m = bypass->profile.added_m * plan->tap_radius_m / bypass->profile.radius_m,
        };
        made = plan->valves[i].cells != NULL;
        used += plan->valves[i].padded;
    }
    /* An odd number of cache lines, so that the rows do not all fall into the same sets. */
    plan->stride = round_up(used + 1, TK_MAX_LANES) | TK_MAX_LANES;
    plan->duct.stride = plan->stride;
    return made && (planner->bore->slide.travel_m == 0 || plan_slide(planner));
}

struct tk_tube_plan *tk_tube_plan_new(const struct tk_bore *bore, struct tk_tube_method method,
                                      struct tk_error *error)
{
    struct tk_tube_plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    plan->rate_hz = method.rate_hz;
    plan->one_network = method.one_network;
    plan->air = tk_air_at(bore->celsius);
    plan->bell = tk_bell_of(&plan->air, tk_bore_radius(bore, tk_bore_end(bore)));
    plan->step = method.one_network ? TK_KERNEL(tk_duct_step_flow_wall, method.isa)
                                    : TK_KERNEL(tk_duct_step, method.isa);
    plan->blend = TK_KERNEL(tk_duct_blend, method.isa);
    plan->valve_count = bore->valve_count;

    struct planner planner = {
        .plan = plan,
        .bore = bore,
        .lanes = tk_isa_lanes(method.isa),
        .least_size_m = 1.0002 * plan->air.speed_m_s / method.rate_hz,
    };
    plan_walls(&planner);
    if (!tk_topology_make(&planner.topology, bore, 1.0001 * planner.least_size_m, error) ||
        !(plan_cells(&planner) || tk_fail_memory(error))) {
        tk_tube_plan_free(plan);
        plan = NULL;
    }
    tk_topology_free(&planner.topology);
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
