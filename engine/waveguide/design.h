/* The parameters of a waveguide mesh, in cells and steps, and the theory that gives it a pitch and
 * a decay. Not for the audio thread. */
#ifndef TK_WAVEGUIDE_DESIGN_H
#define TK_WAVEGUIDE_DESIGN_H

#include <stdbool.h>

#include "engine/dsp/units.h"
#include "engine/kernels/rim.h"

enum tk_mesh_shape {
    TK_MESH_RECTANGLE,
    TK_MESH_CYLINDER, /* a rectangle whose y runs round (figure 9) */
    TK_MESH_BOX,      /* six-port junctions (figure 10) */
    TK_MESH_CIRCLE,   /* cells[0] and cells[1] are equal */
    TK_MESH_CAN,      /* a circle with depth, and six-port junctions */
};

struct tk_mesh_design {
    enum tk_mesh_shape shape;
    double cells[3]; /* extents; a clamped rim fits fractions, a free one rounds them */
    bool free_rim;   /* it reflects without inverting: a free edge, or a rigid wall for air */

    /* The multiply-free junctions of section 5.2, for a clamped rectangle or circle. All the loss
     * is then taken at the rim. */
    bool integer;

    double impedance; /* of one link, N s/m: a membrane's tension divided by the rate */

    /* A mode of w radians a step loses loss + high_loss * (1 - cos w) nepers a step. */
    double loss, high_loss;

    /* Stiffness: first-order allpasses (a + 1/z) / (1 + a/z) at every port of the rim. */
    int allpass_count;
    double allpass[TK_RIM_MOST_SECTIONS - 1];
};

/* Times to fall by 60 dB at two frequencies; the loss between them is a constant plus a square. */
struct tk_mesh_decay {
    double low_hz, low_s;
    double high_hz, high_s;
};

int tk_mesh_dimensions(const struct tk_mesh_design *design);

/* The least distance, in cells, from a junction to a clamped rim. */
double tk_mesh_margin(const struct tk_mesh_design *design);

/* The junctions along an axis. */
int tk_mesh_junctions_along(const struct tk_mesh_design *design, int axis);

/* The length along an axis, in cells, as the rim rounds it. */
double tk_mesh_extent(const struct tk_mesh_design *design, int axis);

/* The dashpot, in link impedances, between a junction's velocity and its previous one. It gives
 * the loss that rises with frequency. */
double tk_mesh_dashpot(const struct tk_mesh_design *design);

/* The wave speed in cells a step, at long wavelengths. */
double tk_mesh_speed(const struct tk_mesh_design *design);

/* Radians a step of the mode that has `order` half waves along x, and as few as the rim allows
 * across. A circle has only order 1, and must be clamped and without allpasses. */
double tk_mesh_mode(const struct tk_mesh_design *design, int order);

/* Gives the rim `count` allpasses that space the modes along x as bending would. */
void tk_mesh_stiffen(struct tk_mesh_design *design, int count);

/* Moves the allpasses until the modes from `order` upward stand in the `count` given ratios to one
 * another. False if they cannot be brought within 3 cents. */
bool tk_mesh_fit(struct tk_mesh_design *design, int order, const double *ratios, int count);

/* Sets the losses for a mesh that takes `rate_hz` steps a second. */
void tk_mesh_set_decay(struct tk_mesh_design *design, const struct tk_mesh_decay *decay,
                       double rate_hz);

/* Sets the losses, and returns the steps a second that put mode `order` at decay->low_hz. */
double tk_mesh_tune(struct tk_mesh_design *design, int order, const struct tk_mesh_decay *decay);

/* Sets the impedance that gives the mesh, without its rim, this mass. */
void tk_mesh_set_mass(struct tk_mesh_design *design, double mass_kg, double rate_hz);

/* The estimated share of a Raspberry Pi 4 core. */
double tk_mesh_cost(const struct tk_mesh_design *design, double rate_hz);

#endif
