#include "encode/waveform.h"

#include "formats/machine.h"

/* Keeps a two-level signal's closing edge clear of its fall to silence. */
static const double CLOSING_HOLD_S = 0.001;

void ht_pen_hold(ht_pen *pen, int level, double seconds)
{
    if (level != pen->level)
        pen->edges[pen->count++] = (ht_edge){pen->seconds, level};
    pen->level = level;
    pen->seconds += seconds;
}

static void hold_t(const ht_waveform *wave, ht_pen *pen, int level, double t)
{
    ht_pen_hold(pen, level, t / ht_machine_get(wave->machine)->clock_hz);
}

static double extra_t(const ht_waveform *wave, bool leader)
{
    return leader ? wave->leader_extra_t : wave->byte_extra_t;
}

/* High, low, and at rest until `whole_t` has passed. */
static void draw_swing(const ht_waveform *wave, ht_pen *pen, int bit, double whole_t)
{
    hold_t(wave, pen, 1, wave->high_t[bit]);
    hold_t(wave, pen, -1, wave->low_t[bit]);
    hold_t(wave, pen, 0, whole_t - wave->high_t[bit] - wave->low_t[bit]);
}

static void pause_as_is(ht_pen *pen, double seconds)
{
    ht_pen_hold(pen, pen->level, seconds);
}

static void end_at_rest(ht_pen *pen)
{
    ht_pen_hold(pen, 0, 0);
}

/* ---- 500 and 250 baud: a clock pulse, and a second one in mid-cell for a 1.
 *      PRIMO: one swing, short for a 1. ---- */

static void draw_swings(const ht_waveform *wave, ht_pen *pen, uint8_t value, bool leader)
{
    for (int shift = 7; shift >= 0; shift--) {
        int bit = value >> shift & 1;
        double before_t = bit ? wave->data_pulse_t : 0;
        if (before_t > 0)
            draw_swing(wave, pen, bit, before_t);
        draw_swing(wave, pen, bit, wave->cell_t[bit] - before_t);
    }
    hold_t(wave, pen, 0, extra_t(wave, leader));
}

/* ---- 1500 baud: a square cycle, short for a 1; a start bit before each byte of a record ---- */

static void draw_cycle(const ht_waveform *wave, ht_pen *pen, int bit)
{
    hold_t(wave, pen, 1, wave->high_t[bit]);
    hold_t(wave, pen, -1, wave->low_t[bit]);
}

static void draw_cycles(const ht_waveform *wave, ht_pen *pen, uint8_t value, bool leader)
{
    hold_t(wave, pen, 1, extra_t(wave, leader));
    if (!leader)
        draw_cycle(wave, pen, 0);
    for (int shift = 7; shift >= 0; shift--)
        draw_cycle(wave, pen, value >> shift & 1);
}

/* The reader times rising edges, so a wait belongs to the start bit that follows. */
static void pause_high(ht_pen *pen, double seconds)
{
    ht_pen_hold(pen, 1, seconds);
}

/* ---- Colour Genie: the level flips at each cell, and again in mid-cell for a 1 ---- */

static int flipped(const ht_pen *pen)
{
    return pen->level > 0 ? -1 : 1;
}

static void draw_flips(const ht_waveform *wave, ht_pen *pen, uint8_t value, bool leader)
{
    for (int shift = 7; shift >= 0; shift--) {
        int bit = value >> shift & 1;
        double before_t = bit ? wave->data_pulse_t : 0;
        if (before_t > 0)
            hold_t(wave, pen, flipped(pen), before_t);
        hold_t(wave, pen, flipped(pen), wave->cell_t[bit] - before_t);
    }
    hold_t(wave, pen, pen->level, extra_t(wave, leader));
}

static void end_with_flip(ht_pen *pen)
{
    ht_pen_hold(pen, flipped(pen), CLOSING_HOLD_S);
    end_at_rest(pen);
}

/* ---- The machines. The T figures are those of each ROM's writing routine. ---- */

