/* Building a mesh: which junctions lie inside its shape, and the filters that fit its rim. */
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/waveguide/mesh.h"

static int round_up_to_lanes(int count)
{
    return (count + TK_MAX_LANES - 1) / TK_MAX_LANES * TK_MAX_LANES;
}

static bool is_round(const struct tk_mesh *mesh, int axis)
{
    return axis < 2 && (mesh->design.shape == TK_MESH_CIRCLE || mesh->design.shape == TK_MESH_CAN);
}

/* Cells from the centre of the shape. */
static double coordinate(const struct tk_mesh *mesh, int junction, int axis)
{
    int along = (junction - mesh->origin) / mesh->stride[axis] % (mesh->size[axis] + 1);
    return along - (mesh->size[axis] - 1) / 2.0;
}

/* Cells from the centre to the rim, on the line through a junction. */
static double distance_to_rim(const struct tk_mesh *mesh, int junction, int axis)
{
    double half = mesh->design.cells[axis] / 2;
    if (!is_round(mesh, axis))
        return half;
    double across = coordinate(mesh, junction, 1 - axis);
    return sqrt(fmax(0, half * half - across * across));
}

static bool lies_inside(const struct tk_mesh *mesh, int junction)
{
    double margin = mesh->design.free_rim ? 0 : tk_mesh_margin(&mesh->design) - 1e-9;
    for (int axis = 0; axis < mesh->port_count / 2; axis++) {
        double from_centre = fabs(coordinate(mesh, junction, axis));
        if (from_centre > mesh->size[axis] / 2.0 ||
            (is_round(mesh, axis) && distance_to_rim(mesh, junction, axis) - from_centre < margin))
            return false;
    }
    return true;
}

/* Ports 2 a and 2 a + 1 lead up and down axis a. */
static int neighbour_offset(const struct tk_mesh *mesh, int port)
{
    return port % 2 ? -mesh->stride[port / 2] : mesh->stride[port / 2];
}

/* The unit delays are in place: the two ends of a link swap storage on alternate steps. */
static struct tk_mesh_port port_of(const struct tk_mesh *mesh, int junction, int port)
{
    int own = port * mesh->length + junction;
    int neighbours = (port ^ 1) * mesh->length + junction + neighbour_offset(mesh, port);
    return (struct tk_mesh_port){.junction = junction, .cell = {own, neighbours}};
}

/* Rows and layers are separated by one guard junction, which stays at zero. */
static bool init_junctions(struct tk_mesh *mesh)
{
    int dimensions = tk_mesh_dimensions(&mesh->design);
    mesh->port_count = 2 * dimensions;
    for (int axis = 0; axis < 3; axis++) {
        mesh->size[axis] = tk_mesh_junctions_along(&mesh->design, axis);
        mesh->stride[axis] = axis ? mesh->stride[axis - 1] * (mesh->size[axis - 1] + 1) : 1;
    }
    int used = mesh->stride[dimensions - 1] * mesh->size[dimensions - 1];
    mesh->origin = round_up_to_lanes(mesh->stride[dimensions - 1]);
    mesh->span = round_up_to_lanes(used);
    mesh->length = mesh->span + 2 * mesh->origin;
    mesh->inside = tk_allocate(mesh->length, sizeof(bool));
    mesh->junctions = tk_allocate(mesh->length, sizeof(float));
    mesh->waves = tk_allocate((size_t)mesh->length * mesh->port_count, sizeof(float));
    if (!mesh->inside || !mesh->junctions || !mesh->waves)
        return false;
    for (int i = mesh->origin; i < mesh->origin + used; i++)
        mesh->inside[i] = lies_inside(mesh, i);
    return true;
}

/* Counts the ports of the rim, and lists them once mesh->rim is allocated. */
static void find_rim(struct tk_mesh *mesh)
{
    int ports = mesh->design.shape == TK_MESH_CYLINDER ? 2 : mesh->port_count;
    mesh->rim_count = 0;
    for (int port = 0; port < ports; port++)
        for (int i = mesh->origin; i < mesh->origin + mesh->span; i++) {
            if (!mesh->inside[i] || mesh->inside[i + neighbour_offset(mesh, port)])
                continue;
            if (mesh->rim)
                mesh->rim[mesh->rim_count] = port_of(mesh, i, port);
            mesh->rim_count++;
        }
}

static bool init_ports(struct tk_mesh *mesh)
{
    find_rim(mesh);
    mesh->seam_count = mesh->design.shape == TK_MESH_CYLINDER ? 2 * mesh->size[0] : 0;
    mesh->rim = tk_allocate(mesh->rim_count + mesh->seam_count + 1, sizeof *mesh->rim);
    if (!mesh->rim)
        return false;
    find_rim(mesh);
    mesh->seam = mesh->rim + mesh->rim_count;
    for (int i = 0; i < mesh->seam_count; i += 2) {
        mesh->seam[i] = port_of(mesh, tk_mesh_index(mesh, i / 2, mesh->size[1] - 1, 0), 2);
        mesh->seam[i + 1] = port_of(mesh, tk_mesh_index(mesh, i / 2, 0, 0), 3);
    }
    return true;
}

/* A port's reflection loss at which every mode decays by one neper a step. By Rellich's
 * identity, the squared slope of any mode at a clamped rim, weighted by x.n, integrates to 2 k^2
 * times the integral of its square. The ports along an axis are |n| a cell, and feel |n| of the
 * slope. */
