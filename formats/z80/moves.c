#include "formats/z80/moves.h"

#include <string.h>

enum {
    BC,
    DE,
    HL,
    ALL_KNOWN = 7,
};

/* nop, jr, ld sp, ld (nn),a, ld a,n, xor a, jp, out and di: what stands between the loads and the
 * copy, and leaves the pairs alone. */
static const uint8_t HARMLESS[] = {0x00, 0x18, 0x31, 0x32, 0x3E, 0xAF, 0xC3, 0xD3, 0xF3};

static void copy(ht_z80_moves *m, int32_t direction)
{
    int32_t *pairs = m->pairs;
    int32_t size = pairs[BC];
    int32_t ahead = direction * (pairs[DE] - pairs[HL]);
    bool fills = ahead > 0 && ahead < size; /* it reads what it has just written */
    if (!fills && m->count < HT_Z80_MAX_MOVES) {
        int32_t back = direction < 0 ? size - 1 : 0;
        m->moves[m->count].from = pairs[HL] - back;
        m->moves[m->count].to = pairs[DE] - back;
        m->moves[m->count++].size = size;
    }
    pairs[HL] = (pairs[HL] + direction * size) & 0xFFFF;
    pairs[DE] = (pairs[DE] + direction * size) & 0xFFFF;
    pairs[BC] = 0;
}

void ht_z80_moves_watch(ht_z80_moves *moves, const ht_z80_instruction *instruction,
                        const uint8_t *code)
{
    if (code[0] == 0x01 || code[0] == 0x11 || code[0] == 0x21) { /* ld bc, de or hl */
        moves->pairs[code[0] >> 4] = instruction->operand;
        moves->known |= 1U << (code[0] >> 4);
    } else if (code[0] == 0xED && (code[1] & 0xF7) == 0xB0 && moves->known == ALL_KNOWN) {
        copy(moves, code[1] & 8 ? -1 : 1); /* lddr or ldir */
    } else if (!memchr(HARMLESS, code[0], sizeof HARMLESS)) {
        moves->known = 0;
    }
}

int32_t ht_z80_moves_origin(const ht_z80_moves *moves, int32_t address)
{
    for (size_t i = moves->count; i-- > 0;)
        if (address >= moves->moves[i].to && address < moves->moves[i].to + moves->moves[i].size)
            address += moves->moves[i].from - moves->moves[i].to;
    return address;
}
