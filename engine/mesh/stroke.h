/* A stick or mallet on a mesh. Any thread, one at a time. */
#ifndef TK_MESH_STROKE_H
#define TK_MESH_STROKE_H

#include "engine/struck/contact.h"
#include "engine/waveguide/mesh.h"

/* All zeros is no stroke. */
struct tk_mesh_stroke {
    struct tk_contact contact;
    struct tk_mesh_point point;
};

void tk_mesh_stroke_launch(struct tk_mesh_stroke *stroke, struct tk_mesh_point point,
                           const struct tk_striker *striker, float velocity);

/* Between gather and scatter. `rate_hz` is the rate that the mesh was designed for: if it runs
 * faster, so does the stroke, as if a lighter and harder mallet had been taken for the note. */
void tk_mesh_stroke_step(struct tk_mesh_stroke *stroke, struct tk_mesh *mesh, double rate_hz);

#endif
