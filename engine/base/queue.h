/* A lock-free queue of fixed-size items from one thread to one other. */
#ifndef TK_BASE_QUEUE_H
#define TK_BASE_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

struct tk_queue;

/* Not for the audio thread. Null if memory runs out. */
struct tk_queue *tk_queue_new(size_t item_size, unsigned least_capacity);
void tk_queue_free(struct tk_queue *queue);

/* The producer. False if it is full. */
bool tk_queue_push(struct tk_queue *queue, const void *item);

/* The consumer. False if it is empty. */
bool tk_queue_pop(struct tk_queue *queue, void *item);

/* Either. The producer may see too many, the consumer too few. */
unsigned tk_queue_count(const struct tk_queue *queue);

#endif
