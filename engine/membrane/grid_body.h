/* A bare head on a grid or a waveguide mesh, heard at one point. Displacements count along the
 * stroke. The threads are those of engine/struck/body.h. */
#ifndef TK_MEMBRANE_GRID_BODY_H
#define TK_MEMBRANE_GRID_BODY_H

#include "engine/membrane/glide.h"
#include "engine/membrane/grid_plan.h"
#include "engine/struck/mesh_contacts.h"

struct tk_grid_body {
    const struct tk_grid_plan *plan;
    struct tk_mesh_contacts strikers; /* whose points are for a waveguide mesh alone */
    float pa_s_per_m;                 /* of the velocity where it is heard */

    struct tk_head head;
    struct tk_head_patch struck[TK_CONTACTS], heard;
    struct tk_glide glide;
    int steps; /* since the tension last changed */

    /* Instead of those, for scheme = waveguide. */
    struct tk_mesh *mesh;
    struct tk_mesh_point mesh_heard;
    float heard_m_per_s; /* at the last step */
};

/* Its bodies are struct tk_grid_body, and its plans struct tk_grid_plan. */
extern const struct tk_body_type tk_grid_body_type;

/* The x and y at which it is heard, off the nodal lines of the low modes. */
const double *tk_grid_heard_at(const struct tk_outline *outline);

#endif
