/* The modes of a whole drum's head: which there are, their shapes, and how each is heard.
 *
 * Planning and freeing are not for the audio thread; tk_head_shapes_at is for any. */
#ifndef TK_MEMBRANE_HEAD_SHAPES_H
#define TK_MEMBRANE_HEAD_SHAPES_H

#include "engine/kernels/quad.h"
#include "engine/membrane/drum.h"

struct tk_head_mode {
    int ideal; /* its index among the outline's modes, which a pair shares */
    int m, n;
    float wavenumber;
    float cosine, sine; /* on a circle it varies as cosine cos(m angle) + sine sin(m angle) */
    float scale;        /* from that shape to one whose mean square is 1 */
    float mean;         /* of the latter */

    /* Uneven tension mixes it with the modes around it. This share of its mean square is theirs,
     * and a plane wave of its own wavenumber stands for them. */
    float mixed;
    float along_x, along_y, phase; /* radians a metre, and radians */

    double hz, nepers_per_s, mass_kg;
};

/* What a stroke reads of four modes, packed so that placing it takes little of its block. */
struct tk_head_quad {
    tk_quad wavenumber, cosine, sine;
    tk_quad own, mixed;              /* the weights of its own shape and of the plane wave */
    tk_quad along_x, along_y, phase; /* in turns */
    tk_quad_bits m;
};

struct tk_head_shapes {
    struct tk_outline outline;
    int count;
    struct tk_head_mode *modes; /* by rising wavenumber */
    struct tk_head_quad *quads;
};

enum { TK_MOST_HEAD_MODES = 1200 };

struct tk_head_choice {
    int head;
    int most;          /* modes */
    double top_hz;     /* the lowest is kept whatever this is */
    bool pistons_only; /* just those that change the shell's volume */
};

/* False if memory runs out. Free it either way. */
bool tk_head_shapes_init(struct tk_head_shapes *shapes, const struct tk_drum *drum,
                         const struct tk_head_choice *choice);
void tk_head_shapes_free(struct tk_head_shapes *shapes);

/* Writes each mode's mean over a round patch, for shapes whose mean square is 1, and zeros up to a
 * multiple of four. */
void tk_head_shapes_at(const struct tk_head_shapes *shapes, struct tk_spot spot, double radius_m,
                       float *values);

#endif
