/* A Z80: every instruction and flag, documented or not, with exact T-states.
 *
 * The caller owns the state. Memory is one flat array of which a part can be written; devices that
 * are mapped into it keep their bytes up to date. A port is accessed at the end of its bus cycle.
 */
#ifndef HTTAPE_Z80_H
#define HTTAPE_Z80_H

#include <stdbool.h>
#include <stdint.h>

/* In the order of an opcode's register field, where 6 means (HL). */
enum {
    Z80_B,
    Z80_C,
    Z80_D,
    Z80_E,
    Z80_H,
    Z80_L,
    Z80_F,
    Z80_A,
    Z80_IX,
    Z80_IY = 10,
    Z80_REGISTERS = 12
};

typedef struct {
    uint8_t reg[Z80_REGISTERS]; /* pairs high byte first, but for F and A */
    uint8_t other[8];           /* the second set */
    uint16_t pc, sp;
    uint16_t wz; /* the hidden address latch, which shows in two flags after BIT n,(HL) */
    uint8_t i, r;
    uint8_t r_top; /* bit 7 of R, which does not count */
    uint8_t interrupt_mode;
    bool iff1, iff2, halted;
    bool interrupt;  /* the INT line; the bus reads FF while it is acknowledged */
    bool shielded;   /* no interrupt comes straight after EI or a prefix */
    bool prefixed;   /* DD or FD has just chosen `hl` */
    uint8_t hl;      /* the register that stands for HL in the current instruction */
    int64_t t;       /* T-states so far */
    int64_t until_t; /* a port may lower it to end the run */

    uint8_t *memory; /* 64 KiB */
    uint32_t writable_from, writable_to;
    uint32_t also_writable_from, also_writable_to;
    uint8_t (*input)(void *context, uint16_t port);
    void (*output)(void *context, uint16_t port, uint8_t value);
    void *context;
} ht_z80;

/* Executes instructions until `t` has reached `until_t`. DD and FD count as instructions. */
void ht_z80_run(ht_z80 *cpu, int64_t until_t);
void ht_z80_nmi(ht_z80 *cpu);

#endif
