#include "tools/base/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "tools/base/outcome.h"

void *need(void *memory)
{
    if (!memory) {
        fputs("httape: out of memory\n", stderr);
        exit(OUTCOME_FAILED);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return need(calloc(count ? count : 1, size));
}

void *grow(void *items, size_t count, size_t size)
{
    bool full = (count & (count - 1)) == 0; /* the room is always a power of two */
    return full ? need(realloc(items, (count ? 2 * count : 1) * size)) : items;
}

void keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}
