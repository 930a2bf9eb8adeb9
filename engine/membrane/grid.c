#include "engine/membrane/grid.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

#define LEAST_CLEARANCE 0.4999 /* cells */

static struct tk_spot spot_of(const struct tk_grid *grid, int column, int row)
{
    return (struct tk_spot){(column + grid->scheme->shear * row) * grid->spacing_m,
                            row * grid->scheme->row_height * grid->spacing_m};
}

static const struct tk_grid_row *row_at(const struct tk_grid *grid, int row)
{
    return abs(row) <= grid->top ? &grid->rows[row + grid->top] : NULL;
}

static int index_of(const struct tk_grid *grid, int column, int row)
{
    const struct tk_grid_row *span = row_at(grid, row);
    if (!span || column < span->first || column > span->last)
        return -1;
    return span->start + column - span->first;
}

static bool is_node(const struct tk_grid *grid, int column, int row)
{
    return tk_outline_clearance(&grid->outline, spot_of(grid, column, row)) >=
           LEAST_CLEARANCE * grid->spacing_m;
}

static int middle_column(const struct tk_grid *grid, int row)
{
    return (int)floor(-grid->scheme->shear * row);
}

static bool find_rows(struct tk_grid *grid)
{
    while (is_node(grid, middle_column(grid, grid->top + 1), grid->top + 1))
        grid->top++;
    grid->rows = tk_allocate(2 * grid->top + 1, sizeof *grid->rows);
    if (!grid->rows)
        return false;
    for (int row = -grid->top; row <= grid->top; row++) {
        struct tk_grid_row *span = &grid->rows[row + grid->top];
        span->first = span->last = middle_column(grid, row);
        while (is_node(grid, span->first - 1, row))
            span->first--;
        while (is_node(grid, span->last + 1, row))
            span->last++;
        grid->node_count += span->last - span->first + 1;
    }
    return true;
}

