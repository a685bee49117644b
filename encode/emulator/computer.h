/* A computer with its deck. It holds all its memory, so assigning one to another takes a snapshot.
 */
#ifndef HTTAPE_COMPUTER_H
#define HTTAPE_COMPUTER_H

#include "encode/emulator/board.h"
#include "encode/emulator/cassette.h"
#include "encode/emulator/z80.h"

typedef struct ht_computer {
    const ht_board *board;
    ht_z80 cpu;
    uint8_t memory[0x10000];
    double clock_hz;
    bool wide;      /* the screen has 32 columns */
    bool caps_lock; /* as the Model III's ROM has it */

    ht_cassette cassette;
    bool motor;
    unsigned stops;                /* of the motor; each ends a run early */
    bool external, external_deck;  /* the socket that port FE selects, and the one in use */
    int64_t rolled_t, rolled_at_t; /* how long the tape had rolled, and when that was */

    uint8_t interrupt_mask; /* the Model III's */
    bool ticks_by_nmi;      /* the PRIMO's */
    int64_t next_tick_t;    /* of either's timer */
    int64_t polled_t;       /* when the Colour Genie last listened to the tape */
    uint64_t keys;          /* the PRIMO's that are down, by port */
    unsigned key_polls;     /* of its ENTER key */
    uint16_t screen;        /* where the screen lies now */

    /* If set, is told each change of the cassette output: 0 rest, 1 high, 2 low. */
    void (*record)(void *context, double seconds, unsigned level);
    void *context;
} ht_computer;

/* `rom` must end below the keyboard and the RAM. The machine gets no more RAM than it can take. */
void ht_computer_power_on(ht_computer *computer, ht_machine machine, ht_bytes rom,
                          unsigned ram_kib);
void ht_computer_insert(ht_computer *computer, const ht_playback *playback, ht_error *error);
/* Runs for `seconds`, or until the motor stops. */
void ht_computer_run(ht_computer *computer, double seconds);
double ht_computer_tape_s(const ht_computer *computer); /* the place in the audio */

/* For the boards: brings the tape up to the present, and switches its motor. */
void ht_computer_roll(ht_computer *computer);
bool ht_computer_is_rolling(const ht_computer *computer);
void ht_computer_set_motor(ht_computer *computer, bool on);
unsigned ht_computer_interrupts(const ht_computer *computer); /* those that are pending */

#endif
