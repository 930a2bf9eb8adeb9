/* A lock-free queue of fixed-size items from one thread to one other. */
#ifndef TK_BASE_QUEUE_H
#define TK_BASE_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

struct tk_ring;

/* Not for the audio thread. Null if memory runs out. */
struct tk_ring *tk_ring_new(size_t item_size, unsigned least_capacity);
void tk_ring_free(struct tk_ring *ring);

/* The producer. False if it is full. */
bool tk_ring_push(struct tk_ring *ring, const void *item);

/* The consumer. False if it is empty. */
bool tk_ring_pop(struct tk_ring *ring, void *item);

/* Either. The producer may see too many, the consumer too few. */
unsigned tk_ring_count(const struct tk_ring *ring);

#endif
