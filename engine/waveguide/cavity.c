#include "engine/waveguide/cavity.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

#define HOLE_OUTPUT_GAIN 0.6f

static double face_area(const struct tk_cavity_design *design)
{
    return design->size_m[0] * design->size_m[1] * (design->shape == TK_MESH_CAN ? M_PI / 4 : 1);
}

static double cell_size(double rate_hz)
{
    return TK_AIR_M_PER_S * sqrt(3) / rate_hz;
}

struct tk_mesh_design tk_cavity_air(const struct tk_cavity_design *design, double rate_hz)
{
    struct tk_mesh_design air = {.shape = design->shape, .free_rim = true};
    for (int axis = 0; axis < 3; axis++)
        air.cells[axis] = fmax(1, round(design->size_m[axis] / cell_size(rate_hz)));
    tk_mesh_set_decay(&air,
                      &(struct tk_mesh_decay){.low_hz = 100,
                                              .low_s = design->decay_s,
                                              .high_hz = 2000,
                                              .high_s = design->decay_s / 3},
                      rate_hz);
    /* A mesh of pressures is the dual of one of velocities: its "mass" is V / (rho c^2). */
    double stiffness_pa = TK_AIR_KG_M3 * TK_AIR_M_PER_S * TK_AIR_M_PER_S;
    tk_mesh_set_mass(&air, face_area(design) * design->size_m[2] / stiffness_pa, rate_hz);
    return air;
}

double tk_cavity_wall_cost(const struct tk_mesh_design *wall, double rate_hz)
{
    return tk_mesh_cost(wall, rate_hz) + 5e-9 * wall->cells[0] * wall->cells[1] * rate_hz;
}

/* The junction of the air at a place from 0 to 1, or the nearest towards the axis. */
static int cell_at(const struct tk_mesh *air, double x, double y, double z)
{
    for (;;) {
        int cell = tk_mesh_index(air, (int)(x * 0.999 * air->size[0]),
                                 (int)(y * 0.999 * air->size[1]), (int)(z * 0.999 * air->size[2]));
        if (air->inside[cell])
            return cell;
        x += (0.5 - x) / 16;
        y += (0.5 - y) / 16;
    }
}

/* The plug of air in a hole of radius a is 1.7 a long. Flow that converges on one junction of a
 * wall already meets an inertance of 0.339 rho / h: the cubic lattice's Green's function and its
 * image. The rest is a port that ends in an inversion. */
static void open_hole(struct tk_cavity *cavity, double rate_hz)
{
    cavity->hole = cell_at(cavity->air, 0.7, 0.5, 0);
    if (cavity->design.hole_m > 0) {
        double plug = 1.7 / (M_PI * cavity->design.hole_m / 2);
        double inertance = TK_AIR_KG_M3 * fmax(plug - 0.339 / cell_size(rate_hz), plug / 20);
        cavity->hole_conductance = (float)(cavity->air->admittance / (2 * inertance * rate_hz));
    }
    cavity->hole_load_factor = 1 / (1 + cavity->hole_conductance);
}

struct tk_cavity *tk_cavity_new(const struct tk_cavity_design *design, double rate_hz,
                                enum tk_isa isa)
{
    struct tk_cavity *cavity = tk_allocate(1, sizeof *cavity);
    if (!cavity)
        return NULL;
    struct tk_mesh_design air = tk_cavity_air(design, rate_hz);
    cavity->design = *design;
    cavity->air = tk_mesh_new(&air, isa);
    if (!cavity->air) {
        free(cavity);
        return NULL;
    }
    open_hole(cavity, rate_hz);
    return cavity;
}

void tk_cavity_free(struct tk_cavity *cavity)
{
    if (!cavity)
        return;
    tk_mesh_free(cavity->air);
    free(cavity->patches);
    free(cavity);
}

/* Where a junction of a wall lies in the box around the cavity, from 0 to 1. */
static void locate(const struct tk_mesh *wall, enum tk_cavity_side side, int x, int y,
                   double place[3])
{
    double along = (x + 0.5) / wall->size[0], across = (y + 0.5) / wall->size[1];
    bool around = side == TK_CAVITY_AROUND;
    place[0] = around ? 0.5 + 0.5 * cos(2 * M_PI * across) : along;
    place[1] = around ? 0.5 + 0.5 * sin(2 * M_PI * across) : across;
    place[2] = around ? along : side == TK_CAVITY_BOTTOM;
}

/* 1 / distance to a point just above the top and off its centre, where multipoles are heard too. */
static double listener_weight(const double place[3])
{
    double x = place[0] - 0.85, y = place[1] - 0.7, z = 2 * place[2] + 0.2;
    return 0.3 / sqrt(x * x + y * y + z * z);
}

