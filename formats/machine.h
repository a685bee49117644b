/* The table of machines: all that the rest of the library needs to tell them apart. */
#ifndef HTTAPE_MACHINE_H
#define HTTAPE_MACHINE_H

#include "formats.h"

typedef enum {
    HT_SIGNAL_500,    /* a clock pulse per bit, and a data pulse for a 1 */
    HT_SIGNAL_250,    /* the same at about half the speed */
    HT_SIGNAL_1500,   /* a cycle per bit; a start bit before each byte after the sync byte */
    HT_SIGNAL_CGENIE, /* an edge per bit, and a second edge for a 1 */
    HT_SIGNAL_PRIMO,  /* a cycle per bit; a sync run before each record */
} ht_signal;

typedef enum {
    HT_RECORDS_LEVEL2, /* SYSTEM, BASIC, data and EDTASM */
    HT_RECORDS_LEVEL1,
    HT_RECORDS_CGENIE, /* as Level II, but BASIC has no D3 D3 D3 */
    HT_RECORDS_PRIMO,
} ht_records;

typedef enum {
    HT_DIALECT_LEVEL2,
    HT_DIALECT_LEVEL1, /* plain text */
    HT_DIALECT_CGENIE,
    HT_DIALECT_PRIMO,
} ht_dialect;

typedef struct {
    const char *name;  /* for options and JSON */
    const char *title; /* for messages */
    ht_signal signal;
    ht_records records;
    ht_dialect dialect;
    uint32_t clock_hz;
    uint8_t leader_byte;
    uint16_t leader_length; /* in bytes, as the ROM writes it */
    uint8_t sync_byte;      /* the PRIMO has a run of them before each record */
    uint16_t basic_start;   /* the address of a program's first line */
} ht_machine_info;

enum {
    HT_NAME_SIZE = 6, /* of SYSTEM and EDTASM files */
    HT_PRIMO_NAME_SIZE = 16,
};

/* What precedes each PRIMO record: this many FF, then this many sync bytes. */
enum {
    HT_PRIMO_RECORD_LEADER_LENGTH = 96,
    HT_PRIMO_RECORD_SYNC_LENGTH = 3,
};

/* Never NULL: HT_MACHINE_AUTO, and a value out of range, give the HT's figures. */
const ht_machine_info *ht_machine_get(ht_machine machine);

#endif
