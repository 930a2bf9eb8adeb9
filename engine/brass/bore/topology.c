#include "engine/brass/bore/topology.h"

#include <math.h>
#include <stdlib.h>

#include "engine/brass/bore/grid.h"

static int cells_in(const struct tk_extended_bore *profile, double from_m, double to_m,
                    double size_m)
{
    return to_m - from_m < 1e-6 ? 0 : (int)fmax(1, tk_grid_count(profile, from_m, to_m, size_m));
}

/* Adds cells up to a position. */
static bool extend(struct tk_bore_grid *grid, double from_m, double to_m, int count)
{
    if (count == 0)
        return true;
    size_t edge_count = (size_t)grid->cell_count + (size_t)count + 1;
    double *edges_m = reallocarray(grid->edges_m, edge_count, sizeof *edges_m);
    if (!edges_m)
        return false;
    tk_grid_cut(&grid->profile, from_m, to_m, count, edges_m + grid->cell_count);
    grid->edges_m = edges_m;
    grid->cell_count += count;
    return true;
}

static bool fill(struct tk_bore_grid *grid, double from_m, double to_m, double size_m)
{
    return extend(grid, from_m, to_m, cells_in(&grid->profile, from_m, to_m, size_m));
}

/* A valve's default tube, as the grid can have it. */
struct placement {
    int valve;
    double from_m, length_m;
    double least_gap_m; /* before it, unless there is none */
};

/* A cell that is much longer than the least size reflects the treble, and traps resonances between
 * valves. So a length that nearly holds two cells is stretched until it does. */
static double fitting_length(double length_m, double size_m)
{
    return length_m > 1.45 * size_m ? fmax(length_m, 2.02 * size_m) : fmax(length_m, size_m);
}

/* The share of its volume that a cell does not need in order to be stable. */
static double spare_share(double cell_m, double size_m)
{
    return fmax(0, 1 - size_m * size_m / (cell_m * cell_m));
}

/* A gap of length g needs a volume of size^2 / 2g at each end, as a length of its tube. It has
 * g / 2 of its own, and what the valves' cells can spare. */
static double least_gap(const struct placement *before, const struct placement *after,
                        double size_m)
{
    double cell_m = fmin(before->length_m / floor(before->length_m / size_m),
                         after->length_m / floor(after->length_m / size_m));
    double spare_m = cell_m / 2 * spare_share(cell_m, size_m);
    return hypot(spare_m, size_m) - spare_m;
}

/* A gap is nothing, or at least `least_m`. */
static double fitting_gap(double gap_m, double least_m, double size_m)
{
    if (gap_m < least_m / 2)
        return 0;
    return gap_m < size_m ? fmax(gap_m, least_m) : fitting_length(gap_m, size_m);
}

/* In order of position. Valves push each other along; false if they do not fit. */
static bool place_valves(const struct tk_bore *bore, double size_m, struct placement *placements)
{
    for (int i = 0; i < bore->valve_count; i++) {
        const struct tk_valve *valve = &bore->valves[i];
        int at = i;
        for (; at > 0 && placements[at - 1].from_m > valve->position_m; at--)
            placements[at] = placements[at - 1];
        double least_m = fmax(size_m, 2 * size_m - valve->added_m); /* for the bypass's two ports */
        placements[at] =
            (struct placement){.valve = i,
                               .from_m = valve->position_m,
                               .length_m = fmax(fitting_length(valve->length_m, size_m), least_m)};
    }
    const double first_m = tk_bore_start(bore) + size_m;
    double free_m = first_m;
    for (struct placement *placement = placements; placement < placements + bore->valve_count;
         placement++) {
        double gap_m = placement->from_m - free_m;
        double least_m = placement->least_gap_m =
            placement == placements ? size_m : least_gap(placement - 1, placement, size_m);
        placement->from_m = free_m + fitting_gap(gap_m, least_m, size_m);
        free_m = placement->from_m + placement->length_m;
    }
    free_m = tk_bore_end(bore) - 3 * size_m;
    for (int i = bore->valve_count - 1; i >= 0; i--) {
        double least_m = i + 1 < bore->valve_count ? placements[i + 1].least_gap_m : size_m;
        if (placements[i].from_m + placements[i].length_m > free_m - 0.99 * least_m)
            placements[i].from_m = free_m - placements[i].length_m;
        free_m = placements[i].from_m;
    }
    return free_m > first_m - 1e-9;
}

