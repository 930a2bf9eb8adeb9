/* Strikers and damping on a waveguide mesh. Any thread, one at a time. */
#ifndef TK_STRUCK_MESH_CONTACTS_H
#define TK_STRUCK_MESH_CONTACTS_H

#include "engine/struck/body.h"
#include "engine/struck/contact.h"
#include "engine/waveguide/mesh.h"

/* All zeros is none. */
struct tk_mesh_contacts {
    struct tk_contacts contacts;
    struct tk_mesh_point points[TK_CONTACTS];
};

void tk_mesh_contacts_launch(struct tk_mesh_contacts *strikers, const struct tk_mesh *mesh,
                             struct tk_mesh_point point, const struct tk_striker *striker,
                             double speed_m_per_s);

/* Between gather and scatter. `step_s` is the step that the mesh was designed for: if it runs
 * faster, so does the stroke, as if a lighter and harder mallet had been taken for the note. */
void tk_mesh_contacts_step(struct tk_mesh_contacts *strikers, struct tk_mesh *mesh, double step_s);

/* For a mesh that was designed for `rate_hz`. */
static inline void tk_mesh_apply_damping(struct tk_mesh *mesh, const struct tk_damping *damping,
                                         double rate_hz)
{
    tk_mesh_damp(
        mesh, (float)(mesh->design.loss * (damping->times - 1) + damping->nepers_per_s / rate_hz));
}

#endif
