#include "engine/base/queue.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

struct tk_queue {
    size_t item_size;
    unsigned capacity; /* a power of two, so that the counters may wrap */
    _Alignas(TK_ALIGNMENT) atomic_uint pushed;
    _Alignas(TK_ALIGNMENT) atomic_uint popped;
    _Alignas(TK_ALIGNMENT) unsigned char items[];
};

struct tk_queue *tk_queue_new(size_t item_size, unsigned least_capacity)
{
    unsigned capacity = 1;
    while (capacity < least_capacity)
        capacity *= 2;
    struct tk_queue *queue = tk_allocate(1, sizeof *queue + capacity * item_size);
    if (queue) {
        queue->item_size = item_size;
        queue->capacity = capacity;
    }
    return queue;
}

void tk_queue_free(struct tk_queue *queue)
{
    free(queue);
}

bool tk_queue_push(struct tk_queue *queue, const void *item)
{
    unsigned pushed = atomic_load_explicit(&queue->pushed, memory_order_relaxed);
    if (pushed - atomic_load_explicit(&queue->popped, memory_order_acquire) == queue->capacity)
        return false;
    memcpy(queue->items + (pushed & (queue->capacity - 1)) * queue->item_size, item,
           queue->item_size);
    atomic_store_explicit(&queue->pushed, pushed + 1, memory_order_release);
    return true;
}

bool tk_queue_pop(struct tk_queue *queue, void *item)
{
    unsigned popped = atomic_load_explicit(&queue->popped, memory_order_relaxed);
    if (popped == atomic_load_explicit(&queue->pushed, memory_order_acquire))
        return false;
    memcpy(item, queue->items + (popped & (queue->capacity - 1)) * queue->item_size,
           queue->item_size);
    atomic_store_explicit(&queue->popped, popped + 1, memory_order_release);
    return true;
}

unsigned tk_queue_count(const struct tk_queue *queue)
{
    return atomic_load(&queue->pushed) - atomic_load(&queue->popped);
}
