#include "engine/analysis/circuit.h"

#include <stdlib.h>

#include "engine/analysis/skyline.h"
#include "engine/brass/bore/bell.h"
#include "engine/brass/bore/topology.h"

/* A node's compliance or a link's inertance, with its wall. By the trapezoidal rule, its value
 * midway through a step is `held` plus `yield` times what drives it. */
struct element {
    double value, held, yield;
    double inertia; /* the share of its value that it holds */
};

struct branch {
    double state;
    double ease;   /* how far it follows its element in a step */
    double weight; /* the share of its state that the element holds */
};

struct elements {
    int count, order;
    struct element *each;
    struct branch *branches; /* `order` for each */
    double *means;           /* midway through the step */
};

struct tk_circuit {
    enum tk_circuit_scheme scheme;
    struct elements nodes, links;
    struct ends {
        int from, to; /* the lower node first */
    } * ends;
    struct tk_skyline matrix; /* of the implicit scheme */
    struct tk_bell_scheme bell;
};

/* What is needed only while building. */
struct builder {
    struct tk_circuit *circuit;
    struct tk_topology topology;
    struct tk_air air;
    struct tk_wall_model walls[2]; /* by enum tk_wall_loss */
    double rate_hz, size_m;
    struct tk_segment *around; /* each node's volume and wall */
};

/* A branch g s / (s + w) gives g (1 - e) (mean - state), with e = w / (w + 2 rate). */
static void set_element(struct elements *elements, int index, const struct tk_wall_model *model,
                        double size, double radius_m, double rate_hz)
{
    struct tk_wall_branches wall = tk_wall_model_at(model, radius_m);
    struct branch *branches = elements->branches + (ptrdiff_t)index * elements->order;
    double storage = 2 * rate_hz * (1 + wall.storage), total = storage + wall.leak_per_s;
    for (int q = 0; q < elements->order; q++) {
        double ease = wall.poles_per_s[q] / (wall.poles_per_s[q] + 2 * rate_hz);
        branches[q] = (struct branch){.ease = 2 * ease, .weight = wall.gains_per_s[q] * (1 - ease)};
        total += branches[q].weight;
    }
    for (int q = 0; q < elements->order; q++)
        branches[q].weight /= total;
    elements->each[index] =
        (struct element){.yield = 1 / (size * total), .inertia = storage / total};
}

/* Joins two nodes by a cell whose area is scaled by `open`. */
static void add_cell(struct builder *builder, const struct tk_bore_grid *grid, int cell,
                     struct ends ends, double open)
{
    struct tk_circuit *circuit = builder->circuit;
    struct tk_segment segment =
        tk_segment_of(&grid->profile, grid->edges_m[cell], grid->edges_m[cell + 1]);
    double inertance = builder->air.density_kg_m3 * segment.inverse_area_per_m / open;
    if (circuit->scheme == TK_SCHEME_EXPLICIT)
        inertance *=
            tk_topology_heaviness(&builder->topology, grid, cell, &segment, builder->size_m);
    circuit->ends[circuit->links.count] = ends;
    set_element(&circuit->links, circuit->links.count++, &builder->walls[TK_VISCOUS], inertance,
                tk_segment_viscous_radius(&segment), builder->rate_hz);
    for (int far = 0; far < 2; far++) {
        struct tk_segment *around = &builder->around[far ? ends.to : ends.from];
        double share = far ? tk_segment_far_share(&segment) : 1 - tk_segment_far_share(&segment);
        around->volume_m3 += open * share * segment.volume_m3;
        around->thermal_m2 += open * share * segment.thermal_m2;
    }
}

/* Adds cells from a node, with new nodes between them. The last leads to the node `to`. */
static void add_run(struct builder *builder, const struct tk_bore_grid *grid, int first, int count,
                    struct ends ends, int port_cells, double open)
{
    for (int i = 0, from = ends.from; i < count; i++) {
        int to = i == count - 1 ? ends.to : builder->circuit->nodes.count++;
        bool port = i < port_cells || i >= count - port_cells;
        add_cell(builder, grid, first + i, (struct ends){from, to}, port ? open : 1);
        from = to;
    }
}

