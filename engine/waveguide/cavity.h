/* Air in a box or a can: a 3-D mesh of pressures, whose walls may be other meshes (Van Duyne and
 * Smith, figures 11 and 12). The exchange with the walls keeps energy exactly.
 *
 * A wall's velocity counts inward. Only the last two functions are for the audio thread. */
#ifndef TK_WAVEGUIDE_CAVITY_H
#define TK_WAVEGUIDE_CAVITY_H

#include "engine/waveguide/mesh.h"

struct tk_cavity_design {
    enum tk_mesh_shape shape; /* TK_MESH_BOX or TK_MESH_CAN */
    double size_m[3];
    double decay_s;
    double hole_m; /* the diameter of an opening, or 0 */
};

enum tk_cavity_side {
    TK_CAVITY_TOP,
    TK_CAVITY_BOTTOM,
    TK_CAVITY_AROUND, /* a cylinder, but for its first and last rings */
};

/* Junctions in a row of a wall that face one junction of the air. */
struct tk_cavity_patch {
    float *velocities;
    int count;
    int cell;            /* the air's junction */
    float pressure_gain; /* Pa there for each m/s of the wall */
    float velocity_gain; /* m/s of the wall for each Pa */
    float load_factor;   /* 1 / (1 + Z sum Y a^2) in a cell's first patch, and 1 in its others */
    float output_gain;   /* m^2 for each junction, weighted by 1 / distance to the listener */
};

struct tk_cavity {
    struct tk_cavity_design design;
    struct tk_mesh *air;
    struct tk_cavity_patch *patches;
    int patch_count;

    int hole;               /* the air's junction there */
    float hole_conductance; /* the conductance of its port, times the air's admittance */
    float hole_load_factor; /* as for a patch */
    float hole_wave;        /* Pa, on its way back from the hole */
};

struct tk_mesh_design tk_cavity_air(const struct tk_cavity_design *design, double rate_hz);

/* As tk_mesh_cost, for a mesh that is a wall. */
double tk_cavity_wall_cost(const struct tk_mesh_design *wall, double rate_hz);

/* With rigid walls. Null if there is not enough memory. */
struct tk_cavity *tk_cavity_new(const struct tk_cavity_design *design, double rate_hz,
                                enum tk_isa isa);
void tk_cavity_free(struct tk_cavity *cavity);

/* Makes a wall of a mesh that runs at the same rate. False if there is not enough memory. */
bool tk_cavity_add_wall(struct tk_cavity *cavity, struct tk_mesh *wall, enum tk_cavity_side side);

/* One whole step of the air, between the gathering and the scattering of its walls. Returns the
 * flow that the walls and the hole send outward, in m^3/s, as a listener near the top hears it. */
float tk_cavity_step(struct tk_cavity *cavity);

void tk_cavity_rest(struct tk_cavity *cavity);

#endif
