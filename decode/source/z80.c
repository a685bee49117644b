/* Z80 code: which part of an instruction a byte is, and what programs mostly have there. */
#include "decode/source/language.h"

#include "formats/z80/instruction.h"

#include <string.h>

enum state {
    OPCODE,
    AFTER_CB,
    AFTER_ED,
    AFTER_INDEX,
    BYTE,
    DISTANCE, /* of a relative jump */
    WORD_LOW,
    WORD_HIGH,
    JUMP_LOW,
    JUMP_HIGH,
    OFFSET, /* from an index register */
    OFFSET_THEN_BYTE,
    OFFSET_THEN_CB,
    STATE_COUNT
};

/* Loads, calls, jumps and the stack. */
static const char COMMONEST[] =
    "\x01\x06\x10\x11\x18\x19\x20\x21\x22\x23\x28\x2A\x32\x3A\x3E\x77\x7E\xAF\xB7"
    "\xC1\xC3\xC5\xC9\xCD\xD1\xD5\xE1\xE5\xEB\xFE";

/* What follows an opcode, by the instruction that it opens. */
static enum state after_opcode(uint8_t prefix, uint8_t opcode)
{
    const uint8_t bytes[HT_Z80_MAX_SIZE] = {prefix ? prefix : opcode, prefix ? opcode : 0};
    const ht_z80_instruction instruction = ht_z80_read_instruction(bytes, 0x8000);
    const unsigned rest = instruction.size > 1U + !!prefix ? instruction.size - 1 - !!prefix : 0;
    if (rest == 0)
        return OPCODE;
    if (rest == 1)
        return instruction.relative ? DISTANCE : strstr(instruction.text, "(ix") ? OFFSET : BYTE;
    if (instruction.operand < 0)
        return opcode == 0xCB ? OFFSET_THEN_CB : OFFSET_THEN_BYTE;
    return instruction.jumps ? JUMP_LOW : WORD_LOW;
}

static enum state after(enum state state, int byte)
{
    static const enum state NEXT[STATE_COUNT] = {[WORD_LOW] = WORD_HIGH,
                                                 [JUMP_LOW] = JUMP_HIGH,
                                                 [OFFSET_THEN_BYTE] = BYTE,
                                                 [OFFSET_THEN_CB] = AFTER_CB};
    if (byte == HT_UNKNOWN_BYTE || (state != OPCODE && state != AFTER_ED && state != AFTER_INDEX))
        return NEXT[state];
    if (state != OPCODE)
        return after_opcode(state == AFTER_ED ? 0xED : 0xDD, (uint8_t)byte);
    if (byte == 0xCB || byte == 0xED || byte == 0xDD || byte == 0xFD)
        return byte == 0xCB ? AFTER_CB : byte == 0xED ? AFTER_ED : AFTER_INDEX;
    return after_opcode(0, (uint8_t)byte);
}

static float weight(enum state state, int byte)
{
    const uint8_t prefixed[HT_Z80_MAX_SIZE] = {state == AFTER_ED ? 0xED : 0xDD, (uint8_t)byte};
    const int distance = byte < 0x80 ? byte : 0x100 - byte;
    switch (state) {
    case OPCODE:
        return byte == 0 || strchr(COMMONEST, byte) ? 10 : 1;
    case AFTER_ED:
    case AFTER_INDEX:
        return ht_z80_read_instruction(prefixed, 0).irregular ? 0.1F : 1;
    case AFTER_CB:
    case WORD_LOW:
    case JUMP_LOW:
    case JUMP_HIGH:
        return 1;
    case WORD_HIGH:
        return byte == 0 ? 30.0F : byte >= 0x3C && byte <= 0x41 ? 5.0F : 1.0F;
    default:
        return 1 + 60 / (float)(distance + 4);
    }
}

void ht_learn_z80(ht_text *text)
{
    for (enum state state = OPCODE; state < STATE_COUNT; state++) {
        for (int byte = 0; byte <= HT_UNKNOWN_BYTE; byte++)
            text->after[state][byte] = (uint8_t)after(state, byte);
        for (int byte = 0; byte < HT_UNKNOWN_BYTE; byte++)
            text->prior[state][byte] = weight(state, byte);
    }
}
