/* Memory for simulations. Not for the audio thread. */
#ifndef TK_BASE_MEMORY_H
#define TK_BASE_MEMORY_H

#include <stddef.h>

#define TK_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum { TK_ALIGNMENT = 64 }; /* bytes: a cache line, and the widest vector */

/* Zeroed, aligned, and already touched, so that first use takes no page fault. Null if there is
 * not enough. Release it with free(). */
void *tk_allocate(size_t count, size_t size);

/* The bytes that the calling thread has had from tk_allocate, freed or not. It may wrap. */
size_t tk_allocated_bytes(void);

#endif
