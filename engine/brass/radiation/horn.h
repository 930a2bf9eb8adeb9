/* A sounding brass instrument: a tube, the steepening of the wave that leaves it, and the colour of
 * its mute, heard at the host's rate.
 *
 * Plans and horns are made and freed off the audio thread. The rest is for any thread, one at a
 * time. */
#ifndef TK_BRASS_RADIATION_HORN_H
#define TK_BRASS_RADIATION_HORN_H

#include "engine/brass/bore/tube.h"

struct tk_horn_controls {
    struct tk_tube_controls tube;
    float brassiness; /* 0 is a linear bore, and 1 steepens the wave as air does; more is allowed */

    /* At 1 the output is the pressure that the bell's power makes a metre away, over
     * TK_FULL_SCALE_PA. A trumpet makes about 1 Pa RMS at a mouth pressure of 3 kPa. Peaks beyond
     * full scale bend towards 2. */
    float gain;
};

/* Called before each tick with what the last one gave. `controls` still holds the last tick's
 * values, and zeros at first. */
typedef void tk_horn_player_fn(void *player, const struct tk_tube_trace *trace,
                               struct tk_horn_controls *controls);

struct tk_horn_plan;
struct tk_horn;

/* The tube runs at tk_tube_rate. The bore is not needed afterwards. Null on failure. */
struct tk_horn_plan *tk_horn_plan_new(const struct tk_bore *bore, const struct tk_context *context,
                                      struct tk_error *error);
void tk_horn_plan_free(struct tk_horn_plan *plan);

double tk_horn_plan_rate(const struct tk_horn_plan *plan); /* the tube's steps in a second */
double tk_horn_plan_cost(const struct tk_horn_plan *plan); /* as tk_model's `cost` */

/* At rest. The plan must outlive it. Null if memory runs out. */
struct tk_horn *tk_horn_new(const struct tk_horn_plan *plan);
void tk_horn_free(struct tk_horn *horn);

/* For tk_tube_place and tk_tube_release_lips. */
struct tk_tube *tk_horn_tube(struct tk_horn *horn);

/* Silences it, even from NaN. The next frame starts a tick. */
void tk_horn_rest(struct tk_horn *horn);

/* Writes samples that are free of DC, and do not depend on how the calls are cut up. */
void tk_horn_render(struct tk_horn *horn, tk_horn_player_fn *play, void *player, float *out,
                    int frames);

#endif
