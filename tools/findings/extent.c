#include "tools/findings/extent.h"

#include <stdlib.h>

#include "tools/base/text.h"

enum {
    RAM_START = 0x4000,
    CGENIE_VIDEO = 0xF000,
    PRIMO_SCREEN = 0x1800, /* at the top of its RAM */
    BASIC_NEEDS = 256,     /* above its program, for the stack and strings */
};

struct extent extent_of(const ht_file *file)
{
    struct extent e = {-1, -1, -1, 0, hash_bytes(ht_file_bytes(file))};
    ht_memory *memory = allocate(1, sizeof *memory);
    const bool loads = ht_file_memory(file, memory, NULL) == HT_OK;
    e.fingerprint = loads ? (uint64_t)memory->entry : e.fingerprint;
    const ht_machine machine = ht_file_machine(file);
    long in_ram = -1; /* the highest address */
    for (long address = 0; loads && address < (long)sizeof memory->bytes; address++) {
        if (memory->offsets[address] < 0)
            continue;
        const uint8_t placed[] = {(uint8_t)address, (uint8_t)(address >> 8),
                                  memory->bytes[address]};
        e.fingerprint = hash_more(e.fingerprint, (ht_bytes){placed, sizeof placed});
        e.low = e.low < 0 ? address : e.low;
        e.high = address;
        in_ram = machine == HT_MACHINE_CGENIE && address >= CGENIE_VIDEO ? in_ram : address;
    }
    e.entry = loads ? memory->entry : -1;
    const long needed = in_ram - RAM_START + (machine == HT_MACHINE_PRIMO ? PRIMO_SCREEN : 0) +
                        (ht_file_kind(file) == HT_KIND_BASIC ? BASIC_NEEDS : 0);
    if (e.high >= 0)
        e.ram_kib = needed < 16 * 1024 ? 16 : needed < 32 * 1024 ? 32 : 48;
    free(memory);
    return e;
}
