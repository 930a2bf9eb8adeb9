#include "engine/analysis/membrane_modes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/analysis/closed_forms.h"
#include "engine/base/memory.h"
#include "engine/membrane/drum_body.h"

#define SMALL_AMPLITUDE 1e-3f

struct probe {
    struct tk_drum_body *body;
    const struct tk_drum *drum;
    float *shapes[2]; /* a weight for each index of each head, or of the mesh */
    double port;
};

static void add_ideal_mode(const struct tk_grid *grid, const struct tk_ideal_mode *ideal,
                           double receptance, float *scratch, float *shape)
{
    double volume = 0;
    tk_grid_sample(grid, ideal, scratch, NULL);
    for (int i = 0; i < grid->length; i++)
        volume += scratch[i];
    for (int i = 0; i < grid->length; i++)
        shape[i] += (float)(receptance * volume * scratch[i]);
}

/* A coupled mode's shape on a head is its forced response to the cavity's uniform pressure: the
 * sum over ideal modes j of shape_j volume_j / (density (w_j^2 - w^2)). */
static void coupled_mode_shape(struct probe *probe, int head, double w, float *scratch)
{
    const struct tk_drum *drum = probe->drum;
    const struct tk_outline *outline = &drum->outline;
    const struct tk_grid *grid = &probe->body->plan->heads[head].grid;
    for (int j = 0; j < TK_IDEAL_MODES; j++) {
        struct tk_ideal_mode ideal = drum->modes[j];
        if (ideal.piston_share == 0)
            continue;
        double receptance = (head ? 1 : -1) / (drum->heads[head].density_kg_m2 *
                                               (pow(tk_drum_head_mode(drum, head, j), 2) - w * w));
        add_ideal_mode(grid, &ideal, receptance, scratch, probe->shapes[head]);
        if (!outline->round && outline->half_width_m == outline->half_height_m &&
            ideal.m != ideal.n)
            add_ideal_mode(grid, &(struct tk_ideal_mode){.m = ideal.n, .n = ideal.m}, receptance,
                           scratch, probe->shapes[head]);
    }
}

static bool start_heads(struct probe *probe, const struct tk_drum_mode *mode)
{
    struct tk_drum_body *body = probe->body;
    const struct tk_drum *drum = probe->drum;
    double w = 2 * M_PI * mode->hz, volume_flow[2] = {0, 0};
    for (int head = 0; head < drum->head_count; head++) {
        const struct tk_grid *grid = &body->plan->heads[head].grid;
        float *shape = probe->shapes[head] = tk_allocate(grid->length, 2 * sizeof(float));
        if (!shape)
            return false;
        if (mode->coupled)
            coupled_mode_shape(probe, head, w, shape + grid->length);
        else if (head == 0)
            tk_grid_sample(grid, &drum->modes[mode->ideal], shape, NULL);
        for (int i = 0; i < grid->length; i++)
            tk_head_nudge(&body->heads[head], i, SMALL_AMPLITUDE * shape[i]);
        volume_flow[head] = body->heads[head].flow * tk_grid_cell_area(grid);
    }
    probe->port = mode->coupled ? -1 / (w * w) : 0;
    body->venting = SMALL_AMPLITUDE * probe->port * drum->cavity.port_m4_per_kg;
    body->squeeze = body->squeezing = volume_flow[0] - volume_flow[1] - body->venting;
    tk_wires_tighten(&body->wires, 0);
    return probe->shapes[0] != NULL;
}

static bool start_mesh(struct probe *probe, const struct tk_drum_mode *mode)
{
    struct tk_mesh *mesh = probe->body->mesh;
    const struct tk_outline *outline = &probe->drum->outline;
    float *shape = probe->shapes[0] = tk_allocate(mesh->length, sizeof(float));
    if (!shape)
        return false;
    int columns = (int)(2 * mesh->design.cells[0]), rows = (int)(2 * mesh->design.cells[1]);
    tk_mesh_gather(mesh);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            double x = (column + 0.5) / columns, y = (row + 0.5) / rows;
            struct tk_spot spot = {.x_m = (2 * x - 1) * outline->half_width_m,
                                   .y_m = (2 * y - 1) * outline->half_height_m};
            if (tk_outline_clearance(outline, spot) <= 0)
                continue;
            float value =
                (float)tk_mode_at(outline, &probe->drum->modes[mode->ideal], spot).upright;
            struct tk_mesh_point point = tk_mesh_point(mesh, (float)x, (float)y, 0);
            tk_mesh_push(mesh, &point, 0.25f * value / mesh->admittance);
            for (int i = 0; i < point.count; i++)
                shape[point.junction[i]] += value * point.weight[i];
        }
    tk_mesh_scatter(mesh);
    return true;
}

