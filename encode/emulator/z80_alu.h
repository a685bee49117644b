/* Inside the Z80: arithmetic and flags. X and Y are the undocumented bits 3 and 5 of F. */
#ifndef HTTAPE_Z80_ALU_H
#define HTTAPE_Z80_ALU_H

#include "encode/emulator/z80_bus.h"

enum {
    FLAG_C = 0x01,
    FLAG_N = 0x02,
    FLAG_P = 0x04, /* parity or overflow */
    FLAG_X = 0x08,
    FLAG_H = 0x10,
    FLAG_Y = 0x20,
    FLAG_Z = 0x40,
    FLAG_S = 0x80,
    FLAGS_XY = FLAG_X | FLAG_Y,
    FLAGS_SZP = FLAG_S | FLAG_Z | FLAG_P,
};

static inline void set_flags(ht_z80 *cpu, unsigned kept, unsigned flags)
{
    cpu->reg[Z80_F] = (uint8_t)((cpu->reg[Z80_F] & kept) | (flags & ~kept));
}

static inline unsigned carry(const ht_z80 *cpu)
{
    return cpu->reg[Z80_F] & FLAG_C;
}

static inline unsigned flag_if(bool condition, unsigned flag)
{
    return condition ? flag : 0;
}

/* S, Z, X and Y of the low byte. */
static inline unsigned value_flags(unsigned value)
{
    return (value & (FLAG_S | FLAGS_XY)) | flag_if((value & 0xFF) == 0, FLAG_Z);
}

static inline unsigned parity_flag(unsigned value)
{
    return flag_if(!__builtin_parity(value & 0xFF), FLAG_P);
}

static inline unsigned logic_flags(unsigned value)
{
    return value_flags(value) | parity_flag(value);
}

/* left + right + carry_in, or left - right - carry_in. Sets the flags that are not `kept`. */
static inline uint8_t add(ht_z80 *cpu, unsigned left, unsigned right, unsigned carry_in,
                          bool subtract, unsigned kept)
{
    unsigned sum = subtract ? left - right - carry_in : left + right + carry_in;
    unsigned carries = left ^ right ^ sum; /* into each bit */
    set_flags(cpu, kept,
              value_flags(sum) | (carries & FLAG_H) | ((carries >> 5 ^ carries >> 6) & FLAG_P) |
                  flag_if(subtract, FLAG_N) | (carries >> 8 & FLAG_C));
    return (uint8_t)sum;
}

/* The chip adds HL and a pair a byte at a time. */
static inline void add_to_hl(ht_z80 *cpu, unsigned right, unsigned carry_in, bool subtract,
                             unsigned kept)
{
    uint8_t *hl = &cpu->reg[cpu->hl];
    cpu->t += 7;
    cpu->wz = (uint16_t)(pair(cpu, cpu->hl) + 1);
    hl[1] = add(cpu, hl[1], right & 0xFF, carry_in, subtract, kept);
    hl[0] = add(cpu, hl[0], right >> 8, carry(cpu), subtract, kept);
    if (hl[1] != 0)
        set_flags(cpu, kept | (0xFF ^ FLAG_Z), 0);
}

/* ADD, ADC, SUB, SBC, AND, XOR, OR, CP. */
static inline void accumulate(ht_z80 *cpu, unsigned operation, uint8_t value)
{
    uint8_t *a = &cpu->reg[Z80_A];
    switch (operation) {
    case 4:
        *a &= value;
        set_flags(cpu, 0, logic_flags(*a) | FLAG_H);
        break;
    case 5:
        *a ^= value;
        set_flags(cpu, 0, logic_flags(*a));
        break;
    case 6:
        *a |= value;
        set_flags(cpu, 0, logic_flags(*a));
        break;
    case 7:
        add(cpu, *a, value, 0, true, 0);
        set_flags(cpu, 0xFF ^ FLAGS_XY, value);
        break;
    default:
        *a = add(cpu, *a, value, operation & carry(cpu), operation >= 2, 0);
    }
}

/* RLC, RRC, RL, RR, SLA, SRA, SLL, SRL. Sets the flags that are not `kept`. */
static inline uint8_t shift(ht_z80 *cpu, unsigned operation, unsigned value, unsigned kept)
{
    bool right = operation & 1;
    unsigned out = right ? value & 1 : value >> 7;
    const unsigned in[8] = {out, out, carry(cpu), carry(cpu), 0, value >> 7, 1, 0};
    unsigned result = right ? value >> 1 | in[operation] << 7 : value << 1 | in[operation];
    set_flags(cpu, kept, logic_flags(result) | out);
    return (uint8_t)result;
}

static inline void adjust_decimal(ht_z80 *cpu)
{
    unsigned a = cpu->reg[Z80_A];
    bool tens = carry(cpu) || a > 0x99;
    bool units = cpu->reg[Z80_F] & FLAG_H || (a & 0x0F) > 9;
    unsigned correction = flag_if(tens, 0x60) | flag_if(units, 0x06);
    uint8_t result = add(cpu, a, correction, 0, cpu->reg[Z80_F] & FLAG_N, 0);
    set_flags(cpu, 0xFF ^ (FLAG_P | FLAG_C), parity_flag(result) | flag_if(tens, FLAG_C));
    cpu->reg[Z80_A] = result;
}

#endif