/* Both ways are numbered before the junction where they meet, which keeps the matrix narrow. */
static void add_valve(struct builder *builder, const struct tk_valve_topology *valve, double down)
{
    int *node_count = &builder->circuit->nodes.count;
    int direct = valve->exit - valve->entry, around = valve->bypass.cell_count;
    struct ends ends = {.from = *node_count - 1,
                        .to = *node_count + (down < 1 ? direct - 1 : 0) +
                              (down > 0 ? around - 1 : 0)};
    if (down < 1)
        add_run(builder, &builder->topology.main, valve->entry, direct, ends, direct, 1 - down);
    if (down > 0)
        add_run(builder, &valve->bypass, 0, around, ends, valve->port_cells, down);
    ++*node_count;
}

static void add_cells(struct builder *builder, const struct tk_fingering *fingering)
{
    const struct tk_topology *topology = &builder->topology;
    struct elements *nodes = &builder->circuit->nodes;
    const int valve_count = topology->main.profile.bore->valve_count;
    nodes->count = 1;
    for (int cell = 0; cell < topology->main.cell_count;) {
        int valve = 0;
        while (valve < valve_count && topology->valves[valve].entry != cell)
            valve++;
        if (valve < valve_count) {
            add_valve(builder, &topology->valves[valve], fingering->valves[valve]);
            cell = topology->valves[valve].exit;
        } else {
            int to = nodes->count++;
            add_cell(builder, &topology->main, cell++, (struct ends){to - 1, to}, 1);
        }
    }
    for (int i = 0; i < nodes->count; i++)
        set_element(nodes, i, &builder->walls[TK_THERMAL],
                    builder->around[i].volume_m3 / tk_air_stiffness(&builder->air),
                    tk_segment_thermal_radius(&builder->around[i]), builder->rate_hz);
}

/* Putting each link's mean flow into its nodes' equations leaves one for their mean pressures. */
static bool make_matrix(struct tk_circuit *circuit)
{
    struct tk_skyline *matrix = &circuit->matrix;
    if (!tk_skyline_begin(matrix, circuit->nodes.count))
        return false;
    for (int i = 0; i < circuit->links.count; i++)
        tk_skyline_reserve(matrix, circuit->ends[i].to, circuit->ends[i].from);
    if (!tk_skyline_make(matrix))
        return false;
    for (int i = 0; i < circuit->nodes.count; i++)
        *tk_skyline_at(matrix, i, i) = 1 / circuit->nodes.each[i].yield;
    for (int i = 0; i < circuit->links.count; i++) {
        struct ends ends = circuit->ends[i];
        double yield = circuit->links.each[i].yield;
        *tk_skyline_at(matrix, ends.from, ends.from) += yield;
        *tk_skyline_at(matrix, ends.to, ends.to) += yield;
        *tk_skyline_at(matrix, ends.to, ends.from) -= yield;
    }
    tk_skyline_factor(matrix);
    return true;
}

/* What the circuit puts in series with the bell, within a step. */
static double end_impedance(const struct tk_circuit *circuit)
{
    int last = circuit->nodes.count - 1;
    return circuit->scheme == TK_SCHEME_IMPLICIT ? *tk_skyline_at(&circuit->matrix, last, last)
                                                 : circuit->nodes.each[last].yield;
}

static bool allocate(struct elements *elements, size_t most, int order)
{
    *elements = (struct elements){.order = order,
                                  .each = calloc(most, sizeof *elements->each),
                                  .branches = calloc(most * (size_t)order, sizeof(struct branch)),
                                  .means = calloc(most, sizeof *elements->means)};
    return elements->each && elements->branches && elements->means;
}

static bool build(struct builder *builder, const struct tk_bore *bore,
                  const struct tk_fingering *fingering)
{
    struct tk_circuit *circuit = builder->circuit;
    size_t most = (size_t)builder->topology.main.cell_count + 1;
    for (int i = 0; i < bore->valve_count; i++)
        most += (size_t)builder->topology.valves[i].bypass.cell_count;
    circuit->ends = calloc(most, sizeof *circuit->ends);
    builder->around = calloc(most, sizeof *builder->around);
    if (!circuit->ends || !builder->around ||
        !allocate(&circuit->nodes, most, builder->walls[TK_THERMAL].order) ||
        !allocate(&circuit->links, most, builder->walls[TK_VISCOUS].order))
        return false;
    add_cells(builder, fingering);
    if (circuit->scheme == TK_SCHEME_IMPLICIT && !make_matrix(circuit))
        return false;
    struct tk_bell bell = tk_bell_of(&builder->air, tk_bore_radius(bore, tk_bore_end(bore)));
    tk_bell_scheme_set(&circuit->bell, &bell, tk_mute_gap_of(fingering), end_impedance(circuit),
                       builder->rate_hz);
    return true;
}

