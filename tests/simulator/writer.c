/* What each ROM puts on its cassette port. Durations are in periods of that machine's CPU clock. */
#include "tests/simulator/parts.h"

typedef struct writer writer;

typedef struct {
    const char *name;
    double cpu_hz;
    void (*write_bit)(writer *w, bool bit);
    /* Pulses: high, low, clock to data, cell of a 0, cell of a 1. Cycles: high and low of a 0,
     * the same of a 1, rest. Flips: a 0, the two halves of a 1. */
    double t[5];
    unsigned leader_bytes, leader, sync;
    double leader_gap_t, sync_gap_t, byte_gap_t;
} rom;

struct writer {
    const rom *rom;
    sim_script script;
    size_t capacity;
    double now_t;
    double stretch_t; /* to be added to the next high half */
    float level;
    bool opens_bit;
};

static void hold(writer *w, float level, double duration_t)
{
    if (w->script.count == w->capacity) {
        w->capacity = 2 * w->capacity + 4096;
        w->script.edges = sim_resize(w->script.edges, w->capacity, sizeof *w->script.edges);
    }
    w->script.edges[w->script.count++] = (sim_edge){w->now_t / w->rom->cpu_hz, level, w->opens_bit};
    w->opens_bit = false;
    w->level = level;
    w->now_t += duration_t;
}

static void write_pulse(writer *w, double period_t)
{
    const double *t = w->rom->t;
    hold(w, 1, t[0]);
    hold(w, -1, t[1]);
    hold(w, 0, period_t - t[0] - t[1]);
}

static void write_pulse_bit(writer *w, bool bit)
{
    const double *t = w->rom->t;
    write_pulse(w, bit ? t[2] : t[3]);
    if (bit)
        write_pulse(w, t[4] - t[2]);
}

static void write_cycle_bit(writer *w, bool bit)
{
    const double *t = w->rom->t;
    hold(w, 1, t[bit ? 2 : 0] + w->stretch_t);
    hold(w, -1, t[bit ? 3 : 1]);
    w->stretch_t = 0;
    if (t[4] > 0)
        hold(w, 0, t[4]);
}

static void write_flip_bit(writer *w, bool bit)
{
    const double *t = w->rom->t;
    hold(w, w->level > 0 ? -1 : 1, t[bit ? 1 : 0]);
    if (bit)
        hold(w, -w->level, t[2]);
}

/* clang-format off */
static const rom ROMS[SIM_SIGNAL_COUNT] = {
    {"500",     1774080, write_pulse_bit, {227, 227, 1780, 3570, 3557}, 255, 0x00, 0xA5, 130, 2037, 204},
    {"500-m3",  2027520, write_pulse_bit, {189, 203, 2024, 4061, 4049}, 83,  0x00, 0xA5, 109, 2136, 251},
    {"250",     1774080, write_pulse_bit, {222, 222, 3412, 6775, 6825}, 128, 0x00, 0xA5, 81,  120,  120},
    {"1500",    2027520, write_cycle_bit, {771, 765, 378, 381, 0},      256, 0x55, 0x7F, 140, 2128, 184},
    {"cgenie",  2216809, write_flip_bit,  {2018, 1005, 1074},           255, 0xAA, 0x66, 75,  149,  149},
    {"primo",   2500000, write_cycle_bit, {2359, 2369, 795, 805, 137},  512, 0xAA, 0xD3, 0,   0,    0},
};
/* clang-format on */

const char *sim_signal_name(sim_signal signal)
{
    return ROMS[signal].name;
}

/* While the CPU is busy the port stays as it is, except at 1500 baud, where it has gone high. */
static void wait(writer *w, double duration_t)
{
    if (w->rom == &ROMS[SIM_1500])
        w->stretch_t += duration_t;
    else if (duration_t > 0)
        hold(w, w->level, duration_t);
}

static void write_bytes(writer *w, unsigned byte, unsigned count, double gap_t, bool of_file)
{
    for (; count > 0; count--) {
        if (of_file && w->rom == &ROMS[SIM_1500])
            w->rom->write_bit(w, false); /* the start bit */
        for (unsigned mask = 0x80; mask; mask >>= 1) {
            w->opens_bit = of_file;
            w->rom->write_bit(w, byte & mask);
        }
        wait(w, gap_t);
    }
}

static size_t primo_record_size(const uint8_t *record)
{
    if (record[0] >= 0xF0)
        return 6 + (record[4] ? record[4] : 256U);
    if (record[0] >= 0xB0)
        return record[0] == 0xB9 ? 5 : 3;
    return 4U + record[2];
}

static void write_primo_records(writer *w, const sim_file *file, const sim_damage *damage,
                                sim_dice *dice)
{
    for (size_t at = 0, next = 0; at < file->bytes.size; at++) {
        if (at == next) {
            if (at > 0 && damage->pauses) /* it computes only between records */
                wait(w, sim_between(dice, 0, damage->pause_s) * w->rom->cpu_hz);
            write_bytes(w, 0xFF, 96, 0, false);
            write_bytes(w, w->rom->sync, 3, 0, false);
            next += primo_record_size(file->bytes.data + at);
        }
        write_bytes(w, file->bytes.data[at], 1, 0, true);
    }
}

static void write_record(writer *w, const sim_file *file, const sim_damage *damage, sim_dice *dice)
{
    /* No ROM writes SYSTEM files, and each program that does has its own loop. */
    bool by_rom = file->kind != SIM_SYSTEM || file->signal == SIM_250;
    double gap_t = w->rom->byte_gap_t * (by_rom ? 1 : sim_between(dice, 0.5, 1.3));
    write_bytes(w, w->rom->sync, 1, file->kind == SIM_BASIC ? w->rom->sync_gap_t : gap_t, false);
    for (size_t at = 0; at < file->bytes.size; at++) {
        write_bytes(w, file->bytes.data[at], 1, gap_t, true);
        if (sim_below(dice, file->bytes.size) < damage->pauses)
            wait(w, sim_between(dice, 0, damage->pause_s) * w->rom->cpu_hz);
    }
}

sim_script sim_script_unit(sim_signal signal, double speed)
{
    writer w = {.rom = &ROMS[signal]};
    const double *t = w.rom->t;
    const double *halves = t; /* of a pulse, or else of a 1 */
    if (w.rom->write_bit != write_pulse_bit)
        halves += signal == SIM_CGENIE ? 1 : 2;
    w.now_t = 0.02 * w.rom->cpu_hz;
    hold(&w, 1, halves[0] / speed);
    hold(&w, 0, signal == SIM_PRIMO ? (halves[0] + halves[1]) / speed : 0);
    hold(&w, -1, halves[1] / speed);
    hold(&w, 0, 0);
    return w.script;
}

sim_script sim_script_write(const sim_file *file, const sim_damage *damage, sim_dice dice)
{
    writer w = {.rom = &ROMS[file->signal]};
    write_bytes(&w, w.rom->leader,
                damage->leader_bytes ? damage->leader_bytes : w.rom->leader_bytes,
                w.rom->leader_gap_t, false);
    if (file->signal == SIM_PRIMO)
        write_primo_records(&w, file, damage, &dice);
    else
        write_record(&w, file, damage, &dice);
    /* A rising edge closes the last cycle at 1500 baud. Then the port is left alone. */
    hold(&w, file->signal == SIM_1500 ? 1 : w.level, 0.002 * w.rom->cpu_hz);
    hold(&w, 0, 0);
    return w.script;
}
