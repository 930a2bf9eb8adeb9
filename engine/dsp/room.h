/* A small room. Setting up and freeing are not for the audio thread; the rest is. */
#ifndef TK_DSP_ROOM_H
#define TK_DSP_ROOM_H

struct tk_room;

/* `amount` and `size` run from 0 to 1. Null if memory runs out. */
struct tk_room *tk_room_new(double rate_hz, float amount, float size);
void tk_room_free(struct tk_room *room);

void tk_room_set_amount(struct tk_room *room, float amount);
void tk_room_set_size(struct tk_room *room, float size);

/* Fades out what rings, for a panic. */
void tk_room_clear(struct tk_room *room);

/* Adds the room's sound in place. Once it has died away it costs next to nothing. */
void tk_room_run(struct tk_room *room, float *left, float *right, int frames);

#endif