/* CLOAD"A" on the HT and on ROM 1.2 evaluates its file name after the sync byte, while the tape
 * rolls on. That takes up to 1.32 ms longer than a cell. */
#define SYNC_PAUSE_S 0.002

#define PULSE_CODE .draw_byte = draw_swings, .draw_pause = pause_as_is, .draw_end = end_at_rest

static const ht_waveform LEVEL2 = {
    PULSE_CODE,
    .machine = HT_MACHINE_HT,
    .high_t = {227, 227},
    .low_t = {227, 227},
    .cell_t = {3570, 3557},
    .data_pulse_t = 1780,
    .leader_extra_t = 130,
    .byte_extra_t = 204,
    .sync_pause_s = SYNC_PAUSE_S,
};

static const ht_waveform MODEL3 = {
    PULSE_CODE,
    .machine = HT_MACHINE_MODEL3,
    .high_t = {189, 189},
    .low_t = {203, 203},
    .cell_t = {4061, 4049},
    .data_pulse_t = 2024,
    .leader_extra_t = 109,
    .byte_extra_t = 251,
    .sync_pause_s = SYNC_PAUSE_S,
};

/* A short pulse is over before the HT's early second clear even on a slow deck, and a long cell
 * outlasts ROM 1.3's late one on a fast deck. Still shorter pulses lose too much in a dull deck. */
static const ht_waveform WIDE = {
    PULSE_CODE,
    .machine = HT_MACHINE_HT,
    .high_t = {131, 131},
    .low_t = {131, 131},
    .cell_t = {3780, 3780},
    .data_pulse_t = 1890,
    .leader_extra_t = 130,
    .byte_extra_t = 300,
    .sync_pause_s = 2 * SYNC_PAUSE_S,
};

static const ht_waveform LEVEL1 = {
    PULSE_CODE,           .machine = HT_MACHINE_LEVEL1, .high_t = {222, 222},
    .low_t = {222, 222},  .cell_t = {6775, 6825},       .data_pulse_t = 3412,
    .leader_extra_t = 81, .byte_extra_t = 120,          .sync_pause_s = SYNC_PAUSE_S,
};

static const ht_waveform MODEL3_1500 = {
    .draw_byte = draw_cycles,
    .draw_pause = pause_high,
    .draw_end = end_with_flip,
    .machine = HT_MACHINE_MODEL3_1500,
    .high_t = {771, 378},
    .low_t = {765, 381},
    .leader_extra_t = 140,
    .byte_extra_t = 184,
    .sync_pause_s = 0.001,
};

static const ht_waveform CGENIE = {
    .draw_byte = draw_flips,
    .draw_pause = pause_as_is,
    .draw_end = end_with_flip,
    .machine = HT_MACHINE_CGENIE,
    .cell_t = {2018, 2079},
    .data_pulse_t = 1005,
    .leader_extra_t = 75,
    .byte_extra_t = 149,
};

static const ht_waveform PRIMO = {
    .draw_byte = draw_swings,
    .draw_pause = pause_as_is,
    .draw_end = end_at_rest,
    .machine = HT_MACHINE_PRIMO,
    .high_t = {2359, 795},
    .low_t = {2369, 805},
    .cell_t = {4865, 1737},
};

const ht_waveform *ht_waveform_of(ht_machine machine, ht_pulses pulses)
{
    if (pulses == HT_PULSES_WIDE && ht_machine_get(machine)->signal == HT_SIGNAL_500)
        return &WIDE;
    switch (machine) {
    case HT_MACHINE_MODEL3:
        return &MODEL3;
    case HT_MACHINE_MODEL3_1500:
        return &MODEL3_1500;
    case HT_MACHINE_LEVEL1:
        return &LEVEL1;
    case HT_MACHINE_CGENIE:
        return &CGENIE;
    case HT_MACHINE_PRIMO:
        return &PRIMO;
    default:
        return &LEVEL2;
    }
}

double ht_waveform_byte_s(const ht_waveform *wave, uint8_t value, bool leader)
{
    ht_pen pen = {0};
    wave->draw_byte(wave, &pen, value, leader);
    return pen.seconds;
}
