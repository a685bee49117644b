/* Tells code from data by following every jump and call. */
#ifndef HTTAPE_TRACE_H
#define HTTAPE_TRACE_H

#include "formats/z80/instruction.h"

enum {
    HT_Z80_ADDRESSES = 0x10000,
};

typedef enum {
    HT_Z80_DATA,
    HT_Z80_OPCODE, /* the first byte of an instruction */
    HT_Z80_OPERAND,
} ht_z80_role;

typedef struct {
    const ht_memory *memory;
    const ht_file *file; /* that was loaded, if any */
    uint8_t roles[HT_Z80_ADDRESSES];
    bool labelled[HT_Z80_ADDRESSES];
    /* For each instruction, the loaded byte that its operand means, after any move; else -1. */
    int32_t targets[HT_Z80_ADDRESSES];
    int32_t start; /* the entry point or, if that was not loaded, a guess; -1 in empty memory */
} ht_z80_map;

/* Returns NULL when memory runs out; else the caller frees it. */
ht_z80_map *ht_z80_trace(const ht_memory *memory, const ht_file *file);

bool ht_z80_is_loaded(const ht_z80_map *map, int32_t address);
bool ht_z80_is_missing(const ht_z80_map *map, int32_t address); /* loaded, but never heard */
ht_z80_instruction ht_z80_instruction_at(const ht_z80_map *map, int32_t address);
/* Where the label for a loaded address stands: there, or at the instruction it lies in. */
int32_t ht_z80_label_for(const ht_z80_map *map, int32_t address);

#endif
