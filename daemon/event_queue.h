/* The event queue into the audio thread. Each producer has its own lock-free single-producer FIFO
 * and timestamps its events with tk_now(). A block plays the events that fell due during the
 * previous block, at the same offsets: one block of latency and no jitter. */
#ifndef TK_DAEMON_EVENT_QUEUE_H
#define TK_DAEMON_EVENT_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/base/event.h"

enum {
    TK_BACKEND_MIDI = 0,          /* the MIDI input of the audio back end */
    TK_LAST_SEQUENCER_INPUT = 16, /* those follow it; an input's number is its source */
    TK_DIN_INPUT = 17,
    TK_MIDI_INPUTS = TK_BACKING_SOURCE + 1,
    TK_BLOCK_EVENTS = 1536, /* the most that one block is given */
};

/* An onset (note-on or stroke) that is later than this is dropped. */
#define TK_STALE_S 0.5

struct tk_event_queue;

/* Not for the audio thread. Null if memory is short. */
struct tk_event_queue *tk_event_queue_new(void);
void tk_event_queue_free(struct tk_event_queue *queue);

/* One producer at a time for each input; it may be the audio thread. If the FIFO overflows and
 * loses anything but an onset, the input's notes are released, so that none can hang. */
void tk_event_queue_midi(struct tk_event_queue *queue, int input, const uint8_t *bytes, size_t size,
                         double due_s);
void tk_event_queue_midi_gone(struct tk_event_queue *queue, int input, double due_s);

/* The input's producer, when some of its messages may have been lost: ends the notes and lifts the
 * pedals that it holds. Unlike tk_event_queue_midi_gone, it leaves other controllers alone. */
void tk_event_queue_midi_lost(struct tk_event_queue *queue, int input, double due_s);

/* Any thread: releases an input's notes after the events that it has queued so far. */
void tk_event_queue_midi_release(struct tk_event_queue *queue, int input);

/* The backing song's thread: queues one event, in order of time. False if there is no room. */
bool tk_event_queue_backing(struct tk_event_queue *queue, struct tk_event event, double now_s,
                            double due_s);

/* The control thread: queues all the events for one instant, or none if there is no room. */
bool tk_event_queue_push(struct tk_event_queue *queue, const struct tk_event *events, int count,
                         double now_s, double due_s);

/* The audio thread: the events of the block that starts now, in frame order, valid until the next
 * call. The cost is bounded: in a flood, controller values are coalesced and the excess waits for
 * the next block. */
int tk_event_queue_pop_block(struct tk_event_queue *queue, double now_s, int frames, double rate_hz,
                             const struct tk_event **events);

/* The audio thread: whether any event from the control thread is still queued. */
bool tk_event_queue_has_pushed(struct tk_event_queue *queue);

/* Only while the audio thread is not popping. The first drops what the control thread has pushed;
 * the second drops every onset sent before `now_s`. */
void tk_event_queue_drop_pushed(struct tk_event_queue *queue);
void tk_event_queue_drop_onsets(struct tk_event_queue *queue, double now_s);

#endif
