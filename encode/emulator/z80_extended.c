/* The Z80's instructions after ED. The opcodes that mean nothing take 8 T and do nothing. */
#include "encode/emulator/z80_alu.h"

/* ---- Block instructions. Each moves HL by `step` and says whether its repeating form goes on. */

static bool count_down(ht_z80 *cpu)
{
    set_pair(cpu, Z80_B, pair(cpu, Z80_B) - 1);
    return pair(cpu, Z80_B) != 0;
}

/* X and Y come from bits 3 and 1 of a sum that is otherwise unused. */
static unsigned block_flags(unsigned sum, bool more)
{
    return (sum & FLAG_X) | (sum << 4 & FLAG_Y) | flag_if(more, FLAG_P);
}

static bool copy_block(ht_z80 *cpu, unsigned address, unsigned step)
{
    uint8_t value = load(cpu, address);
    store(cpu, pair(cpu, Z80_D), value);
    set_pair(cpu, Z80_D, pair(cpu, Z80_D) + step);
    cpu->t += 2;
    bool more = count_down(cpu);
    set_flags(cpu, FLAG_S | FLAG_Z | FLAG_C, block_flags(value + cpu->reg[Z80_A], more));
    return more;
}

static bool search_block(ht_z80 *cpu, unsigned address, unsigned step)
{
    unsigned difference = add(cpu, cpu->reg[Z80_A], load(cpu, address), 0, true, FLAG_C);
    unsigned borrow = (cpu->reg[Z80_F] & FLAG_H) != 0;
    cpu->t += 5;
    cpu->wz = (uint16_t)(cpu->wz + step);
    bool more = count_down(cpu);
    set_flags(cpu, 0xFF ^ (FLAGS_XY | FLAG_P), block_flags(difference - borrow, more));
    return more && difference != 0;
}

static bool move_port_block(ht_z80 *cpu, unsigned address, unsigned step, bool out)
{
    uint8_t *b = &cpu->reg[Z80_B];
    uint8_t value;
    cpu->t++;
    if (out) {
        --*b;
        value = load(cpu, address);
        port_out(cpu, pair(cpu, Z80_B), value);
        cpu->wz = (uint16_t)(pair(cpu, Z80_B) + step);
    } else {
        value = port_in(cpu, pair(cpu, Z80_B));
        store(cpu, address, value);
        cpu->wz = (uint16_t)(pair(cpu, Z80_B) + step);
        --*b;
    }
    unsigned sum = value + (out ? cpu->reg[Z80_L] : cpu->wz & 0xFFU);
    set_flags(cpu, 0,
              value_flags(*b) | flag_if(value & 0x80, FLAG_N) |
                  flag_if(sum > 0xFF, FLAG_H | FLAG_C) | parity_flag((sum & 7) ^ *b));
    return *b != 0;
}

/* LDI, CPI, INI, OUTI by `z`; `y` makes them run downwards, repeat, or both. */
static void execute_block(ht_z80 *cpu, unsigned y, unsigned z)
{
    unsigned step = y & 1 ? 0xFFFF : 1;
    unsigned address = pair(cpu, Z80_H);
    set_pair(cpu, Z80_H, address + step);
    bool more;
    if (z == 0)
        more = copy_block(cpu, address, step);
    else if (z == 1)
        more = search_block(cpu, address, step);
    else
        more = move_port_block(cpu, address, step, z == 3);
    if (more && y & 2) {
        cpu->t += 5;
        cpu->pc -= 2;
        if (z < 2)
            cpu->wz = (uint16_t)(cpu->pc + 1);
    }
}

/* ---- x = 1 ---- */

/* RRD and RLD. */
static void rotate_digits(ht_z80 *cpu, bool left)
{
    unsigned address = pair(cpu, Z80_H);
    unsigned value = load(cpu, address);
    unsigned a = cpu->reg[Z80_A];
    cpu->t += 4;
    store(cpu, address, left ? value << 4 | (a & 0x0F) : a << 4 | value >> 4);
    cpu->reg[Z80_A] = (uint8_t)((a & 0xF0) | (left ? value >> 4 : value & 0x0F));
    cpu->wz = (uint16_t)(address + 1);
    set_flags(cpu, FLAG_C, logic_flags(cpu->reg[Z80_A]));
}

/* LD I,A, LD R,A, LD A,I, LD A,R. */
static void transfer_special(ht_z80 *cpu, unsigned y)
{
    uint8_t *a = &cpu->reg[Z80_A];
    cpu->t++;
    if (y == 0) {
        cpu->i = *a;
    } else if (y == 1) {
        cpu->r = cpu->r_top = *a;
    } else {
        *a = (uint8_t)(y == 2 ? cpu->i : (cpu->r & 0x7F) | (cpu->r_top & 0x80));
        set_flags(cpu, FLAG_C, value_flags(*a) | flag_if(cpu->iff2, FLAG_P));
    }
}

/* IN r,(C) and OUT (C),r. In place of (HL), IN sets only the flags and OUT writes 0. */
static void move_port(ht_z80 *cpu, unsigned y, bool out)
{
    unsigned port = pair(cpu, Z80_B);
    if (out) {
        port_out(cpu, port, y == AT_HL ? 0 : cpu->reg[y]);
    } else {
        uint8_t value = port_in(cpu, port);
        if (y != AT_HL)
            cpu->reg[y] = value;
        set_flags(cpu, FLAG_C, logic_flags(value));
    }
    cpu->wz = (uint16_t)(pair(cpu, Z80_B) + 1);
}

static void execute_x1(ht_z80 *cpu, unsigned y, unsigned z)
{
    static const uint8_t MODES[4] = {0, 0, 1, 2};
    switch (z) {
    case 2: /* SBC HL,rr and ADC HL,rr */
        add_to_hl(cpu, field_pair(cpu, y / 2), carry(cpu), y % 2 == 0, 0);
        break;
    case 3:
        transfer_pair(cpu, y / 2, y % 2);
        break;
    case 4: /* NEG */
        cpu->reg[Z80_A] = add(cpu, 0, cpu->reg[Z80_A], 0, true, 0);
        break;
    case 5: /* RETN and RETI */
        cpu->iff1 = cpu->iff2;
        jump(cpu, pop(cpu));
        break;
    case 6:
        cpu->interrupt_mode = MODES[y % 4];
        break;
    case 7:
        if (y < 4)
            transfer_special(cpu, y);
        else if (y < 6)
            rotate_digits(cpu, y == 5);
        break;
    default:
        move_port(cpu, y, z == 1);
    }
}

void ht_z80_extended(ht_z80 *cpu)
{
    unsigned opcode = next_opcode(cpu);
    unsigned x = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
    if (x == 1)
        execute_x1(cpu, y, z);
    else if (x == 2 && y >= 4 && z < 4)
        execute_block(cpu, y, z);
}
