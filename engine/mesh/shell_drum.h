/* The drum of Van Duyne and Smith's figure 11: heads, a stiff cylindrical shell and the air inside,
 * all meshes at one rate. tk_shell_drum_new and tk_shell_drum_free are not for the audio thread. */
#ifndef TK_MESH_SHELL_DRUM_H
#define TK_MESH_SHELL_DRUM_H

#include "engine/waveguide/cavity.h"

enum tk_shell_drum_part { TK_DRUM_SHELL, TK_DRUM_BATTER, TK_DRUM_BOTTOM, TK_DRUM_PARTS };

struct tk_shell_drum_design {
    double rate_hz;
    int part_count;                             /* 2 if the bottom is rigid */
    struct tk_mesh_design parts[TK_DRUM_PARTS]; /* a cylinder of 3 rings or more, then circles */
    struct tk_cavity_design cavity;
};

/* A head's rim rests on a ring of the shell: each of its ports is one more port of the nearest
 * junction there. */
struct tk_seating {
    int *seats;    /* that junction, for each port of the rim */
    float *yields; /* what its velocity is multiplied by as the head gives; 1 if it came before */
    float share;   /* the impedance of a port, times the shell's admittance */
};

struct tk_shell_drum {
    int part_count;
    struct tk_mesh *parts[TK_DRUM_PARTS];
    struct tk_seating hoops[TK_DRUM_PARTS]; /* of the heads */
    struct tk_cavity *cavity;
};

/* Null if there is not enough memory. */
struct tk_shell_drum *tk_shell_drum_new(const struct tk_shell_drum_design *design, enum tk_isa isa);
void tk_shell_drum_free(struct tk_shell_drum *drum);

/* As for a mesh: the parts may be read and pushed between the two. Gathering returns what
 * tk_cavity_step does. */
float tk_shell_drum_gather(struct tk_shell_drum *drum);
void tk_shell_drum_scatter(struct tk_shell_drum *drum);

void tk_shell_drum_rest(struct tk_shell_drum *drum);

#endif
