#include "tools/output/placement.h"

#include <stdlib.h>

#include "tools/base/memory.h"
#include "tools/base/text.h"
#include "tools/findings/extent.h"
#include "tools/platform/terminal.h"

enum {
    WORK_AREA = 0x4000,
    WORK_AREA_END = 0x42E9,
    SYSTEM_HOOK = 0x41E2, /* three bytes, by which a program starts itself */
};

/* The first address of the ROM's work area that is loaded, or -1. */
static int first_in_work_area(const ht_memory *memory)
{
    for (int address = WORK_AREA; address < WORK_AREA_END; address++)
        if (memory->offsets[address] >= 0 && (address < SYSTEM_HOOK || address > SYSTEM_HOOK + 2))
            return address;
    return -1;
}

static void warn_of_code(const ht_file *file, const ht_memory *memory, const char *label,
                         const char *title)
{
    const int first = first_in_work_area(memory), entry = memory->entry;
    if (first >= 0 && ht_file_machine(file) != HT_MACHINE_PRIMO)
        complain("%s: warning: file %s loads at %04Xh, in the ROM's work area (4000h to 42E8h), so "
                 "the machine may hang",
                 label, title, (unsigned)first);
    if (entry > 0 && memory->offsets[entry] < 0 && memory->offsets[SYSTEM_HOOK] < 0)
        complain("%s: warning: file %s starts at %04Xh (%d), outside what it loads; a "
                 "hexadecimal address ends with h",
                 label, title, (unsigned)entry, entry);
}

void warn_of_placement(const ht_file *file, const char *label, const char *title)
{
    ht_memory *memory = allocate(1, sizeof *memory);
    if (ht_file_kind(file) == HT_KIND_SYSTEM && ht_file_machine(file) != HT_MACHINE_LEVEL1 &&
        ht_file_memory(file, memory, NULL) == HT_OK)
        warn_of_code(file, memory, label, title);
    free(memory);
    const struct extent extent = extent_of(file);
    if (extent.ram_kib > 16)
        note("  file %s needs %uK of memory; 16K is too little", title, extent.ram_kib);
}

char *emulated_machine(const ht_file *file, const ht_verify_options *options)
{
    const ht_machine own = ht_file_machine(file);
    const unsigned most_kib = own == HT_MACHINE_CGENIE ? 32 : 48, asked = options->ram_kib;
    const unsigned kib = asked == 0 || asked > most_kib ? most_kib : asked;
    if (options->rom.data)
        return text_format("on your ROM with %uK", kib);
    return text_format("as %s with %uK",
                       ht_machine_title(options->machine ? options->machine : own), kib);
}