static double loss_weight(const struct tk_mesh *mesh, int junction, int axis)
{
    if (!is_round(mesh, axis))
        return mesh->design.cells[axis];
    double radius = mesh->design.cells[0] / 2;
    double along = distance_to_rim(mesh, junction, axis) / radius;
    double across = fabs(coordinate(mesh, junction, 1 - axis)) / radius;
    return 2 * radius / (pow(along, 3) + pow(across, 3));
}

/* A clamped rim that lies d cells from a junction is a delay of 2 d steps. The port is one of
 * them; the first allpass makes up what the lowpass leaves. */
static void fit_port(struct tk_mesh *mesh, int index)
{
    struct tk_rim *filters = &mesh->filters;
    int junction = mesh->rim[index].junction, port = mesh->rim[index].cell[0] / mesh->length;
    int axis = port / 2;
    double delay = 0;
    if (!mesh->design.free_rim) {
        double outward = (port % 2 ? -1 : 1) * coordinate(mesh, junction, axis);
        delay = 2 * (distance_to_rim(mesh, junction, axis) - outward) - 1;
        delay = fmax(0, delay - filters->lowpass[index]);
    }
    filters->coefficients[index] = (float)((1 - delay) / (1 + delay));
    for (int i = 0; i < mesh->design.allpass_count; i++)
        filters->coefficients[(i + 1) * filters->count + index] = (float)mesh->design.allpass[i];
    mesh->filtered |= delay > 1e-6;
}

static bool init_rim_filters(struct tk_mesh *mesh)
{
    const struct tk_mesh_design *design = &mesh->design;
    struct tk_rim *filters = &mesh->filters;
    int count = filters->count = round_up_to_lanes(mesh->rim_count + !mesh->rim_count);
    filters->section_count = 1 + design->allpass_count;
    filters->waves = tk_allocate((size_t)count * (4 + 2 * filters->section_count), sizeof(float));
    if (!filters->waves)
        return false;
    filters->previous = filters->waves + count;
    filters->loss_weight = filters->previous + count;
    filters->lowpass = filters->loss_weight + count;
    filters->states = filters->lowpass + count;
    filters->coefficients = filters->states + count * filters->section_count;
    mesh->filtered = design->integer || design->allpass_count > 0;
    mesh->largest_loss_weight = 1;
    for (int i = 0; design->integer && i < mesh->rim_count; i++) {
        int axis = mesh->rim[i].cell[0] / mesh->length / 2;
        filters->loss_weight[i] = (float)loss_weight(mesh, mesh->rim[i].junction, axis);
        mesh->largest_loss_weight = fmaxf(mesh->largest_loss_weight, filters->loss_weight[i]);
        /* The filter (1 - b) + b/z loses b (1 - b) (1 - cos w) nepers: most at b = 1/2. */
        filters->lowpass[i] =
            (float)(0.5 - sqrt(fmax(0, 0.25 - filters->loss_weight[i] * design->high_loss)));
    }
    for (int i = 0; i < mesh->rim_count; i++)
        fit_port(mesh, i);
    return true;
}

/* The junction of section 1.4, with the dashpot as one more impedance. */
static void init_kernels(struct tk_mesh *mesh, enum tk_isa isa)
{
    double dashpot = tk_mesh_dashpot(&mesh->design), total = mesh->port_count + dashpot;
    mesh->admittance = (float)(1 / (total * mesh->design.impedance));
    for (int parity = 0; parity < 2; parity++) {
        struct tk_junctions *pass = &mesh->pass[parity];
        *pass = (struct tk_junctions){.count = mesh->span,
                                      .port_count = mesh->port_count,
                                      .values = mesh->junctions + mesh->origin,
                                      .share = (float)(2 / total)};
        /* From the rounded share, so that the gain at DC is exactly 1. */
        pass->feedback = (float)fmax(0, 1 - (double)pass->share * mesh->port_count / 2);
        for (int port = 0; port < mesh->port_count; port++)
            pass->ports[port] = mesh->waves + port_of(mesh, mesh->origin, port).cell[parity];
    }
    bool integer = mesh->design.integer;
    mesh->gather =
        integer ? TK_KERNEL(tk_junctions_gather_integer, isa) : TK_KERNEL(tk_junctions_gather, isa);
    mesh->scatter = integer ? TK_KERNEL(tk_junctions_scatter_integer, isa)
                            : TK_KERNEL(tk_junctions_scatter, isa);
    mesh->filter = TK_KERNEL(tk_rim_filter, isa);
}

struct tk_mesh *tk_mesh_new(const struct tk_mesh_design *design, enum tk_isa isa)
{
    struct tk_mesh *mesh = tk_allocate(1, sizeof *mesh);
    if (!mesh)
        return NULL;
    mesh->design = *design;
    if (!init_junctions(mesh) || !init_ports(mesh) || !init_rim_filters(mesh)) {
        tk_mesh_free(mesh);
        return NULL;
    }
    init_kernels(mesh, isa);
    tk_mesh_damp(mesh, 0);
    tk_mesh_rest(mesh);
    return mesh;
}

void tk_mesh_free(struct tk_mesh *mesh)
{
    if (!mesh)
        return;
    free(mesh->inside);
    free(mesh->junctions);
    free(mesh->waves);
    free(mesh->rim);
    free(mesh->filters.waves);
    free(mesh);
}
