/* Our Z80 against libz80ex: every opcode, from seeded random states. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#if __has_include(<z80ex/z80ex.h>)

#include "encode/emulator/z80.h"

#include <string.h>
#include <z80ex/z80ex.h>

enum {
    STATES_PER_OPCODE = 150
};

typedef struct {
    ht_z80 ours;
    Z80EX_CONTEXT *theirs;
    uint8_t memory[2][0x10000]; /* ours, theirs */
    uint32_t traffic[2];        /* a hash of the port accesses, in order */
    int64_t their_t;
    uint32_t seed;
} pair_of_cpus;

static unsigned chance(pair_of_cpus *cpus)
{
    cpus->seed = cpus->seed * 1664525 + 1013904223;
    return cpus->seed >> 16;
}

/* Flags turn on the edges of the range, so those come up often. */
static uint8_t edgy_byte(pair_of_cpus *cpus)
{
    static const uint8_t EDGES[] = {0x00, 0x00, 0x01, 0x0F, 0x10, 0x7F, 0x80, 0xFF};
    return chance(cpus) % 3 ? (uint8_t)chance(cpus) : EDGES[chance(cpus) % 8];
}

static uint8_t note_port(uint32_t *traffic, unsigned port, unsigned value)
{
    *traffic = (*traffic ^ (port << 9 | value)) * 2654435761U;
    return (uint8_t)(*traffic >> 24);
}

static uint8_t our_input(void *context, uint16_t port)
{
    return note_port(&((pair_of_cpus *)context)->traffic[0], port, 0x100);
}

static void our_output(void *context, uint16_t port, uint8_t value)
{
    note_port(&((pair_of_cpus *)context)->traffic[0], port, value);
}

static Z80EX_BYTE their_input(Z80EX_CONTEXT *cpu, Z80EX_WORD port, void *context)
{
    (void)cpu;
    return note_port(&((pair_of_cpus *)context)->traffic[1], port, 0x100);
}

static void their_output(Z80EX_CONTEXT *cpu, Z80EX_WORD port, Z80EX_BYTE value, void *context)
{
    (void)cpu;
    note_port(&((pair_of_cpus *)context)->traffic[1], port, value);
}

static Z80EX_BYTE their_load(Z80EX_CONTEXT *cpu, Z80EX_WORD address, int m1, void *context)
{
    (void)cpu, (void)m1;
    return ((pair_of_cpus *)context)->memory[1][address];
}

static void their_store(Z80EX_CONTEXT *cpu, Z80EX_WORD address, Z80EX_BYTE value, void *context)
{
    (void)cpu;
    ((pair_of_cpus *)context)->memory[1][address] = value;
}

static Z80EX_BYTE their_bus(Z80EX_CONTEXT *cpu, void *context)
{
    (void)cpu, (void)context;
    return 0xFF;
}

static int set_up(void **state)
{
    pair_of_cpus *cpus = test_calloc(1, sizeof *cpus);
    cpus->theirs = z80ex_create(their_load, cpus, their_store, cpus, their_input, cpus,
                                their_output, cpus, their_bus, cpus);
    for (size_t address = 0; address < 0x10000; address++)
        cpus->memory[0][address] = cpus->memory[1][address] = edgy_byte(cpus);
    *state = cpus;
    return 0;
}

static int tear_down(void **state)
{
    z80ex_destroy(((pair_of_cpus *)*state)->theirs);
    test_free(*state);
    return 0;
}

/* In the order of libz80ex's registers. */
static unsigned our_register(const ht_z80 *cpu, Z80_REG_T which)
{
    const uint8_t *r = cpu->reg, *o = cpu->other;
    const int values[] = {r[Z80_A] << 8 | r[Z80_F],
                          r[0] << 8 | r[1],
                          r[2] << 8 | r[3],
                          r[4] << 8 | r[5],
                          o[Z80_A] << 8 | o[Z80_F],
                          o[0] << 8 | o[1],
                          o[2] << 8 | o[3],
                          o[4] << 8 | o[5],
                          r[8] << 8 | r[9],
                          r[10] << 8 | r[11],
                          cpu->pc,
                          cpu->sp,
                          cpu->i,
                          cpu->r & 0x7F,
                          cpu->r_top & 0x80,
                          cpu->interrupt_mode,
                          cpu->iff1,
                          cpu->iff2};
    return (unsigned)values[which];
}

static void put_code(pair_of_cpus *cpus, const uint8_t *code, size_t size)
{
    for (size_t index = 0; index < size; index++) {
        uint16_t address = (uint16_t)(cpus->ours.pc + index);
        cpus->memory[0][address] = cpus->memory[1][address] = code[index];
    }
}

static void compare(pair_of_cpus *cpus, unsigned label)
{
    for (Z80_REG_T which = regAF; which <= regIFF2; which++) {
        unsigned theirs = z80ex_get_reg(cpus->theirs, which);
        theirs &= which == regR ? 0x7F : which == regR7 ? 0x80 : 0xFFFF;
        if (our_register(&cpus->ours, which) != theirs)
            fail_msg("%06X: register %u is %04X, not %04X", label, which,
                     our_register(&cpus->ours, which), theirs);
    }
    if (cpus->ours.t != cpus->their_t)
        fail_msg("%06X: %d T, not %d", label, (int)cpus->ours.t, (int)cpus->their_t);
    if (cpus->traffic[0] != cpus->traffic[1] || cpus->ours.halted != z80ex_doing_halt(cpus->theirs))
        fail_msg("%06X: the ports or HALT differ", label);
}

