#include "engine/analysis/membrane_modes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/membrane/grid_body.h"

#define SMALL_AMPLITUDE 1e-3f

struct probe {
    struct tk_grid_body *body;
    const struct tk_drum *drum;
    float *shape; /* a weight for each index of the grid or the mesh */
};

static bool start_grid(struct probe *probe, const struct tk_drum_mode *mode)
{
    const struct tk_grid *grid = &probe->body->plan->head.grid;
    if (!(probe->shape = tk_allocate(grid->length, sizeof(float))))
        return false;
    tk_grid_sample(grid, &probe->drum->modes[mode->ideal], probe->shape, NULL);
    for (int i = 0; i < grid->length; i++)
        tk_head_nudge(&probe->body->head, i, SMALL_AMPLITUDE * probe->shape[i]);
    return true;
}

static bool start_mesh(struct probe *probe, const struct tk_drum_mode *mode)
{
    struct tk_mesh *mesh = probe->body->mesh;
    const struct tk_outline *outline = &probe->drum->outline;
    float *shape = probe->shape = tk_allocate(mesh->length, sizeof(float));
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
        if (probe->shape[i] != 0)
            sum += tk_mesh_read(
                mesh,
                &(struct tk_mesh_point){.count = 1, .junction = {i}, .weight = {probe->shape[i]}});
    tk_mesh_scatter(mesh);
    return sum;
}

/* Steps the head and returns its momentum projected on the shape. Other modes are orthogonal. */
static double step(void *memory)
{
    struct probe *probe = memory;
    struct tk_grid_body *body = probe->body;
    if (body->mesh)
        return step_mesh(probe);
    float sound;
    tk_grid_body_type.step(body, NULL, (float *[]){&sound, &sound}, 1);
    double sum = 0;
    for (int i = 0; i < body->plan->head.grid.length; i++)
        sum += (double)probe->shape[i] * body->head.pass.velocity[i];
    return sum;
}

static float velocity_at(const void *memory, double x, double y)
{
    const struct tk_grid_body *body = memory;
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
    tk_grid_patch(&body->plan->head.grid, spot, 0, &patch);
    return tk_patch_read(&patch, body->head.pass.velocity);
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

bool tk_grid_measure(const struct tk_grid_plan *plan, const struct tk_drum_mode *mode,
                     struct tk_measured_mode *measured)
{
    struct probe probe = {.body = tk_grid_body_type.create(&plan->struck, 0), .drum = plan->drum};
    bool started = probe.body && (probe.body->mesh ? start_mesh : start_grid)(&probe, mode);
    if (started) {
        capture_shape(&probe, measured);
        tk_mode_measure(step, &probe, plan->size.step_s, mode->hz, mode->decay_s, measured);
    }
    free(probe.shape);
    if (probe.body)
        tk_grid_body_type.destroy(probe.body);
    return started;
}

void tk_name_drum_mode(const struct tk_drum *drum, const struct tk_drum_mode *mode,
                       struct tk_analysed_mode *found)
{
    const struct tk_ideal_mode *ideal = &drum->modes[mode->ideal];
    if (mode->part == TK_PORT)
        snprintf(found->name, sizeof found->name, "port");
    else
        snprintf(found->name, sizeof found->name, "(%d,%d)%s", ideal->m, ideal->n,
                 mode->part == TK_LOWER_HEAD ? " lower" : "");
}

bool tk_membrane_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_grid_plan *own = plan;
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
        tk_name_drum_mode(drum, &theory[i], found);
        found->theory_hz = theory[i].hz;
        found->theory_decay_s = theory[i].decay_s;
        if (!tk_grid_measure(own, &theory[i], &found->measured))
            return false;
    }
    return true;
}
