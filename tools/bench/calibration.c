/* Sorts bits and files by the doubt that the decoder claims, and counts how many are wrong. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <math.h>
#include <stdlib.h>

enum {
    BANDS = 6,
    TRIALS_FACTOR = 3,
};

/* A band reaches from its neighbour's doubt down to its own. */
static const struct {
    const char *name;
    double doubt;
} BAND[BANDS] = {
    {"under 70 %", 0.3},    {"70-97 %", 0.03},       {"97-99.7 %", 0.003},
    {"99.7-99.9 %", 0.001}, {"99.9-99.999 %", 1e-5}, {"over 99.999 %", -1},
};

/* Tapes around the limit, where there is doubt to be measured. */
static const sim_damage TAPES[] = {
    {.hiss_db = SIM_LIMIT_DB - 2}, {.hiss_db = SIM_LIMIT_DB - 1},
    {.hiss_db = SIM_LIMIT_DB},     {.hiss_db = SIM_LIMIT_DB + 1, .hum = 1, .wow = 0.02},
    {.hiss_db = SIM_LIMIT_DB + 2}, {.hiss_db = SIM_LIMIT_DB + 10, .dropouts = 6, .dropout_db = 13},
};
static const unsigned TAPE_COUNT = sizeof TAPES / sizeof *TAPES;

struct band {
    size_t count, wrong;
    double expected; /* the sum of the doubts */
};

struct counts {
    struct band bits[BANDS], files[BANDS];
};

struct batch {
    sim_signal signal;
    uint64_t seed;
    struct counts *trials;
};

static void count(struct band *bands, double doubt, bool wrong)
{
    size_t i = 0;
    while (doubt < BAND[i].doubt)
        i++;
    bands[i].count++;
    bands[i].wrong += wrong;
    bands[i].expected += doubt;
}

static size_t nearest_bit(const sim_recording *recording, double seconds)
{
    size_t low = 0;
    size_t high = 8 * recording->files[0].bytes.size - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(recording->bit_s[middle] <= seconds ? &low : &high) = middle;
    }
    return seconds - recording->bit_s[low] < recording->bit_s[high] - seconds ? low : high;
}

/* The bit that was written at that time, or -1 if none was: it is a start bit, or lies outside the
 * file. Going by time lets a slip cost only itself. */
static int written_bit(const sim_recording *recording, double seconds)
{
    size_t bit = nearest_bit(recording, seconds);
    const double *pair = recording->bit_s + (bit % 8 == 7 ? bit - 1 : bit);
    if (fabs(seconds - recording->bit_s[bit]) > (pair[1] - pair[0]) / 3)
        return -1;
    return recording->files[0].bytes.data[bit / 8] >> (7 - bit % 8) & 1;
}

/* Counts the bits of every `stride`th byte into `bands`, and returns how many were right. */
static size_t count_bits(struct band *bands, const sim_recording *recording, const ht_file *file,
                         double delay_s, size_t stride)
{
    size_t right = 0;
    ht_bit bits[8];
    for (size_t at = 0; at < ht_file_bytes(file).size && ht_file_bits(file, at, bits);
         at += stride) {
        for (size_t i = 0; i < 8 && ht_file_byte_state(file, at) != HT_BYTE_MISSING; i++) {
            int written = written_bit(recording, bits[i].seconds - delay_s);
            if (written >= 0)
                count(bands, 1 - bits[i].confidence, bits[i].value != written);
            right += bits[i].value == written;
        }
    }
    return right;
}

/* The deck delays the signal, and the decoder may time a pulse by its middle. This is the middle of
 * the delays that fit best. */
