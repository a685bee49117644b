/* A Z80 disassembler whose output pasmo and z80asm assemble back to the same bytes. */
#ifndef HTTAPE_DISASSEMBLE_H
#define HTTAPE_DISASSEMBLE_H

#include "formats/formats.h"

/* Appends source text for every loaded byte of `memory` to `listing`, with a span for each
 * instruction or item of data. What the code can reach from the entry point is shown as
 * instructions, the rest as bytes or text. Returns false when memory runs out. */
bool ht_z80_disassemble(const ht_memory *memory, ht_listing *listing);

#endif
