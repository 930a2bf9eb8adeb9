/* What the plans of the mesh models hold, for measuring them. Not for the audio thread. */
#ifndef TK_MESH_MESH_PLANS_H
#define TK_MESH_MESH_PLANS_H

#include "engine/mesh/shell_drum.h"
#include "engine/model/model.h"

extern const struct tk_model tk_model_mesh, tk_model_mesh_drum;

struct tk_planned_mesh {
    const struct tk_mesh_design *design;     /* of the mesh that is struck */
    const struct tk_shell_drum_design *drum; /* that it is part of, or null */
    double rate_hz, pitch_hz;

    /* The mode that is tuned: its half waves along x, frequency and T60. */
    int mode;
    double mode_hz, decay_s;
};

struct tk_planned_mesh tk_planned_plate(const void *plan);
struct tk_planned_mesh tk_planned_mesh_drum(const void *plan);

#endif
