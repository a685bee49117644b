/* Many programs begin by copying themselves to where they run. This watches for such copies, so
 * that a jump into one can be followed in the bytes that were loaded. */
#ifndef HTTAPE_MOVES_H
#define HTTAPE_MOVES_H

#include "formats/z80/instruction.h"

enum {
    HT_Z80_MAX_MOVES = 16,
};

/* Starts zeroed. */
typedef struct {
    struct {
        int32_t from, to, size;
    } moves[HT_Z80_MAX_MOVES];
    size_t count;
    int32_t pairs[3]; /* bc, de and hl */
    unsigned known;   /* a bit for each pair */
} ht_z80_moves;

/* Takes note of the next instruction to run, whose bytes begin at `code`. */
void ht_z80_moves_watch(ht_z80_moves *moves, const ht_z80_instruction *instruction,
                        const uint8_t *code);
/* Where the byte that is now at `address` was loaded. */
int32_t ht_z80_moves_origin(const ht_z80_moves *moves, int32_t address);

#endif
