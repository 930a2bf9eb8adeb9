#include "engine/analysis/bell3d_air.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

/* A cell at the edge of the room. A spherical wave from the mouth, at a distance r, has the
 * velocity p + (1/r) int p dt: Bayliss and Turkel's first condition. A wall that yields so absorbs
 * it at every frequency, and is passive. */
struct outlet {
    int cell;
    double area;   /* as the mouth sees it; the throat's true one */
    double curve;  /* 1 / r; 0 in the throat */
    double inflow; /* the flow that comes in, besides -area * p */
    double former; /* pressure */
};

struct tk_field {
    int rings, slabs; /* a cell's index is slab * rings + ring */
    const double *radii;
    float *pressures, *squash;    /* squash is the Courant number over the volume */
    float *axial, *axial_areas;   /* flows through each cell's faces towards the throat */
    float *radial, *radial_areas; /* and towards the axis */
    struct outlet *outlets;
    int outlet_count;
};

static double ring_area(int ring, double within)
{
    double outer = fmin(fmax(within, ring), ring + 1);
    return M_PI * (outer * outer - ring * ring);
}

static double slice_radius(const struct tk_field *field, int slab, int slice)
{
    const double *ends = field->radii + slab * TK_FIELD_SLICES + slice;
    return (ends[0] + ends[1]) / 2;
}

/* A cell that the wall cuts keeps only its part inside the bell. */
static bool in_bell(const struct tk_field *field, int slab, int ring)
{
    for (int i = 0; slab < field->slabs / 2 && i <= TK_FIELD_SLICES; i++)
        if (field->radii[slab * TK_FIELD_SLICES + i] > ring + 1e-6)
            return true;
    return false;
}

static double axial_area(const struct tk_field *field, int slab, int ring)
{
    bool behind = in_bell(field, slab - 1, ring), ahead = in_bell(field, slab, ring);
    if (!behind && !ahead)
        return ring_area(ring, INFINITY);
    return ring_area(ring, field->radii[slab * TK_FIELD_SLICES]);
}

static double radial_area(const struct tk_field *field, int slab, int ring)
{
    if (!in_bell(field, slab, ring - 1))
        return 2 * M_PI * ring;
    int open = 0;
    for (int i = 0; i < TK_FIELD_SLICES; i++)
        open += slice_radius(field, slab, i) > ring + 1e-6;
    return 2 * M_PI * ring * open / TK_FIELD_SLICES;
}

/* By Gershgorin's theorem the scheme is stable if no cell's faces add up to more than
 * 2 / Courant^2 times its volume, so slivers are given that much. */
static double volume(const struct tk_field *field, int slab, int ring)
{
    if (!in_bell(field, slab, ring))
        return ring_area(ring, INFINITY);
    double sum = 0;
    for (int i = 0; i < TK_FIELD_SLICES; i++)
        sum += ring_area(ring, slice_radius(field, slab, i)) / TK_FIELD_SLICES;
    int cell = slab * field->rings + ring;
    double faces = (double)field->axial_areas[cell] + field->axial_areas[cell + field->rings] +
                   field->radial_areas[cell] + field->radial_areas[cell + 1];
    return fmax(fmax(sum, 1e-9), 0.51 * TK_FIELD_COURANT * TK_FIELD_COURANT * faces);
}

static void add_outlet(struct tk_field *field, int slab, int ring)
{
    bool end = slab == 0 || slab == field->slabs - 1, side = ring == field->rings - 1;
    if (!end && !side)
        return;
    struct outlet *outlet = &field->outlets[field->outlet_count++];
    outlet->cell = slab * field->rings + ring;
    if (slab == 0 && in_bell(field, slab, ring)) {
        outlet->area = ring_area(ring, field->radii[0]);
        return;
    }
    double along = fabs(slab + 0.5 - field->rings), distance = hypot(along, ring + 0.5);
    outlet->curve = 1 / distance;
    outlet->area =
        (end * ring_area(ring, INFINITY) * along + side * 2 * M_PI * field->rings * (ring + 0.5)) /
        distance;
}

static void lay_out(struct tk_field *field)
{
    int cells = field->slabs * field->rings;
    for (int cell = 0; cell < cells; cell++) {
        int slab = cell / field->rings, ring = cell % field->rings;
        field->axial_areas[cell] = slab ? (float)axial_area(field, slab, ring) : 0;
        field->radial_areas[cell] = ring ? (float)radial_area(field, slab, ring) : 0;
    }
    for (int cell = 0; cell < cells; cell++) {
        int slab = cell / field->rings, ring = cell % field->rings;
        field->squash[cell] = (float)(TK_FIELD_COURANT / volume(field, slab, ring));
        add_outlet(field, slab, ring);
    }
}

struct tk_field *tk_field_new(int reach, const double *radii)
{
    struct tk_field *field = tk_allocate(1, sizeof *field);
    if (!field)
        return NULL;
    size_t length = (size_t)(2 * reach + 1) * reach; /* with the faces after the last slab */
    *field = (struct tk_field){.rings = reach,
                               .slabs = 2 * reach,
                               .radii = radii,
                               .pressures = tk_allocate(6 * length, sizeof(float)),
                               .outlets = tk_allocate(4 * (size_t)reach, sizeof(struct outlet))};
    if (!field->pressures || !field->outlets) {
        tk_field_free(field);
        return NULL;
    }
    field->squash = field->pressures + length;
    field->axial = field->squash + length;
    field->axial_areas = field->axial + length;
    field->radial = field->axial_areas + length;
    field->radial_areas = field->radial + length;
    lay_out(field);
    return field;
}

void tk_field_free(struct tk_field *field)
{
    if (!field)
        return;
    free(field->pressures);
    free(field->outlets);
    free(field);
}

static void propagate(const struct tk_field *field)
{
    int rings = field->rings, cells = field->slabs * rings;
    const float courant = (float)TK_FIELD_COURANT;
    float *p = field->pressures, *axial = field->axial, *radial = field->radial;
    for (int i = 0; i < cells; i++) {
        axial[i + rings] += courant * field->axial_areas[i + rings] * (p[i] - p[i + rings]);
        radial[i + 1] += courant * field->radial_areas[i + 1] * (p[i] - p[i + 1]);
    }
    for (int i = 0; i < cells; i++)
        p[i] += field->squash[i] * ((axial[i] - axial[i + rings]) + (radial[i] - radial[i + 1]));
}

double tk_field_step(struct tk_field *field, double arriving)
{
    propagate(field);
    double force = 0, throat = 0;
    for (struct outlet *at = field->outlets; at < field->outlets + field->outlet_count; at++) {
        if (at->curve == 0)
            at->inflow = 2 * arriving * at->area;
        double squash = field->squash[at->cell], half = squash * at->area / 2;
        double pressure =
            (field->pressures[at->cell] + squash * at->inflow - half * at->former) / (1 + half);
        if (at->curve == 0) {
            force += at->area * (pressure + at->former) / 2;
            throat += at->area;
        }
        at->inflow -= TK_FIELD_COURANT * at->area * at->curve * pressure;
        at->former = pressure;
        field->pressures[at->cell] = (float)pressure;
    }
    return force / throat;
}
