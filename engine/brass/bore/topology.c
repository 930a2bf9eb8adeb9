#include "engine/brass/bore/topology.h"

#include <math.h>
#include <stdlib.h>

#include "engine/brass/bore/grid.h"

static int cells_in(const struct tk_path *path, double from_m, double to_m, double size_m)
{
    return to_m - from_m < size_m / 2 ? 0 : (int)fmax(1, tk_grid_count(path, from_m, to_m, size_m));
}

/* Adds cells up to a position. */
static bool extend(struct tk_line *line, double from_m, double to_m, int count)
{
    if (count == 0)
        return true;
    size_t edge_count = (size_t)line->cell_count + (size_t)count + 1;
    double *edges_m = reallocarray(line->edges_m, edge_count, sizeof *edges_m);
    if (!edges_m)
        return false;
    tk_grid_cut(&line->path, from_m, to_m, count, edges_m + line->cell_count);
    line->edges_m = edges_m;
    line->cell_count += count;
    return true;
}

static bool fill(struct tk_line *line, double from_m, double to_m, double size_m)
{
    return extend(line, from_m, to_m, cells_in(&line->path, from_m, to_m, size_m));
}

/* A valve's default tube, as the grid can have it. */
struct seat {
    int valve;
    double from_m, length_m;
};

/* A gap between valves is nothing, or at least a cell. */
static double fitting_gap(double gap_m, double size_m)
{
    return gap_m < size_m / 2 ? 0 : fmax(gap_m, size_m);
}

/* In order of position. Valves push each other along; false if they do not fit. */
static bool seat_valves(const struct tk_bore *bore, double size_m, struct seat *seats)
{
    for (int i = 0; i < bore->valve_count; i++) {
        const struct tk_valve *valve = &bore->valves[i];
        int at = i;
        for (; at > 0 && seats[at - 1].from_m > valve->position_m; at--)
            seats[at] = seats[at - 1];
        double least_m = fmax(size_m, 2 * size_m - valve->added_m); /* for the bypass's two ports */
        seats[at] = (struct seat){i, valve->position_m, fmax(valve->length_m, least_m)};
    }
    const double first_m = tk_bore_start(bore) + size_m;
    double free_m = first_m;
    for (struct seat *seat = seats; seat < seats + bore->valve_count; seat++) {
        seat->from_m = free_m + fitting_gap(seat->from_m - free_m, size_m);
        free_m = seat->from_m + seat->length_m;
    }
    free_m = tk_bore_end(bore) - 3 * size_m;
    for (int i = bore->valve_count - 1; i >= 0; i--) {
        if (seats[i].from_m + seats[i].length_m > free_m - 0.99 * size_m)
            seats[i].from_m = free_m - seats[i].length_m;
        free_m = seats[i].from_m;
    }
    return free_m > first_m - 1e-9;
}

static bool lay_bypass(struct tk_valve_plumbing *plumbing, const struct tk_bore *bore,
                       const struct seat *seat, double size_m)
{
    const struct tk_valve *valve = &bore->valves[seat->valve];
    struct tk_line *line = &plumbing->bypass;
    line->path = (struct tk_path){bore, seat->from_m + seat->length_m / 2, valve->added_m,
                                  tk_bore_radius(bore, valve->position_m + valve->length_m / 2)};
    double length_m = seat->length_m + valve->added_m;
    double port_m = length_m - 2 * seat->length_m < size_m ? length_m / 2 : seat->length_m;
    double from_m = seat->from_m, to_m = from_m + length_m;
    plumbing->port_cells = (int)fmin(cells_in(&line->path, from_m, from_m + port_m, size_m),
                                     cells_in(&line->path, to_m - port_m, to_m, size_m));
    return extend(line, from_m, from_m + port_m, plumbing->port_cells) &&
           fill(line, from_m + port_m, to_m - port_m, size_m) &&
           extend(line, to_m - port_m, to_m, plumbing->port_cells);
}

