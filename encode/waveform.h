/* The five signals: how each machine turns one byte into changes of level. */
#ifndef HTTAPE_WAVEFORM_H
#define HTTAPE_WAVEFORM_H

#include "encode/encode.h"

enum {
    HT_MAX_EDGES_PER_BYTE = 8 * 2 * 3
}; /* eight ones, of two pulses, of three edges */

typedef struct {
    double seconds;
    int level; /* from here on: -1, 0 or 1 */
} ht_edge;

/* Draws the signal. Whoever moves it takes the edges and sets `count` back to 0 after each byte. */
typedef struct {
    double seconds;
    int level;
    size_t count;
    ht_edge edges[HT_MAX_EDGES_PER_BYTE];
} ht_pen;

typedef struct ht_waveform ht_waveform;

/* Times are in T, periods of the machine's clock. */
struct ht_waveform {
    void (*draw_byte)(const ht_waveform *wave, ht_pen *pen, uint8_t value, bool leader);
    /* Both leave the last bit readable: for a wait between bytes, and after the last one. */
    void (*draw_pause)(ht_pen *pen, double seconds);
    void (*draw_end)(ht_pen *pen);
    ht_machine machine;                    /* whose clock */
    double high_t[2], low_t[2], cell_t[2]; /* by the value of the bit */
    double data_pulse_t;                   /* after the clock pulse, in a pulse code */
    double leader_extra_t, byte_extra_t;   /* what the writer's loop adds to each byte */
    double sync_pause_s;
};

const ht_waveform *ht_waveform_of(ht_machine machine, ht_pulses pulses);
double ht_waveform_byte_s(const ht_waveform *wave, uint8_t value, bool leader);

void ht_pen_hold(ht_pen *pen, int level, double seconds);

#endif
