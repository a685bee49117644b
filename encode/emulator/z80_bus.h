/* Inside the Z80: registers and bus cycles. Each cycle counts its own T-states, so an instruction
 * adds only the time that it spends inside the chip. */
#ifndef HTTAPE_Z80_BUS_H
#define HTTAPE_Z80_BUS_H

#include "encode/emulator/z80.h"

enum {
    AT_HL = 6
}; /* in a register field */

/* The instructions after ED. */
void ht_z80_extended(ht_z80 *cpu);

static inline unsigned pair(const ht_z80 *cpu, unsigned high)
{
    return (unsigned)cpu->reg[high] << 8 | cpu->reg[high + 1];
}

static inline void set_pair(ht_z80 *cpu, unsigned high, unsigned value)
{
    cpu->reg[high] = (uint8_t)(value >> 8);
    cpu->reg[high + 1] = (uint8_t)value;
}

/* BC, DE, HL or SP, by an opcode's pair field. */
static inline unsigned field_pair(const ht_z80 *cpu, unsigned field)
{
    return field == 3 ? cpu->sp : pair(cpu, field == 2 ? cpu->hl : 2 * field);
}

static inline void set_field_pair(ht_z80 *cpu, unsigned field, unsigned value)
{
    if (field == 3)
        cpu->sp = (uint16_t)value;
    else
        set_pair(cpu, field == 2 ? cpu->hl : 2 * field, value);
}

static inline uint8_t load(ht_z80 *cpu, unsigned address)
{
    cpu->t += 3;
    return cpu->memory[(uint16_t)address];
}

static inline void store(ht_z80 *cpu, unsigned address, unsigned value)
{
    cpu->t += 3;
    address &= 0xFFFF;
    if ((address >= cpu->writable_from && address < cpu->writable_to) ||
        (address >= cpu->also_writable_from && address < cpu->also_writable_to))
        cpu->memory[address] = (uint8_t)value;
}

static inline uint16_t load_word(ht_z80 *cpu, unsigned address)
{
    uint8_t low = load(cpu, address);
    return (uint16_t)(load(cpu, address + 1) << 8 | low);
}

static inline void store_word(ht_z80 *cpu, unsigned address, unsigned value)
{
    store(cpu, address, value);
    store(cpu, address + 1, value >> 8);
}

static inline uint8_t next_byte(ht_z80 *cpu)
{
    return load(cpu, cpu->pc++);
}

static inline uint16_t next_word(ht_z80 *cpu)
{
    cpu->pc += 2;
    return load_word(cpu, cpu->pc - 2U);
}

static inline uint8_t next_opcode(ht_z80 *cpu)
{
    cpu->t++;
    cpu->r++;
    return next_byte(cpu);
}

static inline void push(ht_z80 *cpu, unsigned value)
{
    cpu->t++;
    cpu->sp -= 2;
    store_word(cpu, cpu->sp, value);
}

static inline uint16_t pop(ht_z80 *cpu)
{
    cpu->sp += 2;
    return load_word(cpu, cpu->sp - 2U);
}

static inline void jump(ht_z80 *cpu, unsigned address)
{
    cpu->pc = cpu->wz = (uint16_t)address;
}

static inline uint8_t port_in(ht_z80 *cpu, unsigned port)
{
    cpu->t += 4;
    return cpu->input(cpu->context, (uint16_t)port);
}

static inline void port_out(ht_z80 *cpu, unsigned port, uint8_t value)
{
    cpu->t += 4;
    cpu->output(cpu->context, (uint16_t)port, value);
}

/* LD (nn),rr and LD rr,(nn). */
static inline void transfer_pair(ht_z80 *cpu, unsigned field, bool from_memory)
{
    uint16_t address = next_word(cpu);
    if (from_memory)
        set_field_pair(cpu, field, load_word(cpu, address));
    else
        store_word(cpu, address, field_pair(cpu, field));
    cpu->wz = (uint16_t)(address + 1);
}

#endif
