/* Reads one Z80 instruction. */
#ifndef HTTAPE_INSTRUCTION_H
#define HTTAPE_INSTRUCTION_H

#include "formats/formats.h"

enum {
    HT_Z80_MAX_SIZE = 4,
};

typedef struct {
    unsigned size;
    char text[32];   /* '@' stands where `operand` belongs */
    int32_t operand; /* a 16-bit value or address; -1 if there is none */
    bool jumps;      /* the operand is code */
    bool relative;   /* and moves with the instruction */
    bool ends;       /* execution does not go on to the next instruction */
    /* An assembler would make other bytes of `text`, or refuse it: the instruction is undocumented,
     * or a second encoding of another. */
    bool irregular;
} ht_z80_instruction;

ht_z80_instruction ht_z80_read_instruction(const uint8_t bytes[HT_Z80_MAX_SIZE], unsigned address);

/* Writes `value` as assemblers want it: "7", "3Ch", "0FFh", or with four digits "0033h". */
void ht_z80_number(char text[8], unsigned value, int digits);

#endif
