#include "engine/base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local size_t allocated_bytes;

size_t tk_allocated_bytes(void)
{
    return allocated_bytes;
}

void *tk_allocate(size_t count, size_t size)
{
    if (size && count > (SIZE_MAX - TK_ALIGNMENT) / size)
        return NULL;
    size_t lines = count * size / TK_ALIGNMENT + 1;
    void *memory = aligned_alloc(TK_ALIGNMENT, lines * TK_ALIGNMENT);
    allocated_bytes += lines * TK_ALIGNMENT;
    return memory ? memset(memory, 0, lines * TK_ALIGNMENT) : NULL;
}
