/* Unlike the library, the command ends when memory runs out. */
#ifndef HTTAPE_TOOLS_MEMORY_H
#define HTTAPE_TOOLS_MEMORY_H

#include <stddef.h>

void *need(void *memory) __attribute__((returns_nonnull));
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull)); /* zeroed */
/* Returns `items` with room for one more than `count`. */
void *grow(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* Asks the C library not to hand large blocks back at once, as each file needs them again. */
void keep_freed_memory(void);

#endif