static double delay_of(const sim_recording *recording, const ht_file *file)
{
    struct band unused[BANDS] = {0};
    size_t most = 0;
    int first_us = 0;
    int last_us = 0;
    for (int us = -1000; us <= 1000; us += 25) {
        size_t right = count_bits(unused, recording, file, us * 1e-6, 5);
        first_us = right > most ? us : first_us;
        last_us = right >= most ? us : last_us;
        most = right > most ? right : most;
    }
    return (first_us + last_us) * 0.5e-6;
}

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    /* Seeds rise within each kind of tape, which so gets both SYSTEM and BASIC files. */
    uint64_t seed = batch->seed + index / TAPE_COUNT + index % TAPE_COUNT * 100000;
    sim_recording recording = sim_record(batch->signal, &TAPES[index % TAPE_COUNT], seed);
    ht_tape *tape = NULL;
    sim_decode(&recording, &(ht_decode_options){.threads = 1}, &tape);
    for (size_t i = 0; i < ht_tape_count(tape); i++) {
        const ht_file *file = ht_tape_file(tape, i);
        count_bits(batch->trials[index].bits, &recording, file, delay_of(&recording, file), 1);
        if (ht_file_status(file) != HT_STATUS_DAMAGED)
            count(batch->trials[index].files, ht_file_doubt(file),
                  !sim_is_true_file(&recording, file));
    }
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

static void add_bands(struct band *sum, const struct band *bands)
{
    for (size_t i = 0; i < BANDS; i++)
        sum[i] = (struct band){sum[i].count + bands[i].count, sum[i].wrong + bands[i].wrong,
                               sum[i].expected + bands[i].expected};
}

static void print_signal(sim_signal signal, const struct band *bits)
{
    printf("| %-7s|", sim_signal_name(signal));
    for (size_t i = 0; i < BANDS; i++)
        printf(" %5zu (%7.1f) |", bits[i].wrong, bits[i].expected);
    printf("\n");
}

/* False where far more are wrong than claimed: thrice as many, beyond chance. */
static bool is_honest(const struct band *bands)
{
    bool honest = true;
    for (const struct band *b = bands; b < bands + BANDS; b++)
        honest &= (double)b->wrong <= 3 * b->expected + 3 * sqrt(3 * b->expected) + 0.5;
    return honest;
}

static void print_bands(const char *what, const struct band *bands)
{
    printf("\n| called sure   | %9s | claimed right | were right | wrong (expected) |\n"
           "|---|--:|--:|--:|--:|\n",
           what);
    for (const struct band *b = bands; b < bands + BANDS; b++) {
        if (b->count == 0)
            continue;
        printf("| %-14s| %9zu | %11.4f %% | %8.4f %% | %6zu (%7.1f) |\n", BAND[b - bands].name,
               b->count, 100 - 100 * b->expected / (double)b->count,
               100 - 100 * (double)b->wrong / (double)b->count, b->wrong, b->expected);
    }
}

bool bench_calibration(const struct bench *bench)
{
    unsigned trials = TRIALS_FACTOR * bench->trials * TAPE_COUNT;
    printf(
        "%u tapes of each signal, in hiss around its limit and with dropouts. Wrong bits, and in\n"
        "brackets the number that their confidences predict:\n\n| signal |",
        trials);
    for (size_t i = 0; i < BANDS; i++)
        printf(" %15s |", BAND[i].name);
    printf("\n|---|--:|--:|--:|--:|--:|--:|\n");
    struct counts all = {0};
    bool honest = true;
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++) {
        if (!bench_wants_signal(bench, signal))
            continue;
        struct batch batch = {signal, bench->seed, allocate(trials, sizeof *batch.trials)};
        bench_parallel(trials, try_one, &batch);
        struct band bits[BANDS] = {0}, files[BANDS] = {0};
        for (unsigned i = 0; i < trials; i++) {
            add_bands(bits, batch.trials[i].bits);
            add_bands(files, batch.trials[i].files);
        }
        print_signal(signal, bits);
        add_bands(all.bits, bits);
        add_bands(all.files, files);
        honest &= is_honest(bits) && is_honest(files);
        free(batch.trials);
    }
    print_bands("bits", all.bits);
    print_bands("files", all.files);
    printf("\nA bit is held against the one written at its time; where none was, it is left out.\n"
           "Damaged files claim nothing, and are left out of the last table.\n");
    return honest && is_honest(all.bits) && is_honest(all.files);
}
