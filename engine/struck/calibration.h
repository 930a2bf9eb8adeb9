/* Tries an instrument at load, so that no file can make it deafening. A plan's level suits its
 * usual stroke; but a file may put that on a node, or make the hoop or the highest note far louder.
 * Not for the audio thread. */
#ifndef TK_STRUCK_CALIBRATION_H
#define TK_STRUCK_CALIBRATION_H

#include "engine/model/model.h"

#define TK_CALIBRATION_LOUDEST 2.0 /* 12 dB over the usual stroke */

struct tk_calibration {
    const struct tk_model *model;
    const void *plan;
    double rate_hz;  /* the plan's */
    double listen_s; /* for how long after the stick has left */
    const struct tk_action *actions;
    int count;
};

static inline struct tk_action tk_hardest_note(double pitch)
{
    return (struct tk_action){.type = TK_NOTE_ON, .pitch = (float)pitch, .velocity = 1};
}

static inline struct tk_action tk_hardest_stroke(enum tk_param_id stroke)
{
    return (struct tk_action){.type = TK_HIT, .param = stroke, .velocity = 1};
}

static inline struct tk_action tk_hardest_stroke_at(float x, float y)
{
    return (struct tk_action){
        .type = TK_HIT, .param = TK_P_STRIKE, .velocity = 1, .placed = true, .x = x, .y = y};
}

/* The highest peak of the actions, each played from rest. Negative if memory runs out. */
float tk_calibration_peak(const struct tk_calibration *calibration);

/* Lowers `gain`, which is the plan's, until no action peaks above `loudest`. Then applies the
 * file's `level_db` to it. False if memory runs out. */
bool tk_calibration_set_level(const struct tk_calibration *calibration, double loudest,
                              double level_db, float *gain);

#endif
