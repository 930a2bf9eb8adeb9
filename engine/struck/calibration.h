/* The level of a struck instrument. Bodies give pascals, and one gain takes those to full scale, so
 * a slow stick or a small body is quieter. But a file may describe something deafening, so the
 * hardest strokes are played at load, and the instrument is turned down if they peak far above full
 * scale. Not for the audio thread. */
#ifndef TK_STRUCK_CALIBRATION_H
#define TK_STRUCK_CALIBRATION_H

#include "engine/struck/body.h"

struct tk_calibration {
    double level_db;   /* the file's, which comes last */
    double least_peak; /* it is turned up if the usual stroke peaks under this; mostly 0 */
    double listen_s;   /* for how long a stroke may swell once the striker has left */

    bool unplaced; /* it sounds long, and alike wherever it is struck: only one stroke is tried */

    /* Strokes to try, besides the usual one, one at the centre, and the ends of the range. */
    int stroke_count;
    struct tk_action strokes[3];
};

static inline struct tk_action tk_hardest_stroke(enum tk_param_id stroke)
{
    return (struct tk_action){.type = TK_HIT, .param = stroke, .velocity = 1};
}

static inline struct tk_action tk_hardest_stroke_at(double x, double y)
{
    return (struct tk_action){.type = TK_HIT,
                              .param = TK_P_STRIKE,
                              .velocity = 1,
                              .placed = true,
                              .x = (float)x,
                              .y = (float)y};
}

/* Sets the plan's gain. False if memory runs out. */
bool tk_struck_set_level(struct tk_struck_plan *plan, const struct tk_calibration *calibration);

#endif
