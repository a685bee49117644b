/* The Z80's main instructions, and those after CB, DD and FD. They are decoded by the fields of the
 * opcode, xxyyyzzz, where yyy is also read as ppq. */
#include "encode/emulator/z80_alu.h"

/* ---- Operands ---- */

/* H and L mean the halves of IX or IY after a prefix. */
static uint8_t *field_register(ht_z80 *cpu, unsigned field)
{
    return &cpu->reg[field / 2 == 2 ? cpu->hl + field % 2 : field];
}

/* The address in (HL), (IX+d) or (IY+d). Adding d takes `adding_t`. */
static unsigned operand_address(ht_z80 *cpu, int adding_t)
{
    if (cpu->hl == Z80_H)
        return pair(cpu, Z80_H);
    cpu->t += adding_t;
    cpu->wz = (uint16_t)((int)pair(cpu, cpu->hl) + (int8_t)next_byte(cpu));
    return cpu->wz;
}

/* NZ, Z, NC, C, PO, PE, P, M. */
static bool condition(const ht_z80 *cpu, unsigned field)
{
    static const uint8_t FLAGS[4] = {FLAG_Z, FLAG_C, FLAG_P, FLAG_S};
    return ((cpu->reg[Z80_F] & FLAGS[field / 2]) != 0) == field % 2;
}

static void swap(uint8_t *left, uint8_t *right, unsigned count)
{
    for (unsigned index = 0; index < count; index++) {
        uint8_t kept = left[index];
        left[index] = right[index];
        right[index] = kept;
    }
}

/* ---- x = 0 ---- */

/* Tape routines spend most of their time in a DJNZ to itself, whose rounds need only counting. */
static void skip_delay_loop(ht_z80 *cpu)
{
    enum {
        ROUND_T = 13
    };
    int64_t rounds = (cpu->until_t - cpu->t) / ROUND_T;
    if (rounds >= cpu->reg[Z80_B])
        rounds = cpu->reg[Z80_B] - 1;
    if (rounds <= 0 || (cpu->interrupt && cpu->iff1))
        return;
    cpu->t += rounds * ROUND_T;
    cpu->r += (uint8_t)rounds;
    cpu->reg[Z80_B] -= (uint8_t)rounds;
}

/* DJNZ, JR, JR cc. */
static void jump_relative(ht_z80 *cpu, unsigned y)
{
    int8_t distance = (int8_t)next_byte(cpu);
    bool counted = y == 2;
    cpu->t += counted;
    if (counted ? --cpu->reg[Z80_B] == 0 : y != 3 && !condition(cpu, y - 4))
        return;
    cpu->t += 5;
    jump(cpu, (unsigned)(cpu->pc + distance));
    if (counted && distance == -2)
        skip_delay_loop(cpu);
}

/* A to or from (BC), (DE) or (nn); HL to or from (nn). */
static void transfer(ht_z80 *cpu, unsigned p, bool from_memory)
{
    if (p == 2) {
        transfer_pair(cpu, p, from_memory);
        return;
    }
    unsigned address = p == 3 ? next_word(cpu) : pair(cpu, 2 * p);
    cpu->wz = (uint16_t)(address + 1);
    if (from_memory) {
        cpu->reg[Z80_A] = load(cpu, address);
    } else {
        store(cpu, address, cpu->reg[Z80_A]);
        cpu->wz = (uint16_t)(cpu->reg[Z80_A] << 8 | (cpu->wz & 0xFF));
    }
}

/* INC and DEC. */
static void count(ht_z80 *cpu, unsigned y, bool down)
{
    if (y == AT_HL) {
        unsigned address = operand_address(cpu, 5);
        cpu->t++;
        store(cpu, address, add(cpu, load(cpu, address), 1, 0, down, FLAG_C));
    } else {
        uint8_t *target = field_register(cpu, y);
        *target = add(cpu, *target, 1, 0, down, FLAG_C);
    }
}

static void load_immediate(ht_z80 *cpu, unsigned y)
{
    if (y == AT_HL) {
        unsigned address = operand_address(cpu, 2);
        store(cpu, address, next_byte(cpu));
    } else {
        *field_register(cpu, y) = next_byte(cpu);
    }
}

