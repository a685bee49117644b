/* How often the truth is among the likely readings, beside the chances that they claim. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <stdlib.h>

enum {
    BANDS = 4,
    TRIALS_FACTOR = 5
};

static const double FROM[BANDS] = {0, 0.5, 0.8, 0.95};
static const char *const NAMES[BANDS] = {"under 50 %", "50-80 %", "80-95 %", "over 95 %"};

struct band {
    double count, first, among, claimed_first, claimed_among;
};

struct batch {
    sim_kind kind;
    uint64_t seed;
    struct band (*trials)[BANDS];
};

static void count(struct band *bands, const ht_guess *guess, uint8_t truth)
{
    struct band *band = bands + BANDS - 1;
    while (guess->readings->chance < FROM[band - bands])
        band--;
    band->count++;
    band->first += guess->readings->value == truth;
    band->claimed_first += guess->readings->chance;
    for (size_t i = 0; i < guess->count && i < 3; i++) {
        band->among += guess->readings[i].value == truth;
        band->claimed_among += guess->readings[i].chance;
    }
}

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    const sim_damage damage = {.kind = batch->kind,
                               .file_size = 3000,
                               .hiss_db = SIM_LIMIT_DB - 3,
                               .specks = 10,
                               .speck_s = 0.006};
    sim_recording recording = sim_record(SIM_500, &damage, batch->seed + index);
    ht_tape *tape = NULL;
    sim_decode(&recording, &(ht_decode_options){.threads = 1}, &tape);
    const ht_file *file = ht_tape_file(tape, 0);
    const bool in_step = file && ht_file_bytes(file).size == recording.files[0].bytes.size;
    ht_guess guess;
    for (size_t i = 0; in_step && ht_file_guess(file, i, &guess); i++)
        count(batch->trials[index], &guess, recording.files[0].bytes.data[guess.offset]);
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

static void print_band(const struct batch *batch, unsigned trials, size_t index)
{
    struct band sum = {0};
    for (unsigned i = 0; i < trials; i++) {
        const struct band *b = &batch->trials[i][index];
        sum = (struct band){sum.count + b->count, sum.first + b->first, sum.among + b->among,
                            sum.claimed_first + b->claimed_first,
                            sum.claimed_among + b->claimed_among};
    }
    const double percent = sum.count > 0 ? 100 / sum.count : 0;
    printf("| %-5s | %-10s | %5.0f | %3.0f %% (%3.0f) | %3.0f %% (%3.0f) |\n",
           batch->kind == SIM_BASIC ? "BASIC" : "code", NAMES[index], sum.count,
           percent * sum.first, percent * sum.claimed_first, percent * sum.among,
           percent * sum.claimed_among);
}

bool bench_guesses(const struct bench *bench)
{
    const unsigned trials = TRIALS_FACTOR * bench->trials;
    printf("%u tapes of each kind, at 500 baud in hiss 3 dB past the limit and with ten nicks. In\n"
           "brackets is what the guesses claim.\n\n"
           "| kind | first reading's chance | guesses | it is the truth | truth among three "
           "|\n|---|---|--:|--:|--:|\n",
           trials);
    for (int is_code = 0; is_code < 2; is_code++) {
        struct batch batch = {is_code ? SIM_SYSTEM : SIM_BASIC, bench->seed,
                              allocate(trials, sizeof *batch.trials)};
        bench_parallel(trials, try_one, &batch);
        for (size_t band = 0; band < BANDS; band++)
            print_band(&batch, trials, band);
        free(batch.trials);
    }
    return true;
}
