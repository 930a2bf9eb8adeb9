/* Where the players stand, and the microphones over a kit. Any thread. */
#ifndef TK_ROOM_STAGE_H
#define TK_ROOM_STAGE_H

#include <stdbool.h>

/* The room moves on a grid of the engine's own frames, in ticks of this length. Calls that render
 * never cross from one tick into the next, so their lengths cannot change a sample. */
enum { TK_MIX_TICK_FRAMES = 256 };

/* Metres from the hall's corner: to the audience's right, from the wall behind the stage, and up.
 */
struct tk_position {
    float m[3];
};

extern const struct tk_position tk_hall_size, tk_main_microphone;

float tk_distance_m(struct tk_position a, struct tk_position b);

/* `pan` is a part's, from 0 to 1 across the stage. */
struct tk_position tk_player_position(float pan);

/* A piece stands around its kit's centre by its own pan. Cymbals hang higher than drums. */
struct tk_position tk_piece_position(float kit_pan, float piece_pan, bool cymbal);

/* What the pair over a kit picks up of a piece, as a gain and a pan from 0 to 1. The pair is
 * coincident and aligned in time with the close microphones, so nothing cancels in mono. */
struct tk_overhead {
    float gain, pan;
};
struct tk_overhead tk_overhead_of(float piece_pan, bool cymbal);

#endif