/* RLCA, RRCA, RLA, RRA, DAA, CPL, SCF, CCF. */
static void adjust_accumulator(ht_z80 *cpu, unsigned y)
{
    uint8_t *a = &cpu->reg[Z80_A];
    if (y < 4) {
        *a = shift(cpu, y, *a, FLAGS_SZP);
    } else if (y == 4) {
        adjust_decimal(cpu);
    } else if (y == 5) {
        *a ^= 0xFF;
        set_flags(cpu, FLAGS_SZP | FLAG_C, (*a & FLAGS_XY) | FLAG_H | FLAG_N);
    } else {
        set_flags(cpu, FLAGS_SZP, (*a & FLAGS_XY) | (y == 7 && carry(cpu) ? FLAG_H : FLAG_C));
    }
}

static void execute_x0(ht_z80 *cpu, unsigned y, unsigned z)
{
    unsigned p = y / 2;
    bool q = y % 2;
    switch (z) {
    case 0:
        if (y >= 2)
            jump_relative(cpu, y);
        else if (y == 1) /* EX AF,AF' */
            swap(&cpu->reg[Z80_F], &cpu->other[Z80_F], 2);
        break;
    case 1:
        if (q)
            add_to_hl(cpu, field_pair(cpu, p), 0, false, FLAGS_SZP);
        else
            set_field_pair(cpu, p, next_word(cpu));
        break;
    case 2:
        transfer(cpu, p, q);
        break;
    case 3: /* INC rr, DEC rr */
        cpu->t += 2;
        set_field_pair(cpu, p, field_pair(cpu, p) + (q ? 0xFFFF : 1));
        break;
    case 6:
        load_immediate(cpu, y);
        break;
    case 7:
        adjust_accumulator(cpu, y);
        break;
    default:
        count(cpu, y, z == 5);
    }
}

/* ---- x = 1: LD r,r' and HALT ---- */

static void execute_x1(ht_z80 *cpu, unsigned y, unsigned z)
{
    if (y == AT_HL && z == AT_HL) {
        cpu->halted = true;
        cpu->pc--;
    } else if (y == AT_HL) {
        store(cpu, operand_address(cpu, 5), cpu->reg[z]);
    } else if (z == AT_HL) {
        cpu->reg[y] = load(cpu, operand_address(cpu, 5));
    } else {
        *field_register(cpu, y) = *field_register(cpu, z);
    }
}

/* ---- CB: shifts, BIT, RES and SET ---- */

static void execute_bits(ht_z80 *cpu)
{
    /* After DD or FD the displacement comes first, the operand is always in memory, and the result
     * also goes to the register that the opcode names. */
    bool indexed = cpu->hl != Z80_H;
    unsigned address = operand_address(cpu, 2);
    unsigned opcode = indexed ? next_byte(cpu) : next_opcode(cpu);
    unsigned x = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
    bool in_memory = indexed || z == AT_HL;
    unsigned value = in_memory ? load(cpu, address) : cpu->reg[z];
    cpu->t += in_memory;
    if (x == 1) {
        unsigned shown = in_memory ? cpu->wz >> 8U : value;
        set_flags(cpu, FLAG_C,
                  (logic_flags(value & 1U << y) & FLAGS_SZP) | FLAG_H | (shown & FLAGS_XY));
        return;
    }
    value = x == 0 ? shift(cpu, y, value, 0) : (value & ~(1U << y)) | (x & 1) << y;
    if (in_memory)
        store(cpu, address, value);
    if (z != AT_HL)
        cpu->reg[z] = (uint8_t)value;
}

/* ---- x = 3 ---- */

/* POP; RET, EXX, JP (HL), LD SP,HL. */
static void execute_x3_z1(ht_z80 *cpu, unsigned y)
{
    switch (y) {
    case 1:
        jump(cpu, pop(cpu));
        break;
    case 3:
        swap(cpu->reg, cpu->other, 6);
        break;
    case 5:
        cpu->pc = (uint16_t)pair(cpu, cpu->hl);
        break;
    case 6:
        cpu->reg[Z80_F] = load(cpu, cpu->sp++);
        cpu->reg[Z80_A] = load(cpu, cpu->sp++);
        break;
    case 7:
        cpu->t += 2;
        cpu->sp = (uint16_t)pair(cpu, cpu->hl);
        break;
    default:
        set_field_pair(cpu, y / 2, pop(cpu));
    }
}

