#include "engine/analysis/bell3d_air.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

/* A cell at the edge of the domain. A spherical wave from the mouth, at a distance r, has the
 * velocity p + (1/r) int p dt: Bayliss and Turkel's first condition. A wall of that admittance
 * absorbs it at every frequency, and is passive. */
struct boundary_cell {
    int cell;
    double area;      /* projected towards the mouth; in the throat, the true area */
    double curvature; /* 1 / r; 0 in the throat */
    double inflow;    /* the flow that comes in, besides -area * p */
    double previous;  /* the pressure one step ago */
};

struct tk_bell3d_air {
    int rings, slabs; /* a cell's index is slab * rings + ring */
    const double *radii;
    float *pressures, *pressure_gain; /* the gain is Courant number / volume */
    float *axial, *axial_areas;       /* flows through each cell's faces towards the throat */
    float *radial, *radial_areas;     /* and towards the axis */
    struct boundary_cell *boundary;
    int boundary_count;
};

static double ring_area(int ring, double within)
{
    double outer = fmin(fmax(within, ring), ring + 1);
    return M_PI * (outer * outer - ring * ring);
}

static double slice_radius(const struct tk_bell3d_air *air, int slab, int slice)
{
    const double *ends = air->radii + slab * TK_BELL3D_SLICES + slice;
    return (ends[0] + ends[1]) / 2;
}

/* A cell that the wall cuts keeps only its part inside the bell. */
static bool in_bell(const struct tk_bell3d_air *air, int slab, int ring)
{
    for (int i = 0; slab < air->slabs / 2 && i <= TK_BELL3D_SLICES; i++)
        if (air->radii[slab * TK_BELL3D_SLICES + i] > ring + 1e-6)
            return true;
    return false;
}

static double axial_area(const struct tk_bell3d_air *air, int slab, int ring)
{
    bool behind = in_bell(air, slab - 1, ring), ahead = in_bell(air, slab, ring);
    if (!behind && !ahead)
        return ring_area(ring, INFINITY);
    return ring_area(ring, air->radii[slab * TK_BELL3D_SLICES]);
}

static double radial_area(const struct tk_bell3d_air *air, int slab, int ring)
{
    if (!in_bell(air, slab, ring - 1))
        return 2 * M_PI * ring;
    int open = 0;
    for (int i = 0; i < TK_BELL3D_SLICES; i++)
        open += slice_radius(air, slab, i) > ring + 1e-6;
    return 2 * M_PI * ring * open / TK_BELL3D_SLICES;
}

/* By Gershgorin's theorem the scheme is stable if no cell's faces add up to more than
 * 2 / Courant^2 times its volume, so slivers are given that much. */
static double volume(const struct tk_bell3d_air *air, int slab, int ring)
{
    if (!in_bell(air, slab, ring))
        return ring_area(ring, INFINITY);
    double sum = 0;
    for (int i = 0; i < TK_BELL3D_SLICES; i++)
        sum += ring_area(ring, slice_radius(air, slab, i)) / TK_BELL3D_SLICES;
    int cell = slab * air->rings + ring;
    double faces = (double)air->axial_areas[cell] + air->axial_areas[cell + air->rings] +
                   air->radial_areas[cell] + air->radial_areas[cell + 1];
    return fmax(fmax(sum, 1e-9), 0.51 * TK_BELL3D_COURANT * TK_BELL3D_COURANT * faces);
}

static void add_boundary_cell(struct tk_bell3d_air *air, int slab, int ring)
{
    bool end = slab == 0 || slab == air->slabs - 1, side = ring == air->rings - 1;
    if (!end && !side)
        return;
    struct boundary_cell *boundary_cell = &air->boundary[air->boundary_count++];
    boundary_cell->cell = slab * air->rings + ring;
    if (slab == 0 && in_bell(air, slab, ring)) {
        boundary_cell->area = ring_area(ring, air->radii[0]);
        return;
    }
    double along = fabs(slab + 0.5 - air->rings), distance = hypot(along, ring + 0.5);
    boundary_cell->curvature = 1 / distance;
    boundary_cell->area =
        (end * ring_area(ring, INFINITY) * along + side * 2 * M_PI * air->rings * (ring + 0.5)) /
        distance;
}

static void build_grid(struct tk_bell3d_air *air)
{
    int cells = air->slabs * air->rings;
    for (int cell = 0; cell < cells; cell++) {
        int slab = cell / air->rings, ring = cell % air->rings;
        air->axial_areas[cell] = slab ? (float)axial_area(air, slab, ring) : 0;
        air->radial_areas[cell] = ring ? (float)radial_area(air, slab, ring) : 0;
    }
    for (int cell = 0; cell < cells; cell++) {
        int slab = cell / air->rings, ring = cell % air->rings;
        air->pressure_gain[cell] = (float)(TK_BELL3D_COURANT / volume(air, slab, ring));
        add_boundary_cell(air, slab, ring);
    }
}

struct tk_bell3d_air *tk_bell3d_air_new(int domain_radius, const double *radii)
{
    struct tk_bell3d_air *air = tk_allocate(1, sizeof *air);
    if (!air)
        return NULL;
    size_t length =
        (size_t)(2 * domain_radius + 1) * domain_radius; /* with the faces after the last slab */
    *air = (struct tk_bell3d_air){
        .rings = domain_radius,
        .slabs = 2 * domain_radius,
        .radii = radii,
        .pressures = tk_allocate(6 * length, sizeof(float)),
        .boundary = tk_allocate(4 * (size_t)domain_radius, sizeof(struct boundary_cell))};
    if (!air->pressures || !air->boundary) {
        tk_bell3d_air_free(air);
        return NULL;
    }
    air->pressure_gain = air->pressures + length;
    air->axial = air->pressure_gain + length;
    air->axial_areas = air->axial + length;
    air->radial = air->axial_areas + length;
    air->radial_areas = air->radial + length;
    build_grid(air);
    return air;
}

void tk_bell3d_air_free(struct tk_bell3d_air *air)
{
    if (!air)
        return;
    free(air->pressures);
    free(air->boundary);
    free(air);
}

static void propagate(const struct tk_bell3d_air *air)
{
    int rings = air->rings, cells = air->slabs * rings;
    const float courant = (float)TK_BELL3D_COURANT;
    float *p = air->pressures, *axial = air->axial, *radial = air->radial;
    for (int i = 0; i < cells; i++) {
        axial[i + rings] += courant * air->axial_areas[i + rings] * (p[i] - p[i + rings]);
        radial[i + 1] += courant * air->radial_areas[i + 1] * (p[i] - p[i + 1]);
    }
    for (int i = 0; i < cells; i++)
        p[i] +=
            air->pressure_gain[i] * ((axial[i] - axial[i + rings]) + (radial[i] - radial[i + 1]));
}

double tk_bell3d_air_step(struct tk_bell3d_air *air, double incident)
{
    propagate(air);
    double force = 0, throat = 0;
    for (struct boundary_cell *at = air->boundary; at < air->boundary + air->boundary_count; at++) {
        if (at->curvature == 0)
            at->inflow = 2 * incident * at->area;
        double pressure_gain = air->pressure_gain[at->cell], half = pressure_gain * at->area / 2;
        double pressure =
            (air->pressures[at->cell] + pressure_gain * at->inflow - half * at->previous) /
            (1 + half);
        if (at->curvature == 0) {
            force += at->area * (pressure + at->previous) / 2;
            throat += at->area;
        }
        at->inflow -= TK_BELL3D_COURANT * at->area * at->curvature * pressure;
        at->previous = pressure;
        air->pressures[at->cell] = (float)pressure;
    }
    return force / throat;
}
