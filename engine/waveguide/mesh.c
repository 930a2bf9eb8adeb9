/* Stepping a mesh, and its inputs and outputs. */
#include "engine/waveguide/mesh.h"

#include <math.h>
#include <string.h>

#define INTEGER_LIMIT 0x1p29f /* headroom for the sum of a junction's four waves */

static int32_t to_integer(float value)
{
    float limited = value < INTEGER_LIMIT ? value : INTEGER_LIMIT;
    return (int32_t)lrintf(limited > -INTEGER_LIMIT ? limited : -INTEGER_LIMIT);
}

/* The two junctions on either side of a place along one axis, and the share of the second. */
static float interpolation_pair(const struct tk_mesh *mesh, int axis, float place, int pair[2])
{
    int size = mesh->size[axis];
    bool wraps = mesh->design.shape == TK_MESH_CYLINDER && axis == 1;
    bool fitted = !wraps && !mesh->design.free_rim && axis < mesh->port_count / 2;
    float extent = fitted ? (float)mesh->design.cells[axis] : (float)size;
    float at = (place - 0.5f) * extent + (float)(size - 1) / 2;
    if (!wraps && !fitted)
        at = fmaxf(0, fminf(at, (float)(size - 1)));
    int below = (int)floorf(at);
    pair[0] = wraps ? (below + size) % size : below;
    pair[1] = wraps ? (below + 1) % size : below + 1;
    return at - (float)below;
}

struct tk_mesh_point tk_mesh_point(const struct tk_mesh *mesh, float x, float y, float z)
{
    int pairs[3][2];
    float shares[3] = {interpolation_pair(mesh, 0, x, pairs[0]),
                       interpolation_pair(mesh, 1, y, pairs[1]),
                       interpolation_pair(mesh, 2, z, pairs[2])};
    struct tk_mesh_point point = {0};
    for (int corner = 0; corner < 8; corner++) {
        float weight = 1;
        int junction = mesh->origin;
        for (int axis = 0; axis < 3; axis++) {
            int side = corner >> axis & 1, along = pairs[axis][side];
            bool exists = along >= 0 && along < mesh->size[axis];
            weight *= !exists ? 0 : side ? shares[axis] : 1 - shares[axis];
            junction += along * mesh->stride[axis];
        }
        if (weight > 0 && mesh->inside[junction]) {
            point.junction[point.count] = junction;
            point.weight[point.count++] = weight;
            point.admittance += weight * weight * mesh->admittance;
        }
    }
    return point;
}

void tk_mesh_gather(struct tk_mesh *mesh)
{
    mesh->gather(&mesh->pass[mesh->parity]);
}

float tk_mesh_read(const struct tk_mesh *mesh, const struct tk_mesh_point *point)
{
    float sum = 0;
    if (mesh->design.integer) {
        for (int i = 0; i < point->count; i++)
            sum += point->weight[i] * (float)mesh->integer_sums[point->junction[i]];
        return sum / (2 * TK_MESH_UNITS);
    }
    for (int i = 0; i < point->count; i++)
        sum += point->weight[i] * mesh->junctions[point->junction[i]];
    return sum;
}

void tk_mesh_push(struct tk_mesh *mesh, const struct tk_mesh_point *point, float force_n)
{
    for (int i = 0; i < point->count; i++) {
        float change = point->weight[i] * mesh->admittance * force_n;
        if (mesh->design.integer) {
            int32_t *sum = &mesh->integer_sums[point->junction[i]];
            *sum = (int32_t)((uint32_t)*sum + (uint32_t)to_integer(2 * TK_MESH_UNITS * change));
        } else {
            mesh->junctions[point->junction[i]] += change;
        }
    }
}

/* Every wave that leaves the shape is taken out of its cell, so the junctions outside never move
 * and the kernels need no mask. */
static float take(float *cell)
{
    float wave = *cell;
    *cell = 0;
    return wave;
}