struct tk_circuit *tk_circuit_new(const struct tk_bore *bore, const struct tk_fingering *fingering,
                                  const struct tk_circuit_method *method, struct tk_error *error)
{
    struct builder builder = {.circuit = calloc(1, sizeof *builder.circuit),
                              .air = tk_air_at(bore->celsius),
                              .rate_hz = method->rate_hz};
    if (!builder.circuit) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    builder.circuit->scheme = method->scheme;
    builder.size_m = 1.0002 * builder.air.speed_m_s / method->rate_hz;
    for (enum tk_wall_loss loss = TK_VISCOUS; loss <= TK_THERMAL; loss++)
        builder.walls[loss] =
            tk_wall_model_of(method->losses, method->order, loss, bore, method->rate_hz);
    if (!tk_topology_make(&builder.topology, bore, 1.0001 * builder.size_m, error) ||
        !(build(&builder, bore, fingering) || tk_fail_memory(error))) {
        tk_circuit_free(builder.circuit);
        builder.circuit = NULL;
    }
    tk_topology_free(&builder.topology);
    free(builder.around);
    return builder.circuit;
}

static void free_elements(struct elements *elements)
{
    free(elements->each);
    free(elements->branches);
    free(elements->means);
}

void tk_circuit_free(struct tk_circuit *circuit)
{
    if (!circuit)
        return;
    free_elements(&circuit->nodes);
    free_elements(&circuit->links);
    free(circuit->ends);
    tk_skyline_free(&circuit->matrix);
    free(circuit);
}

/* From the means to the end of the step. */
static void advance(struct elements *elements)
{
    struct branch *branch = elements->branches;
    for (int i = 0; i < elements->count; i++) {
        struct element *element = &elements->each[i];
        double mean = elements->means[i], value = 2 * mean - element->value;
        double held = element->inertia * value;
        for (int q = 0; q < elements->order; q++, branch++) {
            branch->state += branch->ease * (mean - branch->state);
            held += branch->weight * branch->state;
        }
        element->value = value;
        element->held = held;
    }
}

static void radiate(struct tk_circuit *circuit)
{
    double outside_pa, *end_pa = &circuit->nodes.means[circuit->nodes.count - 1];
    *end_pa -= end_impedance(circuit) * tk_bell_step(&circuit->bell, *end_pa, &outside_pa);
}

/* The nodes' means hold the flows into them, until they are solved for. */
static void step_explicit(struct tk_circuit *circuit)
{
    struct elements *nodes = &circuit->nodes, *links = &circuit->links;
    for (int i = 0; i < links->count; i++) {
        const struct element *link = &links->each[i];
        struct ends ends = circuit->ends[i];
        links->means[i] =
            link->held + link->yield * (nodes->each[ends.from].value - nodes->each[ends.to].value);
        double next_flow = 2 * links->means[i] - link->value;
        nodes->means[ends.from] -= next_flow;
        nodes->means[ends.to] += next_flow;
    }
    for (int i = 0; i < nodes->count; i++)
        nodes->means[i] = nodes->each[i].held + nodes->each[i].yield * nodes->means[i];
    radiate(circuit);
}

static void step_implicit(struct tk_circuit *circuit)
{
    struct elements *nodes = &circuit->nodes, *links = &circuit->links;
    for (int i = 0; i < nodes->count; i++)
        nodes->means[i] += nodes->each[i].held / nodes->each[i].yield;
    for (int i = 0; i < links->count; i++) {
        nodes->means[circuit->ends[i].from] -= links->each[i].held;
        nodes->means[circuit->ends[i].to] += links->each[i].held;
    }
    tk_skyline_forward(&circuit->matrix, nodes->means);
    radiate(circuit);
    tk_skyline_back(&circuit->matrix, nodes->means);
    for (int i = 0; i < links->count; i++) {
        double drop_pa = nodes->means[circuit->ends[i].from] - nodes->means[circuit->ends[i].to];
        links->means[i] = links->each[i].held + links->each[i].yield * drop_pa;
    }
}

double tk_circuit_inject(struct tk_circuit *circuit, double flow_m3_s)
{
    for (int i = 0; i < circuit->nodes.count; i++)
        circuit->nodes.means[i] = 0;
    circuit->nodes.means[0] = flow_m3_s;
    (circuit->scheme == TK_SCHEME_IMPLICIT ? step_implicit : step_explicit)(circuit);
    advance(&circuit->nodes);
    advance(&circuit->links);
    return circuit->nodes.means[0];
}
