/* How fast masters are checked, and how far level and speed may be off. */
#include "encode/encode.h"
#include "tools/bench/bench.h"

#include <stdio.h>
#include <stdlib.h>

static const double TARGET_TIMES_REAL = 100;

enum {
    TIMED_LINES = 400,
    MARGIN_LINES = 10
};

/* Returns NULL on failure. */
static ht_tape *program_for(ht_machine machine, unsigned lines)
{
    enum {
        LINE_SIZE = 40
    };
    char *text = calloc(lines, LINE_SIZE);
    size_t size = 0;
    for (unsigned line = 1; text && line <= lines; line++)
        size +=
            (size_t)snprintf(text + size, LINE_SIZE, "%u PRINT \"LINE\";%u*A\n", line, line * 7919);
    ht_tape *tape = ht_tape_create();
    ht_format_options options = {HT_FORMAT_BASIC, machine, .name = "A"};
    if (tape && ht_tape_read(tape, (ht_bytes){(uint8_t *)text, size}, &options, NULL) != HT_OK) {
        ht_tape_destroy(tape);
        tape = NULL;
    }
    free(text);
    return tape;
}

/* Returns how many times faster than the tape the master was made and checked; 0 on failure. */
static double check(ht_machine machine, ht_pulses pulses, bool margins, ht_verdict *verdict)
{
    ht_tape *tape = program_for(machine, margins ? MARGIN_LINES : TIMED_LINES);
    ht_master *master = NULL;
    double start_s = bench_cpu_s(), times_real = 0;
    if (tape &&
        ht_master_create(tape, &(ht_master_options){.pulses = pulses}, &master, NULL) == HT_OK &&
        ht_master_verify(master, NULL, &(ht_verify_options){.margins = margins}, verdict, NULL) ==
            HT_OK &&
        verdict->load == HT_LOAD_OK)
        times_real = (double)ht_master_frames(master) / ht_master_rate_hz(master) /
                     (bench_cpu_s() - start_s);
    ht_master_destroy(master);
    ht_tape_destroy(tape);
    return times_real;
}

static bool print_row(ht_machine machine, ht_pulses pulses)
{
    ht_verdict verdict = {0};
    double times_real = check(machine, pulses, false, &verdict);
    bool has_margins = check(machine, pulses, true, &verdict) > 0;
    printf("| %s | %s | %.0f | %+.1f to %+.1f | %.0f to %.0f |\n", ht_machine_name(machine),
           pulses == HT_PULSES_ROM ? "rom" : "wide", times_real, verdict.min_gain_db,
           verdict.max_gain_db, 100 * verdict.min_speed, 100 * verdict.max_speed);
    return has_margins && times_real >= TARGET_TIMES_REAL;
}

bool bench_emulator(const struct bench *bench)
{
    printf(
        "A BASIC program at 44.1 kHz on the built-in loader. The time is CPU time, and includes\n"
        "making the samples. Target: %.0f times real time.\n\n"
        "| machine | pulses | times real time | level, dB | speed, %% |\n|---|---|--:|---|---|\n",
        TARGET_TIMES_REAL);
    bool met = true;
    for (ht_machine machine = HT_MACHINE_HT; ht_machine_is_emulated(machine); machine++) {
        if (!bench_wants(bench, ht_machine_name(machine)))
            continue;
        met &= print_row(machine, HT_PULSES_ROM);
        if (machine <= HT_MACHINE_MODEL3)
            met &= print_row(machine, HT_PULSES_WIDE);
    }
    return met;
}