static double step_mesh(struct probe *probe)
{
    struct tk_mesh *mesh = probe->body->mesh;
    double sum = 0;
    tk_mesh_gather(mesh);
    for (int i = 0; i < mesh->length; i++)
        if (probe->shapes[0][i] != 0)
            sum += tk_mesh_read(mesh, &(struct tk_mesh_point){.count = 1,
                                                              .junction = {i},
                                                              .weight = {probe->shapes[0][i]}});
    tk_mesh_scatter(mesh);
    return sum;
}

/* Steps the drum and returns its momentum projected on the shape. Other modes are orthogonal. */
static double step(void *memory)
{
    struct probe *probe = memory;
    struct tk_drum_body *body = probe->body;
    if (body->mesh)
        return step_mesh(probe);
    tk_drum_body_step(body, 0);
    double momentum = probe->port * body->venting;
    for (int head = 0; head < 2 && probe->shapes[head]; head++) {
        const struct tk_grid *grid = &body->plan->heads[head].grid;
        double sum = 0;
        for (int i = 0; i < grid->length; i++)
            sum += (double)probe->shapes[head][i] * body->heads[head].pass.velocity[i];
        momentum += sum * probe->drum->heads[head].density_kg_m2 * tk_grid_cell_area(grid);
    }
    return momentum;
}

static float velocity_at(const void *memory, double x, double y)
{
    const struct tk_drum_body *body = memory;
    const struct tk_outline *outline = &body->plan->drum->outline;
    struct tk_spot spot = {.x_m = (2 * x - 1) * outline->half_width_m,
                           .y_m = (2 * y - 1) * outline->half_height_m};
    if (tk_outline_clearance(outline, spot) <= 0)
        return 0;
    if (body->mesh) {
        struct tk_mesh_point point = tk_mesh_point(body->mesh, (float)x, (float)y, 0);
        return tk_mesh_read(body->mesh, &point);
    }
    struct tk_head_patch patch;
    tk_grid_patch(&body->plan->heads[0].grid, spot, 0, &patch);
    return tk_patch_read(&patch, body->heads[0].pass.velocity);
}

/* Samples the head at a peak of the modal velocity, where other modes disturb it least. */
static void capture_shape(struct probe *probe, struct tk_measured_mode *measured)
{
    double previous = step(probe), now = step(probe);
    for (int left = 10000; left > 0 && !(now > 0 && now < previous); left--) {
        previous = now;
        now = step(probe);
    }
    if (probe->body->mesh)
        tk_mesh_gather(probe->body->mesh);
    tk_mode_sample_shape(velocity_at, probe->body, measured);
    if (probe->body->mesh)
        tk_mesh_scatter(probe->body->mesh);
}

bool tk_drum_measure(const struct tk_drum_plan *plan, const struct tk_drum_mode *mode,
                     struct tk_measured_mode *measured)
{
    struct probe probe = {.body = tk_drum_body_new(plan), .drum = plan->drum};
    bool started = probe.body && (probe.body->mesh ? start_mesh : start_heads)(&probe, mode);
    if (started) {
        capture_shape(&probe, measured);
        tk_mode_measure(step, &probe, plan->size.step_s, mode->hz, mode->decay_s, measured);
    }
    free(probe.shapes[0]);
    free(probe.shapes[1]);
    tk_drum_body_free(probe.body);
    return started;
}

static void name_mode(const struct tk_drum *drum, const struct tk_drum_mode *mode,
                      struct tk_analysed_mode *found)
{
    const struct tk_ideal_mode *ideal = &drum->modes[mode->ideal];
    if (mode->part == TK_PORT)
        snprintf(found->name, sizeof found->name, "port");
    else
        snprintf(found->name, sizeof found->name, "(%d,%d)%s", ideal->m, ideal->n,
                 mode->part == TK_LOWER_HEAD ? " lower" : "");
}

bool tk_drum_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_drum_plan *own = plan;
    const struct tk_drum *drum = own->drum;
    struct tk_drum_mode theory[TK_MOST_ANALYSED_MODES];
    analysis->scheme = tk_scheme_names[drum->scheme];
    analysis->pitch_hz = drum->pitch_hz;
    analysis->rate_hz = 1 / own->size.step_s;
    analysis->nodes = own->size.nodes;
    analysis->outline = drum->outline;
    analysis->count = tk_drum_modes(drum, theory, most);
    for (int i = 0; i < analysis->count; i++) {
        struct tk_analysed_mode *found = &analysis->modes[i];
        name_mode(drum, &theory[i], found);
        found->theory_hz = theory[i].hz;
        found->theory_decay_s = theory[i].decay_s;
        if (drum->kind == TK_KETTLE) { /* whose air load is set from that very theory */
            const struct tk_ideal_mode *ideal = &drum->modes[theory[i].ideal];
            found->theory_hz = theory[i].part == TK_BATTER_HEAD
                                   ? drum->pitch_hz * tk_measured_kettle_ratio(ideal->m, ideal->n)
                                   : NAN;
            found->theory_decay_s = NAN;
        }
        if (!tk_drum_measure(own, &theory[i], &found->measured))
            return false;
    }
    return true;
}