static bool make_bypass(struct tk_valve_topology *topology, const struct tk_bore *bore,
                        const struct placement *placement, double size_m)
{
    const struct tk_valve *valve = &bore->valves[placement->valve];
    struct tk_bore_grid *grid = &topology->bypass;
    grid->profile = (struct tk_extended_bore){
        .bore = bore,
        .at_m = placement->from_m + placement->length_m / 2,
        .added_m = valve->added_m,
        .radius_m = tk_bore_radius(bore, valve->position_m + valve->length_m / 2)};
    double length_m = placement->length_m + valve->added_m;
    double port_m =
        length_m - 2 * placement->length_m < size_m ? length_m / 2 : placement->length_m;
    double from_m = placement->from_m, to_m = from_m + length_m;
    topology->port_cells = (int)fmin(cells_in(&grid->profile, from_m, from_m + port_m, size_m),
                                     cells_in(&grid->profile, to_m - port_m, to_m, size_m));
    return extend(grid, from_m, from_m + port_m, topology->port_cells) &&
           fill(grid, from_m + port_m, to_m - port_m, size_m) &&
           extend(grid, to_m - port_m, to_m, topology->port_cells);
}

static bool make_grids(struct tk_topology *topology, const struct placement *placements,
                       double size_m)
{
    const struct tk_bore *bore = topology->main.profile.bore;
    double reached_m = tk_bore_start(bore);
    for (const struct placement *placement = placements; placement < placements + bore->valve_count;
         placement++) {
        struct tk_valve_topology *valve = &topology->valves[placement->valve];
        if (!fill(&topology->main, reached_m, placement->from_m, size_m))
            return false;
        valve->entry = topology->main.cell_count;
        reached_m = placement->from_m + placement->length_m;
        if (!fill(&topology->main, placement->from_m, reached_m, size_m) ||
            !make_bypass(valve, bore, placement, size_m))
            return false;
        valve->exit = topology->main.cell_count;
    }
    int count = cells_in(&topology->main.profile, reached_m, tk_bore_end(bore), size_m);
    return extend(&topology->main, reached_m, tk_bore_end(bore), count > 2 ? count : 2);
}

/* Whether the slide may stretch a cell: not if a valve or an end needs one of its nodes. */
static bool stretchable(const struct tk_topology *topology, int cell)
{
    for (int i = 0; i < topology->main.profile.bore->valve_count; i++)
        if (cell >= topology->valves[i].entry - 1 && cell <= topology->valves[i].exit)
            return false;
    return cell >= 1 && cell < topology->main.cell_count - 2;
}

/* The mouthpiece and the bell keep their cells, unless the slide is in them. */
static bool worth_stretching(const struct tk_topology *topology, int cell)
{
    const struct tk_bore *bore = topology->main.profile.bore;
    return stretchable(topology, cell) &&
           topology->main.edges_m[cell] > tk_bore_start(bore) + 0.04 * tk_bore_length(bore) &&
           tk_bore_radius(bore, topology->main.edges_m[cell]) <
               2 * tk_bore_radius(bore, bore->slide.position_m);
}

/* The more cells share the stretch, the less each disperses. False if there is none. */
static bool place_slide(struct tk_topology *topology, double size_m)
{
    const struct tk_slide *slide = &topology->main.profile.bore->slide;
    const double *edges_m = topology->main.edges_m;
    int first = -1;
    double nearest_m = INFINITY;
    for (int cell = 0; cell < topology->main.cell_count; cell++) {
        double away_m = fabs((edges_m[cell] + edges_m[cell + 1]) / 2 - slide->position_m);
        if (away_m < nearest_m && stretchable(topology, cell)) {
            nearest_m = away_m;
            first = cell;
        }
    }
    if (first < 0)
        return false;
    int end = first + 1;
    double wanted = fmax(8, 4 * slide->travel_m / size_m);
    for (bool grown = true; grown && end - first < wanted;) {
        bool back = worth_stretching(topology, first - 1);
        bool on = worth_stretching(topology, end);
        first -= back;
        end += on;
        grown = back || on;
    }
    topology->slide_first = first;
    topology->slide_cells = end - first;
    return true;
}

