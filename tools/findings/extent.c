#include "tools/findings/extent.h"

#include <stdlib.h>

#include "tools/base/text.h"

enum {
    RAM_START = 0x4000,
    BASIC_NEEDS = 256, /* above its program, for the stack and strings */
};

struct extent extent_of(const ht_file *file)
{
    struct extent e = {-1, -1, -1, 0, hash_bytes(ht_file_bytes(file))};
    ht_memory *memory = allocate(1, sizeof *memory);
    const bool loads = ht_file_memory(file, memory, NULL) == HT_OK;
    e.fingerprint = loads ? (uint64_t)memory->entry : e.fingerprint;
    for (long address = 0; loads && address < (long)sizeof memory->bytes; address++) {
        if (memory->offsets[address] < 0)
            continue;
        const uint8_t placed[] = {(uint8_t)address, (uint8_t)(address >> 8),
                                  memory->bytes[address]};
        e.fingerprint = hash_more(e.fingerprint, (ht_bytes){placed, sizeof placed});
        e.low = e.low < 0 ? address : e.low;
        e.high = address;
    }
    e.entry = loads ? memory->entry : -1;
    const long needed =
        e.high - RAM_START + (ht_file_kind(file) == HT_KIND_BASIC ? BASIC_NEEDS : 0);
    if (e.high >= 0)
        e.ram_kib = needed < 16 * 1024 ? 16 : needed < 32 * 1024 ? 32 : 48;
    free(memory);
    return e;
}
