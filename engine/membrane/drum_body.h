/* The parts of a drum that run at its own rate: the heads, the air between them, the wires and the
 * stick. Displacements count along the stroke, and seconds are those of the drum at its own pitch.
 *
 * Making and freeing are not for the audio thread. The rest is for one thread at a time. */
#ifndef TK_MEMBRANE_DRUM_BODY_H
#define TK_MEMBRANE_DRUM_BODY_H

#include "engine/membrane/drum_plan.h"
#include "engine/membrane/wires.h"
#include "engine/struck/mesh_contacts.h"

/* The x and y at which the near field is heard, off the nodal lines of the low modes: on a circle,
 * then on a rectangle. */
extern const double tk_drum_heard_at[2][2];

/* How the motion of the heads is heard. */
struct tk_drum_ear {
    struct tk_head_patch patch;
    float velocity_gain, change_gain; /* of the near field */
    double far_gain, far_share;       /* of the far field, and its low-pass filter's coefficient */
};

struct tk_drum_body {
    const struct tk_drum_plan *plan;
    struct tk_mesh_contacts strikers; /* whose points are for a waveguide mesh alone */

    struct tk_head heads[2];
    struct tk_head_patch struck[TK_CONTACTS];
    struct tk_drum_ear ear;
    struct tk_wires wires;
    float landings[TK_MOST_WIRES]; /* see tk_wires_step; whoever hears them clears them */

    /* Cubic metres, and their change over the last step. */
    double squeeze, squeezing; /* taken from the air in the shell */
    double venting;            /* let out by the port */
    double swept;              /* by the surfaces, as much as each is heard */

    double far; /* the change in `swept`, low-passed */

    float heard_velocity;    /* metres over the last step; in a mesh, metres a second */
    float rise, wanted_rise; /* of the tension, over that at rest */
    int steps_to_weighing;

    /* Instead of all that, for scheme = waveguide. */
    struct tk_mesh *mesh;
    struct tk_mesh_point mesh_heard;
};

/* At rest. Null if there is not enough memory. */
struct tk_drum_body *tk_drum_body_new(const struct tk_drum_plan *plan);
void tk_drum_body_free(struct tk_drum_body *body);
void tk_drum_body_rest(struct tk_drum_body *body);

/* x and y run from 0 to 1 across the head. */
void tk_drum_body_strike(struct tk_drum_body *body, const struct tk_striker *striker,
                         double speed_m_per_s, double x, double y);

void tk_drum_body_damp(struct tk_drum_body *body, const struct tk_damping *damping);

/* One step under a sound pressure, which returns its own at 1 m. */
float tk_drum_body_step(struct tk_drum_body *body, float pressure_pa);

/* Joules in the heads and the air. Not for a waveguide mesh. */
double tk_drum_body_joules(const struct tk_drum_body *body);

#endif
