/* A body's motion as frames to watch, stepped by the code that plays it. Not for the audio thread.
 */
#ifndef TK_ANALYSIS_MOTION_H
#define TK_ANALYSIS_MOTION_H

#include "engine/brass/bore/bore.h"
#include "engine/model/model.h"

enum { TK_MOTION_FRAMES = 180, TK_MOTION_SIDE = 32 };

/* Values run from -1 to 1. So that what follows a stroke shows beside it, each frame of the first
 * half is scaled by the largest value still to come, and the rest as the middle one. It is released
 * with free(). */
struct tk_motion {
    double frame_s;
    int points; /* of each frame */
    float frames[TK_MOTION_FRAMES][TK_MOTION_SIDE * TK_MOTION_SIDE];
};

/* The pressure at each node from the lips to the bell, valves up. With an `hz` of 0 it follows a
 * slap on the mouthpiece; otherwise it is two periods of the wave that a steady flow at that
 * frequency has built up. Null on failure. */
struct tk_motion *tk_motion_of_bore(const struct tk_bore *bore, double hz, struct tk_error *error);

/* The displacement of a drum's batter head or a cymbal, by y and then x, after a stroke at a place
 * from 0 to 1 across. Null on failure, or for another model. */
struct tk_motion *tk_motion_of_stroke(const struct tk_model *model, const void *plan, double x,
                                      double y, struct tk_error *error);

#endif