static double junction_area(const struct tk_cavity *cavity, const struct tk_mesh *wall,
                            enum tk_cavity_side side)
{
    const double *size_m = cavity->design.size_m;
    double area = size_m[0] * (side == TK_CAVITY_AROUND ? M_PI * size_m[2] : size_m[1]);
    return area / (wall->design.cells[0] * wall->design.cells[1]);
}

/* With walls of areas a and admittances Y before a junction of admittance Z, p = p0 + Z sum a v and
 * v = v0 - Y a p give p = (p0 + Z sum a v0) / (1 + Z sum Y a^2). */
static bool set_load_factors(struct tk_cavity *cavity)
{
    double *loads = calloc(cavity->air->length, sizeof *loads);
    if (!loads)
        return false;
    loads[cavity->hole] = cavity->hole_conductance;
    struct tk_cavity_patch *first = cavity->patches, *end = first + cavity->patch_count;
    for (struct tk_cavity_patch *patch = first; patch < end; patch++)
        loads[patch->cell] += (double)patch->pressure_gain * patch->velocity_gain * patch->count;
    cavity->hole_load_factor = (float)(1 / (1 + loads[cavity->hole]));
    loads[cavity->hole] = 0;
    for (struct tk_cavity_patch *patch = first; patch < end; patch++) {
        patch->load_factor = (float)(1 / (1 + loads[patch->cell]));
        loads[patch->cell] = 0;
    }
    free(loads);
    return true;
}

bool tk_cavity_add_wall(struct tk_cavity *cavity, struct tk_mesh *wall, enum tk_cavity_side side)
{
    size_t most = (size_t)cavity->patch_count + wall->span;
    struct tk_cavity_patch *patches = realloc(cavity->patches, most * sizeof *patches);
    if (!patches)
        return false;
    cavity->patches = patches;
    double area = junction_area(cavity, wall, side), place[3];
    int skipped_rings = side == TK_CAVITY_AROUND;
    struct tk_cavity_patch *last = NULL;
    for (int y = 0; y < wall->size[1]; y++)
        for (int x = skipped_rings; x < wall->size[0] - skipped_rings; x++) {
            int junction = tk_mesh_index(wall, x, y, 0);
            if (!wall->inside[junction])
                continue;
            locate(wall, side, x, y, place);
            int cell = cell_at(cavity->air, place[0], place[1], place[2]);
            float *velocity = &wall->junctions[junction];
            if (!last || last->cell != cell || last->velocities + last->count != velocity) {
                last = &patches[cavity->patch_count++];
                *last = (struct tk_cavity_patch){.velocities = velocity,
                                                 .cell = cell,
                                                 .pressure_gain =
                                                     (float)(area * cavity->air->admittance),
                                                 .velocity_gain = (float)(area * wall->admittance)};
            }
            last->output_gain +=
                ((float)(area * listener_weight(place)) - last->output_gain) / (float)++last->count;
        }
    return set_load_factors(cavity);
}

float tk_cavity_step(struct tk_cavity *cavity)
{
    const struct tk_cavity_patch *first = cavity->patches, *end = first + cavity->patch_count;
    float *pressures = cavity->air->junctions, *at_hole = &pressures[cavity->hole], outward = 0;
    tk_mesh_gather(cavity->air);
    for (const struct tk_cavity_patch *patch = first; patch < end; patch++) {
        float sum = 0;
        for (int i = 0; i < patch->count; i++)
            sum += patch->velocities[i];
        pressures[patch->cell] += patch->pressure_gain * sum;
        outward -= patch->output_gain * sum;
    }
    *at_hole =
        cavity->hole_load_factor * (*at_hole + 2 * cavity->hole_conductance * cavity->hole_wave);
    for (const struct tk_cavity_patch *patch = first; patch < end; patch++) {
        float change = patch->velocity_gain * (pressures[patch->cell] *= patch->load_factor);
        for (int i = 0; i < patch->count; i++)
            patch->velocities[i] -= change;
    }
    float hole_flow = cavity->hole_conductance * (*at_hole - 2 * cavity->hole_wave);
    cavity->hole_wave = cavity->air->filters.gain * (cavity->hole_wave - *at_hole);
    tk_mesh_scatter(cavity->air);
    return outward + HOLE_OUTPUT_GAIN * hole_flow / cavity->air->admittance;
}

void tk_cavity_rest(struct tk_cavity *cavity)
{
    tk_mesh_rest(cavity->air);
    cavity->hole_wave = 0;
}
