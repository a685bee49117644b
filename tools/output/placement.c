#include "tools/output/placement.h"

#include <stdlib.h>

#include "tools/base/memory.h"
#include "tools/platform/terminal.h"

enum {
    RAM = 0x4000,
    VECTORS_END = 0x4015, /* the restarts, which the ROM jumps through while it loads */
    KIB = 1024,
};

/* The highest address that is loaded between two, or -1. */
static int highest_loaded(const ht_memory *memory, int from, int to)
{
    while (to > from && memory->offsets[to - 1] < 0)
        to--;
    return to > from ? to - 1 : -1;
}

void warn_of_placement(const ht_file *file, const char *label, const char *title)
{
    const ht_machine machine = ht_file_machine(file);
    ht_memory *memory = allocate(1, sizeof *memory);
    if (ht_file_kind(file) == HT_KIND_SYSTEM && machine != HT_MACHINE_PRIMO &&
        ht_file_memory(file, memory, NULL) == HT_OK) {
        const int top = highest_loaded(memory, RAM, 0x10000), entry = memory->entry;
        if (machine != HT_MACHINE_LEVEL1 && highest_loaded(memory, RAM, VECTORS_END) >= 0)
            complain("%s: warning: file %s loads over the vectors in the ROM's work area (4000h to "
                     "4014h), so the machine may hang",
                     label, title);
        if (machine != HT_MACHINE_LEVEL1 && entry > 0 && memory->offsets[entry] < 0)
            complain("%s: warning: file %s starts at %04Xh (%d), outside what it loads; a "
                     "hexadecimal address ends with h",
                     label, title, (unsigned)entry, entry);
        if (top >= RAM + 16 * KIB)
            note("  file %s reaches %04Xh: 16K of memory is too little, it needs %dK", title,
                 (unsigned)top, top >= RAM + 32 * KIB ? 48 : 32);
    }
    free(memory);
}