static bool too_short(double size_m, struct tk_error *error)
{
    return tk_fail(error, TK_NOWHERE,
                   "the bore is too short for cells of %.1f mm; it needs a higher rate, or more "
                   "tube outside its valves",
                   size_m * 1e3);
}

bool tk_topology_make(struct tk_topology *topology, const struct tk_bore *bore, double size_m,
                      struct tk_error *error)
{
    *topology = (struct tk_topology){.main.profile.bore = bore};
    struct placement placements[TK_MAX_VALVES] = {0};
    if (!place_valves(bore, size_m, placements))
        return too_short(size_m, error);
    if (!make_grids(topology, placements, size_m))
        return tk_fail_memory(error);
    return bore->slide.travel_m == 0 || place_slide(topology, size_m) || too_short(size_m, error);
}

void tk_topology_free(struct tk_topology *topology)
{
    free(topology->main.edges_m);
    for (int i = 0; i < TK_MAX_VALVES; i++)
        free(topology->valves[i].bypass.edges_m);
}

/* At the near or the far end of a cell. */
static double spare_volume(const struct tk_bore_grid *grid, int cell, bool far, double size_m)
{
    struct tk_segment segment =
        tk_segment_of(&grid->profile, grid->edges_m[cell], grid->edges_m[cell + 1]);
    double share = tk_segment_far_share(&segment);
    return segment.volume_m3 * (far ? share : 1 - share) *
           spare_share(tk_grid_size(&segment), size_m);
}

/* A junction's volume is a blend of the default tube's and the bypass's, so it has at least the
 * lesser of what those can spare. */
double tk_topology_heaviness(const struct tk_topology *topology, const struct tk_bore_grid *grid,
                             int cell, const struct tk_segment *segment, double size_m)
{
    const struct tk_valve_topology *before = NULL, *after = NULL;
    for (int i = 0; grid == &topology->main && i < grid->profile.bore->valve_count; i++) {
        before = topology->valves[i].exit == cell ? &topology->valves[i] : before;
        after = topology->valves[i].entry == cell + 1 ? &topology->valves[i] : after;
    }
    double far_m3 = segment->volume_m3 * tk_segment_far_share(segment);
    double near_m3 = segment->volume_m3 - far_m3;
    if (before && after) {
        near_m3 += fmin(spare_volume(grid, cell - 1, true, size_m),
                        spare_volume(&before->bypass, before->bypass.cell_count - 1, true, size_m));
        far_m3 += fmin(spare_volume(grid, cell + 1, false, size_m),
                       spare_volume(&after->bypass, 0, false, size_m));
    }
    return fmax(1,
                size_m * size_m * (1 / near_m3 + 1 / far_m3) / (4 * segment->inverse_area_per_m));
}

/* They are cut afresh, so that the tube is added where the slide is. */
struct tk_bore_grid tk_topology_slide(const struct tk_topology *topology, double out_m)
{
    const struct tk_bore *bore = topology->main.profile.bore;
    double from_m = topology->main.edges_m[topology->slide_first];
    double to_m = topology->main.edges_m[topology->slide_first + topology->slide_cells];
    struct tk_bore_grid grid = {
        .profile = {.bore = bore,
                    .at_m = fmin(fmax(bore->slide.position_m, from_m), to_m),
                    .added_m = out_m,
                    .radius_m = tk_bore_radius(bore, bore->slide.position_m)}};
    (void)extend(&grid, from_m, to_m + out_m, topology->slide_cells);
    return grid;
}
