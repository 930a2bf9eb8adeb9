/* A whole drum or a kettle, worked out for one quality: the modes that are stepped, their rate, and
 * the statistical model that takes over above them. Not for the audio thread, except as noted. */
#ifndef TK_MEMBRANE_DRUM_PLAN_H
#define TK_MEMBRANE_DRUM_PLAN_H

#include "engine/membrane/microphone.h"
#include "engine/struck/contact.h"
#include "engine/struck/fdn.h"
#include "engine/struck/mode_bank.h"

/* A head's bank begins with one residual mode for each contact. It stands for the give and the loss
 * of all the modes that are not stepped, at the place where that contact lands. */
enum { TK_RESIDUAL_MODES = TK_CONTACTS };

/* The lowest modes of the batter head, which the air moves and which are never pruned. The higher
 * ones sweep next to no volume. */
enum { TK_AIR_MODES = 64 };

struct tk_drum_head {
    struct tk_head_shapes shapes;
    struct tk_mode_bank modes; /* its input is the volume, in m^3, and its outputs the pressure */
    float *to_bank;            /* for each of `shapes`: from a mean square of 1 to unit mass */
    struct tk_fdn_design treble;
};

struct tk_drum_plan {
    struct tk_struck_plan struck;
    const struct tk_drum *drum;
    double step_s;
    struct tk_drum_head heads[2];
    struct tk_microphone microphones[TK_POINTS];
    struct tk_mode_bank shell; /* at the host's rate */

    /* On the lower head: a row for each wire, and its transpose. Rows of zeros fill the last group.
     */
    float *wire_shapes, *wire_shapes_by_mode;
    int wire_count, wire_rows;
};

/* Null if there is not enough memory. The drum must outlive the plan. */
struct tk_drum_plan *tk_drum_plan_new(const struct tk_drum *drum, const struct tk_context *context);
void tk_drum_plan_free(struct tk_drum_plan *plan);

/* Writes the shape of a round patch for the head's bank, with 0 for the residual modes. Any thread.
 */
void tk_drum_head_shape(const struct tk_drum_head *head, struct tk_spot spot, double radius_m,
                        float *shape);

#endif
