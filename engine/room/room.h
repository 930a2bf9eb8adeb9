/* The small hall that all parts play in: their early reflections, scattered by the walls, and the
 * reverberation behind them. Making and freeing are not for the audio thread; the rest is. */
#ifndef TK_ROOM_ROOM_H
#define TK_ROOM_ROOM_H

#include "engine/room/stage.h"

struct tk_room;

/* What the sources give the room in one span. */
struct tk_room_input {
    bool sounds;                    /* otherwise the rest holds nothing, and not even zeros */
    float sent[TK_MIX_TICK_FRAMES]; /* the sum of their sends */
    float reflections[2][TK_MIX_TICK_FRAMES]; /* mid and side */
};

/* Makes it ready to be added to. */
void tk_room_input_open(struct tk_room_input *input);

/* `amount` and `size` run from 0 to 1. Null if memory runs out. */
struct tk_room *tk_room_new(double rate_hz, float amount, float size);
void tk_room_free(struct tk_room *room);

/* These three take effect at the end of the tick. Clearing fades out what rings, for a panic. */
void tk_room_set_amount(struct tk_room *room, float amount);
void tk_room_set_size(struct tk_room *room, float size);
void tk_room_clear(struct tk_room *room);

/* False for a tick in which it is turned down completely, and needs no input. */
bool tk_room_is_on(const struct tk_room *room);

/* Adds the room's sound to `out`, and uses up `input`. Once it has died away it costs nothing. */
void tk_room_run(struct tk_room *room, struct tk_room_input *input, float *const out[2],
                 int frames);

/* At the end of each tick. True if it has just been emptied, as its sources must then be. */
bool tk_room_tick(struct tk_room *room);

#endif