static void reflect(struct tk_mesh *mesh, int now)
{
    const struct tk_mesh_port *rim = mesh->rim;
    float *waves = mesh->waves, *filtered = mesh->filters.waves;
    float sign = mesh->design.free_rim ? 1 : -1;
    if (!mesh->filtered) {
        for (int i = 0; i < mesh->rim_count; i++)
            waves[rim[i].cell[!now]] = sign * take(&waves[rim[i].cell[now]]);
        return;
    }
    for (int i = 0; i < mesh->rim_count; i++)
        filtered[i] = take(&waves[rim[i].cell[now]]);
    mesh->filter(&mesh->filters);
    for (int i = 0; i < mesh->rim_count; i++)
        waves[rim[i].cell[!now]] = sign * filtered[i];
}

static void reflect_integer(struct tk_mesh *mesh, int now)
{
    for (int i = 0; i < mesh->rim_count; i++) {
        int32_t *cell = &mesh->integer_waves[mesh->rim[i].cell[now]];
        mesh->filters.waves[i] = (float)*cell;
        *cell = 0;
    }
    mesh->filter(&mesh->filters);
    for (int i = 0; i < mesh->rim_count; i++)
        mesh->integer_waves[mesh->rim[i].cell[!now]] = -to_integer(mesh->filters.waves[i]);
}

/* The paper leaves open which two ports are rounded up. If they are always the same, their bias
 * accumulates in a null mode (opposite waves in rows and columns) until it overflows. So the
 * axes take turns at random. */
static void scatter_integer(struct tk_mesh *mesh, int now)
{
    struct tk_junctions pass = mesh->pass[now];
    int turn = (int)(tk_noise_bits(&mesh->rounding) >> 30) & 2;
    for (int port = 0; port < 4; port++)
        pass.ports[port] = mesh->pass[now].ports[port ^ turn];
    mesh->scatter(&pass);
}

void tk_mesh_scatter(struct tk_mesh *mesh)
{
    int now = mesh->parity;
    if (mesh->design.integer) {
        scatter_integer(mesh, now);
        reflect_integer(mesh, now);
    } else {
        mesh->scatter(&mesh->pass[now]);
        reflect(mesh, now);
    }
    for (int i = 0; i < mesh->seam_count; i++)
        mesh->waves[mesh->seam[i ^ 1].cell[!now]] = take(&mesh->waves[mesh->seam[i].cell[now]]);
    mesh->parity = !now;
}

/* A gain g in every delay replaces z by z / g, which scales the radius of every pole by g. */
void tk_mesh_damp(struct tk_mesh *mesh, float nepers)
{
    float loss = (float)mesh->design.loss + nepers;
    mesh->pass[0].gain = mesh->pass[1].gain = mesh->filters.gain = expf(-loss);
    mesh->filters.loss = fminf(loss, 0.8f / mesh->largest_loss_weight);
}

void tk_mesh_rest(struct tk_mesh *mesh)
{
    const struct tk_rim *filters = &mesh->filters;
    memset(mesh->waves, 0, sizeof(float) * mesh->length * mesh->port_count);
    memset(mesh->junctions, 0, sizeof(float) * mesh->length);
    memset(filters->previous, 0, sizeof(float) * filters->count);
    memset(filters->states, 0, sizeof(float) * filters->count * filters->section_count);
    mesh->parity = 0;
    mesh->rounding = tk_noise_seeded(0);
}

double tk_mesh_energy(const struct tk_mesh *mesh, double rate_hz)
{
    double sum = 0;
    for (int i = 0; i < mesh->length * mesh->port_count; i++) {
        double wave = mesh->design.integer ? (double)mesh->integer_waves[i] : mesh->waves[i];
        sum += wave * wave;
    }
    const struct tk_rim *filters = &mesh->filters;
    for (int i = 0; i < filters->count * filters->section_count; i++) {
        double state = filters->states[i], a = filters->coefficients[i];
        if (fabs(a) < 1)
            sum += state * state / (1 - a * a);
    }
    double unit = mesh->design.integer ? 1 / TK_MESH_UNITS : 1;
    return sum * unit * unit * mesh->design.impedance / rate_hz;
}