static void step(pair_of_cpus *cpus, unsigned label)
{
    do
        ht_z80_run(&cpus->ours, cpus->ours.t + 1);
    while (cpus->ours.prefixed);
    do
        cpus->their_t += z80ex_step(cpus->theirs);
    while (z80ex_last_op_type(cpus->theirs) != 0);
    compare(cpus, label);
}

/* The closing JP gives both the same hidden address latch, and a random PC. */
static void randomise(pair_of_cpus *cpus)
{
    ht_z80 *cpu = &cpus->ours;
    *cpu = (ht_z80){.memory = cpus->memory[0],
                    .writable_to = 0x10000,
                    .input = our_input,
                    .output = our_output,
                    .context = cpus};
    for (size_t index = 0; index < sizeof cpu->reg; index++)
        cpu->reg[index] = edgy_byte(cpus);
    for (size_t index = 0; index < sizeof cpu->other; index++)
        cpu->other[index] = edgy_byte(cpus);
    cpu->sp = (uint16_t)(edgy_byte(cpus) << 8 | edgy_byte(cpus));
    cpu->i = edgy_byte(cpus);
    cpu->r = cpu->r_top = edgy_byte(cpus);
    cpu->interrupt_mode = (uint8_t)(chance(cpus) % 3);
    cpu->iff1 = chance(cpus) % 2;
    cpu->iff2 = chance(cpus) % 2;
    z80ex_reset(cpus->theirs);
    cpus->their_t = 0;
    for (Z80_REG_T which = regAF; which <= regIFF2; which++)
        z80ex_set_reg(cpus->theirs, which, (Z80EX_WORD)our_register(cpu, which));
    put_code(cpus, (uint8_t[]){0xC3, edgy_byte(cpus), edgy_byte(cpus)}, 3);
    step(cpus, 0xC3);
}

/* `prefix` is 0, or one or two bytes. */
static void check_opcodes(pair_of_cpus *cpus, unsigned prefix)
{
    for (unsigned opcode = 0; opcode < 256; opcode++) {
        unsigned label = prefix << 8 | opcode;
        for (int round = 0; round < STATES_PER_OPCODE; round++) {
            randomise(cpus);
            uint8_t code[] = {(uint8_t)(prefix >> 8), (uint8_t)prefix, (uint8_t)opcode,
                              edgy_byte(cpus), edgy_byte(cpus)};
            if (prefix > 0xFF && code[1] == 0xCB) { /* the displacement comes before the opcode */
                code[2] = code[3];
                code[3] = (uint8_t)opcode;
            }
            size_t skipped = (size_t)(prefix <= 0xFF) + (prefix == 0);
            put_code(cpus, code + skipped, sizeof code - skipped);
            step(cpus, label);
            if (cpus->ours.halted)
                continue;
            put_code(cpus, (uint8_t[]){0xCB, 0x46}, 2); /* BIT 0,(HL) shows the latch */
            step(cpus, label);
        }
        if (memcmp(cpus->memory[0], cpus->memory[1], 0x10000) != 0)
            fail_msg("%06X: memory differs", label);
    }
}

static void every_opcode_agrees(void **state)
{
    static const unsigned PREFIXES[] = {0, 0xCB, 0xED, 0xDD, 0xFD, 0xDDCB, 0xFDCB, 0xDDED, 0xDDFD};
    for (size_t index = 0; index < sizeof PREFIXES / sizeof *PREFIXES; index++)
        check_opcodes(*state, PREFIXES[index]);
}

static void interrupts_agree_after_nop_ei_di_and_halt(void **state)
{
    pair_of_cpus *cpus = *state;
    static const uint8_t BEFORE[] = {0x00, 0xFB, 0xF3, 0x76};
    for (unsigned round = 0; round < 400; round++) {
        randomise(cpus);
        put_code(cpus, &BEFORE[round % 4], 1);
        step(cpus, BEFORE[round % 4]);
        cpus->ours.interrupt = true;
        int taken_t = z80ex_int(cpus->theirs);
        cpus->their_t += taken_t;
        if (taken_t > 0) {
            ht_z80_run(&cpus->ours, cpus->ours.t + 1);
            compare(cpus, BEFORE[round % 4]);
        } else {
            put_code(cpus, &BEFORE[cpus->ours.halted ? 3 : 0], 1);
            step(cpus, BEFORE[round % 4]);
        }
    }
    assert_memory_equal(cpus->memory[0], cpus->memory[1], 0x10000);
}

static void a_skipped_delay_loop_is_exact_wherever_the_run_ends(void **state)
{
    pair_of_cpus *cpus = *state;
    for (int round = 0; round < 300; round++) {
        randomise(cpus);
        put_code(cpus, (uint8_t[]){0x10, 0xFE, 0x18, 0xFE}, 4); /* DJNZ $, JR $ */
        int64_t until_t = chance(cpus) % 3500;
        ht_z80_run(&cpus->ours, until_t);
        while (cpus->their_t < until_t)
            cpus->their_t += z80ex_step(cpus->theirs);
        compare(cpus, 0x10FE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_opcode_agrees, set_up, tear_down),
        cmocka_unit_test_setup_teardown(interrupts_agree_after_nop_ei_di_and_halt, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_skipped_delay_loop_is_exact_wherever_the_run_ends, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#else

static void needs_libz80ex(void **state)
{
    (void)state;
    skip();
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(needs_libz80ex)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#endif