static int round_up(int count, int multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

/* Puts the middle row's first node at an index, and returns how many vectors then hold nodes. */
static int place_rows_at(struct tk_grid *grid, int middle_start)
{
    const struct tk_lattice *lattice = &grid->lattice;
    int origin = middle_start - grid->rows[grid->top].first, vectors = 0, latest = -1;
    for (int row = -grid->top; row <= grid->top; row++) {
        struct tk_grid_row *span = &grid->rows[row + grid->top];
        span->start = origin + row * lattice->stride + span->first;
        int first = span->start / lattice->lanes;
        int last = (span->start + span->last - span->first) / lattice->lanes;
        vectors += last - first + (first != latest);
        latest = last;
    }
    return vectors;
}

/* No link from the end of one row may reach the start of another. */
static void place_rows(struct tk_grid *grid)
{
    struct tk_lattice *lattice = &grid->lattice;
    int width = grid->rows[grid->top].last - grid->rows[grid->top].first + 1;
    lattice->stride = round_up(width + 3, lattice->lanes);
    if (lattice->lanes > 4 &&
        lattice->stride % 64 == 0) /* or a column would crowd a few cache sets */
        lattice->stride += lattice->lanes;
    lattice->along = tk_lattice_along(lattice->lanes, lattice->stride);
    int below = (grid->top + 3) * lattice->stride + 2 * TK_MAX_LANES, best = below;
    for (int start = below + 1; start < below + lattice->lanes; start++)
        if (place_rows_at(grid, start) < place_rows_at(grid, best))
            best = start;
    place_rows_at(grid, best);
    grid->length = round_up(best + width + below, TK_MAX_LANES);
}

static bool holds_nodes(const struct tk_lattice *lattice, int index)
{
    for (int lane = 0; lane < lattice->lanes; lane++)
        if (lattice->diagonal[index + lane] != 0)
            return true;
    return false;
}

static bool is_inner(const struct tk_lattice *lattice, int index)
{
    for (int lane = 0; lane < lattice->lanes; lane++)
        if (lattice->diagonal[index + lane] != lattice->inner_diagonal)
            return false;
    return true;
}

static struct tk_run run_of(const struct tk_lattice *lattice, int start, int count)
{
    struct tk_run run = {.start = start, .count = count};
    while (run.inner < count && !is_inner(lattice, start + run.inner * lattice->along))
        run.inner++;
    run.outer = run.inner;
    while (run.outer < count && is_inner(lattice, start + run.outer * lattice->along))
        run.outer++;
    return run;
}

/* Counts the runs, and lists them if there is room for them yet. */
static void find_runs(struct tk_grid *grid)
{
    struct tk_lattice *lattice = &grid->lattice;
    lattice->run_count = 0;
    for (int first = 0; first < lattice->along; first += lattice->lanes)
        for (int i = first, count = 0; i < grid->length; i += lattice->along)
            if (holds_nodes(lattice, i)) {
                count++;
            } else if (count > 0) {
                if (lattice->runs)
                    lattice->runs[lattice->run_count] =
                        run_of(lattice, i - count * lattice->along, count);
                lattice->run_count++;
                count = 0;
            }
}

static double diagonal_at(const struct tk_grid *grid, int column, int row)
{
    double sum = 0;
    for (int i = 0; i < 2 * grid->scheme->link_count; i++) {
        const struct tk_grid_link *link = &grid->scheme->links[i / 2];
        int columns = i % 2 ? -link->columns : link->columns;
        int rows = i % 2 ? -link->rows : link->rows;
        double fraction = 1;
        if (index_of(grid, column + columns, row + rows) < 0)
            fraction = tk_outline_strides(&grid->outline, spot_of(grid, column, row),
                                          spot_of(grid, columns, rows));
        sum += link->weight / fraction;
    }
    return sum / grid->scheme->links[0].weight;
}

bool tk_grid_init(struct tk_grid *grid, const struct tk_outline *outline,
                  const struct tk_scheme *scheme, double spacing_m, enum tk_isa isa)
{
    *grid = (struct tk_grid){.outline = *outline, .scheme = scheme, .spacing_m = spacing_m};
    struct tk_lattice *lattice = &grid->lattice;
    lattice->stencil = scheme->stencil;
    lattice->second =
        (float)(scheme->links[scheme->link_count - 1].weight / scheme->links[0].weight);
    lattice->lanes = tk_isa_lanes(isa);
    if (!find_rows(grid))
        return false;
    place_rows(grid);
    lattice->diagonal = tk_allocate(grid->length, sizeof(float));
    if (!lattice->diagonal)
        return false;
    for (int row = -grid->top; row <= grid->top; row++) {
        const struct tk_grid_row *span = &grid->rows[row + grid->top];
        for (int column = span->first; column <= span->last; column++)
            lattice->diagonal[span->start + column - span->first] =
                (float)diagonal_at(grid, column, row);
    }
    lattice->inner_diagonal = (float)diagonal_at(grid, 0, 0);
    find_runs(grid);
    lattice->runs = tk_allocate(lattice->run_count, sizeof *lattice->runs);
    find_runs(grid);
    return lattice->runs != NULL;
}

void tk_grid_free(struct tk_grid *grid)
{
    free(grid->rows);
    free(grid->lattice.diagonal);
    free(grid->lattice.runs);
}

static void normalise(const struct tk_grid *grid, float *values)
{
    double sum = 0;
    for (int i = 0; i < grid->length; i++)
        sum += (double)values[i] * values[i];
    float scale = sum > 0 ? (float)(1 / sqrt(sum)) : 0;
    for (int i = 0; i < grid->length; i++)
        values[i] *= scale;
}

void tk_grid_sample(const struct tk_grid *grid, const struct tk_ideal_mode *mode, float *upright,
                    float *turned)
{
    for (int row = -grid->top; row <= grid->top; row++) {
        const struct tk_grid_row *span = &grid->rows[row + grid->top];
        for (int column = span->first, i = span->start; column <= span->last; column++, i++) {
            struct tk_mode_value value =
                tk_mode_at(&grid->outline, mode, spot_of(grid, column, row));
            upright[i] = (float)value.upright;
            if (turned)
                turned[i] = (float)value.turned;
        }
    }
    normalise(grid, upright);
    if (turned)
        normalise(grid, turned);
}

static int nearest_row(const struct tk_grid *grid, struct tk_spot spot)
{
    return (int)lround(spot.y_m / (grid->spacing_m * grid->scheme->row_height));
}

static int nearest_column(const struct tk_grid *grid, struct tk_spot spot, int row)
{
    return (int)lround(spot.x_m / grid->spacing_m - grid->scheme->shear * row);
}

int tk_grid_nearest(const struct tk_grid *grid, struct tk_spot spot)
{
    int row = nearest_row(grid, spot);
    return index_of(grid, nearest_column(grid, spot, row), row);
}

/* The weight that falls beyond the rim is borne by the rim. */
void tk_grid_patch(const struct tk_grid *grid, struct tk_spot centre, double radius_m,
                   struct tk_head_patch *patch)
{
    double radius = fmin(fmax(radius_m, 1.5 * grid->spacing_m), 4.5 * grid->spacing_m), total = 0;
    int reach = (int)(radius / (grid->spacing_m * grid->scheme->row_height) + 0.5);
    int middle_row = nearest_row(grid, centre);
    patch->count = 0;
    for (int row = middle_row - reach; row <= middle_row + reach; row++) {
        int middle = nearest_column(grid, centre, row);
        for (int column = middle - reach; column <= middle + reach; column++) {
            struct tk_spot spot = spot_of(grid, column, row);
            double x = (spot.x_m - centre.x_m) / radius, y = (spot.y_m - centre.y_m) / radius;
            double weight = 1 - x * x - y * y;
            int index = index_of(grid, column, row);
            if (weight <= 0)
                continue;
            total += weight * weight;
            if (index >= 0 && patch->count < TK_PATCH_NODES) {
                patch->index[patch->count] = index;
                patch->weight[patch->count++] = (float)(weight * weight);
            }
        }
    }
    for (int i = 0; i < patch->count; i++)
        patch->weight[i] /= (float)total;
}

double tk_patch_overlap(const struct tk_head_patch *a, const struct tk_head_patch *b)
{
    double sum = 0;
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++)
            sum += a->index[i] == b->index[j] ? a->weight[i] * b->weight[j] : 0;
    return sum;
}
