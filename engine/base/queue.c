#include "engine/base/queue.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

struct tk_ring {
    size_t item_size;
    unsigned capacity; /* a power of two, so that the counters may wrap */
    _Alignas(TK_ALIGNMENT) atomic_uint pushed;
    _Alignas(TK_ALIGNMENT) atomic_uint popped;
    _Alignas(TK_ALIGNMENT) unsigned char items[];
};

struct tk_ring *tk_ring_new(size_t item_size, unsigned least_capacity)
{
    unsigned capacity = 1;
    while (capacity < least_capacity)
        capacity *= 2;
    struct tk_ring *ring = tk_allocate(1, sizeof *ring + capacity * item_size);
    if (ring) {
        ring->item_size = item_size;
        ring->capacity = capacity;
    }
    return ring;
}

void tk_ring_free(struct tk_ring *ring)
{
    free(ring);
}

bool tk_ring_push(struct tk_ring *ring, const void *item)
{
    unsigned pushed = atomic_load_explicit(&ring->pushed, memory_order_relaxed);
    if (pushed - atomic_load_explicit(&ring->popped, memory_order_acquire) == ring->capacity)
        return false;
    memcpy(ring->items + (pushed & (ring->capacity - 1)) * ring->item_size, item, ring->item_size);
    atomic_store_explicit(&ring->pushed, pushed + 1, memory_order_release);
    return true;
}

bool tk_ring_pop(struct tk_ring *ring, void *item)
{
    unsigned popped = atomic_load_explicit(&ring->popped, memory_order_relaxed);
    if (popped == atomic_load_explicit(&ring->pushed, memory_order_acquire))
        return false;
    memcpy(item, ring->items + (popped & (ring->capacity - 1)) * ring->item_size, ring->item_size);
    atomic_store_explicit(&ring->popped, popped + 1, memory_order_release);
    return true;
}

unsigned tk_ring_count(const struct tk_ring *ring)
{
    return atomic_load(&ring->pushed) - atomic_load(&ring->popped);
}
