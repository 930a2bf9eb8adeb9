/* The slide with which a player tunes every note. Not for the audio thread. */
#ifndef TK_BRASS_PLAYER_TUNING_SLIDE_H
#define TK_BRASS_PLAYER_TUNING_SLIDE_H

#include "engine/brass/bore/bore.h"
#include "engine/brass/player/settings.h"

/* Makes `fitted` from `written`: the same instrument, but with a slide that goes further out by the
 * style's `pull_out_m`, and also goes in, by its `push_in_m` or as much of that as the tube around
 * it is nearly cylindrical. A bore without a slide gets one. With the slide at `*home_m` the bore
 * is as written. On failure there is nothing to free. */
bool tk_tuning_slide_fit(struct tk_bore *fitted, double *home_m, const struct tk_bore *written,
                         const struct tk_player_settings *settings, struct tk_place place,
                         struct tk_error *error);

#endif
