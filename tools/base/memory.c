#include "tools/base/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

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