static bool lay_lines(struct tk_plumbing *plumbing, const struct seat *seats, double size_m)
{
    const struct tk_bore *bore = plumbing->main.path.bore;
    double reached_m = tk_bore_start(bore);
    for (const struct seat *seat = seats; seat < seats + bore->valve_count; seat++) {
        struct tk_valve_plumbing *valve = &plumbing->valves[seat->valve];
        if (!fill(&plumbing->main, reached_m, seat->from_m, size_m))
            return false;
        valve->entry = plumbing->main.cell_count;
        reached_m = seat->from_m + seat->length_m;
        if (!fill(&plumbing->main, seat->from_m, reached_m, size_m) ||
            !lay_bypass(valve, bore, seat, size_m))
            return false;
        valve->exit = plumbing->main.cell_count;
    }
    int count = cells_in(&plumbing->main.path, reached_m, tk_bore_end(bore), size_m);
    return extend(&plumbing->main, reached_m, tk_bore_end(bore), count > 2 ? count : 2);
}

/* Whether the slide may stretch a cell: not if a valve or an end needs one of its nodes. */
static bool stretchable(const struct tk_plumbing *plumbing, int cell)
{
    for (int i = 0; i < plumbing->main.path.bore->valve_count; i++)
        if (cell >= plumbing->valves[i].entry - 1 && cell <= plumbing->valves[i].exit)
            return false;
    return cell >= 1 && cell < plumbing->main.cell_count - 2;
}

/* The mouthpiece and the bell keep their cells, unless the slide is in them. */
static bool worth_stretching(const struct tk_plumbing *plumbing, int cell)
{
    const struct tk_bore *bore = plumbing->main.path.bore;
    return stretchable(plumbing, cell) &&
           plumbing->main.edges_m[cell] > tk_bore_start(bore) + 0.04 * tk_bore_length(bore) &&
           tk_bore_radius(bore, plumbing->main.edges_m[cell]) <
               2 * tk_bore_radius(bore, bore->slide.position_m);
}

/* The more cells share the stretch, the less each disperses. False if there is none. */
static bool place_slide(struct tk_plumbing *plumbing, double size_m)
{
    const struct tk_slide *slide = &plumbing->main.path.bore->slide;
    const double *edges_m = plumbing->main.edges_m;
    int first = -1;
    double nearest_m = INFINITY;
    for (int cell = 0; cell < plumbing->main.cell_count; cell++) {
        double away_m = fabs((edges_m[cell] + edges_m[cell + 1]) / 2 - slide->position_m);
        if (away_m < nearest_m && stretchable(plumbing, cell)) {
            nearest_m = away_m;
            first = cell;
        }
    }
    if (first < 0)
        return false;
    int end = first + 1;
    double wanted = fmax(8, 4 * slide->travel_m / size_m);
    for (bool grown = true; grown && end - first < wanted;) {
        bool back = worth_stretching(plumbing, first - 1);
        bool on = worth_stretching(plumbing, end);
        first -= back;
        end += on;
        grown = back || on;
    }
    plumbing->slide_first = first;
    plumbing->slide_cells = end - first;
    return true;
}

static bool too_short(double size_m, struct tk_error *error)
{
    return tk_fail(error, TK_NOWHERE,
                   "the bore is too short for cells of %.1f mm; it needs a higher rate, or more "
                   "tube outside its valves",
                   size_m * 1e3);
}

bool tk_plumbing_make(struct tk_plumbing *plumbing, const struct tk_bore *bore, double size_m,
                      struct tk_error *error)
{
    *plumbing = (struct tk_plumbing){.main.path.bore = bore};
    struct seat seats[TK_MAX_VALVES] = {0};
    if (!seat_valves(bore, size_m, seats))
        return too_short(size_m, error);
    if (!lay_lines(plumbing, seats, size_m))
        return tk_fail_memory(error);
    return bore->slide.travel_m == 0 || place_slide(plumbing, size_m) || too_short(size_m, error);
}

void tk_plumbing_free(struct tk_plumbing *plumbing)
{
    free(plumbing->main.edges_m);
    for (int i = 0; i < TK_MAX_VALVES; i++)
        free(plumbing->valves[i].bypass.edges_m);
}

/* They are cut afresh, so that the tube is added where the slide is. */
struct tk_line tk_plumbing_slide(const struct tk_plumbing *plumbing, double out_m)
{
    const struct tk_bore *bore = plumbing->main.path.bore;
    double from_m = plumbing->main.edges_m[plumbing->slide_first];
    double to_m = plumbing->main.edges_m[plumbing->slide_first + plumbing->slide_cells];
    struct tk_line line = {.path = {bore, fmin(fmax(bore->slide.position_m, from_m), to_m), out_m,
                                    tk_bore_radius(bore, bore->slide.position_m)}};
    (void)extend(&line, from_m, to_m + out_m, plumbing->slide_cells);
    return line;
}
