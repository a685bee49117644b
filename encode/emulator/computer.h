/* The HT-1080Z, and the Model I and Model III as far as they differ from it.
 *
 *     0000 ROM    3800 keyboard    3C00 screen, 16 lines of 64    4000 RAM
 *
 * It holds all its memory, so assigning one to another takes a snapshot. */
#ifndef HTTAPE_COMPUTER_H
#define HTTAPE_COMPUTER_H

#include "encode/emulator/cassette.h"
#include "encode/emulator/z80.h"

enum {
    HT_AT_KEYBOARD = 0x3800,
    HT_AT_SCREEN = 0x3C00,
    HT_AT_RAM = 0x4000,
    HT_SCREEN_COLUMNS = 64,
    HT_SCREEN_LINES = 16,
};

typedef struct {
    ht_z80 cpu;
    uint8_t memory[0x10000];
    double clock_hz;
    bool is_model3;
    bool wide;      /* the screen has 32 columns */
    bool caps_lock; /* as the Model III's ROM has it */

    ht_cassette cassette;
    bool motor;
    unsigned stops;                /* of the motor; each ends a run early */
    bool external, external_deck;  /* the socket that port FE selects, and the one in use */
    int64_t rolled_t, rolled_at_t; /* how long the tape had rolled, and when that was */

    uint8_t interrupt_mask; /* the Model III's */
    int64_t next_tick_t;    /* of its timer */

    /* If set, is told each change of the cassette output: 0 rest, 1 high, 2 low. */
    void (*record)(void *context, double seconds, unsigned level);
    void *context;
} ht_computer;

/* `rom` must end below the keyboard. */
void ht_computer_power_on(ht_computer *computer, ht_machine machine, ht_bytes rom,
                          unsigned ram_kib);
void ht_computer_insert(ht_computer *computer, const ht_playback *playback, ht_error *error);
/* Runs for `seconds`, or until the motor stops. */
void ht_computer_run(ht_computer *computer, double seconds);
double ht_computer_tape_s(const ht_computer *computer); /* the place in the audio */

#endif
