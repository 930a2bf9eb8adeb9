/* Arrays that grow an item at a time. Not for the audio thread. */
#ifndef TK_BASE_GROW_H
#define TK_BASE_GROW_H

#include <stdlib.h>

/* The array of `count` items, with room for one more; null, with the array untouched, if memory
 * runs out. It doubles at each power of two, so no capacity need be kept. */
static inline void *tk_grow(void *items, int count, size_t size)
{
    if (count & (count - 1))
        return items;
    return reallocarray(items, count ? 2 * (size_t)count : 1, size);
}

#endif
