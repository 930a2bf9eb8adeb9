/* The 64-bit FNV-1a hash of Fowler, Noll and Vo. Not cryptographic. Any thread. */
#ifndef TK_BASE_HASH_H
#define TK_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define TK_HASH_START 0xcbf29ce484222325ULL

static inline uint64_t tk_hash(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3ULL;
    return hash;
}

#endif
