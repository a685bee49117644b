/* A Z80 disassembler whose output pasmo and z80asm assemble back to the same bytes. */
#ifndef HTTAPE_DISASSEMBLE_H
#define HTTAPE_DISASSEMBLE_H

#include "formats/z80/trace.h"

/* Appends source text for every loaded byte of `memory` to `listing`, with a span for each
 * instruction or item of data. What the code can reach from the entry point is shown as
 * instructions, the rest as bytes or text. Bytes that `file` lacks are ??; it may be NULL. Returns
 * false when memory runs out. */
bool ht_z80_disassemble(const ht_memory *memory, const ht_file *file, ht_listing *listing);

/* Appends one instruction, with numbers for labels. */
void ht_z80_put_plain(ht_buffer *text, const ht_z80_map *map, int32_t address);

#endif
