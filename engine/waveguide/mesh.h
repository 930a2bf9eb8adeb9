/* The digital waveguide mesh: Van Duyne and Smith, "Physical Modeling with the 2-D Digital
 * Waveguide Mesh". Junctions of four or six ports are joined by two-way unit delays, and the ports
 * that cross the rim end in filters.
 *
 * One step is tk_mesh_gather, then any reading and pushing of junctions, then tk_mesh_scatter.
 * A mesh knows nothing of seconds: stepping it faster raises all its modes, as more tension would.
 * It carries velocities and is pushed by forces; a mesh of air carries pressures and is pushed by
 * flows.
 *
 * tk_mesh_new and tk_mesh_free are not for the audio thread. The rest is for one thread at once. */
#ifndef TK_WAVEGUIDE_MESH_H
#define TK_WAVEGUIDE_MESH_H

#include <stdbool.h>
#include <stdint.h>

#include "engine/dsp/noise.h"
#include "engine/kernels/junctions.h"
#include "engine/kernels/rim.h"
#include "engine/waveguide/design.h"

/* Counts of an integer mesh in 1 m/s. */
#define TK_MESH_UNITS 0x1p23f

/* A port that leads to no neighbour. */
struct tk_mesh_port {
    int junction;
    int cell[2]; /* where in `waves` its wave is, on even and odd steps */
};

struct tk_mesh {
    struct tk_mesh_design design;
    int size[3];   /* junctions along each axis of the box around the shape */
    int stride[3]; /* from one junction's index to the next */
    int origin;    /* the index of junction 0, 0, 0 */
    int span;      /* indices from there that the kernels cover */
    int length;    /* of the arrays that have a value for each index */
    int port_count;
    bool *inside;

    union {
        float *waves; /* port_count arrays, one after another */
        int32_t *integer_waves;
    };
    union {
        float *junctions; /* m/s; between gather and scatter, a force adds force * admittance */
        int32_t *integer_sums;
    };
    float admittance;         /* of one junction within one step, (m/s)/N */
    int parity;               /* of the step to come */
    struct tk_noise rounding; /* which ports an integer mesh rounds up */

    struct tk_mesh_port *rim, *seam; /* the seam of a cylinder is a list of pairs */
    int rim_count, seam_count;
    bool filtered; /* if not, the rim only reflects */
    struct tk_rim filters;
    float largest_loss_weight; /* the largest of filters.loss_weight */

    struct tk_junctions pass[2]; /* by parity */
    tk_junctions_fn *gather, *scatter;
    tk_rim_fn *filter;
};

/* A place between junctions. */
struct tk_mesh_point {
    int count;
    int junction[8];
    float weight[8];
    float admittance; /* what a newton pushed here adds to the velocity here, in the same step */
};

/* At rest. Null if there is not enough memory. */
struct tk_mesh *tk_mesh_new(const struct tk_mesh_design *design, enum tk_isa isa);
void tk_mesh_free(struct tk_mesh *mesh);

/* x, y and z run from 0 to 1 over the box around the shape; a flat mesh ignores z. Beyond the
 * outermost junctions of a clamped mesh the point fades to nothing. */
struct tk_mesh_point tk_mesh_point(const struct tk_mesh *mesh, float x, float y, float z);

static inline int tk_mesh_index(const struct tk_mesh *mesh, int x, int y, int z)
{
    return mesh->origin + x + y * mesh->stride[1] + z * mesh->stride[2];
}

void tk_mesh_gather(struct tk_mesh *mesh);
float tk_mesh_read(const struct tk_mesh *mesh, const struct tk_mesh_point *point); /* m/s */
void tk_mesh_push(struct tk_mesh *mesh, const struct tk_mesh_point *point, float force_n);
void tk_mesh_scatter(struct tk_mesh *mesh);

/* Damps every mode by this many nepers a step more than the design does. */
void tk_mesh_damp(struct tk_mesh *mesh, float nepers);

void tk_mesh_rest(struct tk_mesh *mesh);

/* Joules in the delays and the rim's allpasses, between steps, if there are `rate_hz` a second. */
double tk_mesh_energy(const struct tk_mesh *mesh, double rate_hz);

#endif
