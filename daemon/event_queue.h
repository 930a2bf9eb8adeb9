/* Events on their way to the audio thread. Each sender has a lock-free lane of its own, and stamps
 * its events with tk_now(). A block plays what fell due during the block before it, at the same
 * spacing, so the delay is one block and does not jitter. */
#ifndef TK_DAEMON_EVENT_QUEUE_H
#define TK_DAEMON_EVENT_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/base/event.h"

enum {
    TK_BACKEND_MIDI = 0,    /* the MIDI input of the audio back end */
    TK_MIDI_INPUTS = 17,    /* that one, then the sequencer's; an input's number is its source */
    TK_BLOCK_EVENTS = 1536, /* the most that one block is given */
};

/* A note or stroke that has waited longer than this is dropped: the music has moved on. */
#define TK_STALE_S 0.5

struct tk_event_queue;

/* Not for the audio thread. Null if memory is short. */
struct tk_event_queue *tk_event_queue_new(void);
void tk_event_queue_free(struct tk_event_queue *queue);

/* One thread at a time for each input, which may be the audio thread. If an input sends so much
 * that anything but a new note is lost, its notes are let go, so that none can hang. */
void tk_event_queue_midi(struct tk_event_queue *queue, int input, const uint8_t *bytes, size_t size,
                         double due_s);
void tk_event_queue_midi_gone(struct tk_event_queue *queue, int input, double due_s);

/* Any thread: lets go of an input's notes once what it has sent so far is played. */
void tk_event_queue_midi_release(struct tk_event_queue *queue, int input);

/* The control thread: all of the events for one sample, or none if there is no room. */
bool tk_event_queue_push(struct tk_event_queue *queue, const struct tk_event *events, int count,
                         double now_s, double due_s);

/* The audio thread: the events, in order, of a block that begins now. They last until the next
 * call. The cost is bounded: in a flood, controller values give way to later ones, and what is
 * still too much waits for the next block. */
int tk_event_queue_pop_block(struct tk_event_queue *queue, double now_s, int frames, double rate_hz,
                             const struct tk_event **events);

/* In the audio thread's stead, while it does not gather. The first drops what the control thread
 * has pushed; the second, every note and stroke sent until now. */
void tk_event_queue_drop_pushed(struct tk_event_queue *queue);
void tk_event_queue_drop_onsets(struct tk_event_queue *queue, double now_s);

#endif