/* JP, CB, OUT (n),A, IN A,(n), EX (SP),HL, EX DE,HL, DI, EI. */
static void execute_x3_z3(ht_z80 *cpu, unsigned y)
{
    unsigned high = (unsigned)cpu->reg[Z80_A] << 8;
    switch (y) {
    case 0:
        jump(cpu, next_word(cpu));
        break;
    case 1:
        execute_bits(cpu);
        break;
    case 2:
        cpu->wz = next_byte(cpu);
        port_out(cpu, high | cpu->wz, cpu->reg[Z80_A]);
        cpu->wz = (uint16_t)(high | (uint8_t)(cpu->wz + 1));
        break;
    case 3:
        cpu->wz = (uint16_t)(high | next_byte(cpu));
        cpu->reg[Z80_A] = port_in(cpu, cpu->wz++);
        break;
    case 4:
        cpu->t += 3;
        cpu->wz = load_word(cpu, cpu->sp);
        store_word(cpu, cpu->sp, pair(cpu, cpu->hl));
        set_pair(cpu, cpu->hl, cpu->wz);
        break;
    case 5:
        swap(&cpu->reg[Z80_D], &cpu->reg[Z80_H], 2);
        break;
    default:
        cpu->iff1 = cpu->iff2 = cpu->shielded = y == 7;
    }
}

static void call_if(ht_z80 *cpu, bool taken, uint16_t address)
{
    cpu->wz = address;
    if (taken) {
        push(cpu, cpu->pc);
        cpu->pc = address;
    }
}

/* PUSH; CALL, DD, ED, FD. */
static void execute_x3_z5(ht_z80 *cpu, unsigned y)
{
    switch (y) {
    case 1:
        call_if(cpu, true, next_word(cpu));
        break;
    case 3:
    case 7:
        cpu->hl = y == 3 ? Z80_IX : Z80_IY;
        cpu->shielded = cpu->prefixed = true;
        break;
    case 5:
        cpu->hl = Z80_H;
        ht_z80_extended(cpu);
        break;
    case 6:
        push(cpu, (unsigned)cpu->reg[Z80_A] << 8 | cpu->reg[Z80_F]);
        break;
    default:
        push(cpu, field_pair(cpu, y / 2));
    }
}

static void execute_x3(ht_z80 *cpu, unsigned y, unsigned z)
{
    switch (z) {
    case 0: /* RET cc */
        cpu->t++;
        if (condition(cpu, y))
            jump(cpu, pop(cpu));
        break;
    case 1:
        execute_x3_z1(cpu, y);
        break;
    case 2: /* JP cc */
        cpu->wz = next_word(cpu);
        cpu->pc = condition(cpu, y) ? cpu->wz : cpu->pc;
        break;
    case 3:
        execute_x3_z3(cpu, y);
        break;
    case 4:
        call_if(cpu, condition(cpu, y), next_word(cpu));
        break;
    case 5:
        execute_x3_z5(cpu, y);
        break;
    case 6:
        accumulate(cpu, y, next_byte(cpu));
        break;
    default: /* RST */
        call_if(cpu, true, (uint16_t)(8 * y));
    }
}

/* ---- Running ---- */

/* With FF on the bus, mode 0 executes RST 38h just as mode 1 does. */
static void acknowledge_interrupt(ht_z80 *cpu)
{
    cpu->pc += cpu->halted;
    cpu->iff1 = cpu->iff2 = cpu->halted = false;
    cpu->t += 6;
    cpu->r++;
    push(cpu, cpu->pc);
    jump(cpu, cpu->interrupt_mode == 2 ? load_word(cpu, (unsigned)cpu->i << 8 | 0xFF) : 0x38);
}

void ht_z80_nmi(ht_z80 *cpu)
{
    while (cpu->prefixed && cpu->pc != 0)
        ht_z80_run(cpu, cpu->t + 1);
    cpu->pc += cpu->halted;
    cpu->iff1 = cpu->halted = false;
    cpu->t += 4;
    cpu->r++;
    push(cpu, cpu->pc);
    jump(cpu, 0x66);
}

void ht_z80_run(ht_z80 *cpu, int64_t until_t)
{
    cpu->until_t = until_t;
    while (cpu->t < cpu->until_t) {
        if (cpu->interrupt && cpu->iff1 && !cpu->shielded) {
            acknowledge_interrupt(cpu);
            continue;
        }
        cpu->hl = cpu->prefixed ? cpu->hl : Z80_H;
        cpu->shielded = cpu->prefixed = false;
        unsigned opcode = next_opcode(cpu);
        unsigned x = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
        if (x == 0)
            execute_x0(cpu, y, z);
        else if (x == 1)
            execute_x1(cpu, y, z);
        else if (x == 2)
            accumulate(cpu, y,
                       z == AT_HL ? load(cpu, operand_address(cpu, 5)) : *field_register(cpu, z));
        else
            execute_x3(cpu, y, z);
    }
}
