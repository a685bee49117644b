/* What sets the machines apart: memory map, ports and input circuit.
 *
 *     HT, Model I and III   0000 ROM   3800 keyboard   3C00 screen   4000 RAM
 *     Colour Genie          0000 ROM   4000 RAM, with the screen at 4400   F000 colours and
 *                           characters   F800 keyboard
 *     PRIMO                 0000 ROM   4000 RAM, whose last 6 KiB are the screen */
#ifndef HTTAPE_BOARD_H
#define HTTAPE_BOARD_H

#include "encode/emulator/cassette.h"

enum {
    HT_AT_KEYBOARD = 0x3800,
    HT_AT_SCREEN = 0x3C00,
    HT_AT_RAM = 0x4000,
    HT_KEYBOARD_SIZE = 0x400,
    HT_SCREEN_COLUMNS = 64, /* the most of any machine */
    HT_PRIMO_SCREEN_SIZE = 0x1800,
    HT_PRIMO_STACK_GAP = 52, /* for strings, between its stack and its screen */
    HT_PRIMO_ENTER = 0x37,
    HT_EDGE_INTERRUPTS = 0x03, /* the Model III's */
    HT_TIMER_INTERRUPT = 0x04,
};

typedef struct {
    uint8_t (*input)(void *computer, uint16_t port);
    void (*output)(void *computer, uint16_t port, uint8_t value);
    ht_input_circuit circuit;
    bool has_no_motor; /* the owner lets the tape roll while the machine listens */
    uint16_t keyboard; /* its rows in memory; 0 if the keys are ports */
    uint16_t screen;   /* of characters; 0 if there are only points */
    uint8_t columns, lines;
    uint16_t warning; /* where the loader shows a fault */
    uint16_t first_ram;
    uint16_t video_from, video_to; /* RAM that lies apart */
    unsigned most_ram_kib;
} ht_board;

extern const ht_board HT_BOARD_MODEL1, HT_BOARD_MODEL3, HT_BOARD_CGENIE, HT_BOARD_PRIMO;

const ht_board *ht_board_of(ht_machine machine);

#endif
