/* Tapes with several kinds of damage at once, each drawn by chance. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    TAPES_PER_TRIAL = 100,
};

struct batch {
    sim_signal signal;
    uint64_t seed;
    sim_outcome *outcomes;
};

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    const sim_damage damage = sim_mixture(batch->seed + index);
    sim_recording recording = sim_record(batch->signal, &damage, batch->seed + index);
    batch->outcomes[index] = sim_decode(&recording, &(ht_decode_options){.threads = 1}, NULL);
    sim_recording_free(&recording);
}

static sim_tally print_row(const struct bench *bench, sim_signal signal, unsigned tapes)
{
    struct batch batch = {signal, bench->seed, allocate(tapes, sizeof(sim_outcome))};
    bench_parallel(tapes, try_one, &batch);
    sim_tally tally = {{0}};
    for (unsigned i = 0; i < tapes; i++)
        tally.count[batch.outcomes[i]]++;
    printf("| %-6s |", sim_signal_name(signal));
    for (size_t outcome = 0; outcome < SIM_OUTCOME_COUNT; outcome++)
        printf(" %5u |", tally.count[outcome]);
    for (unsigned i = 0; i < tapes; i++)
        if (batch.outcomes[i] == SIM_SILENT)
            printf(" %llu", (unsigned long long)bench->seed + i);
    printf(" |\n");
    free(batch.outcomes);
    return tally;
}

bool bench_mixtures(const struct bench *bench)
{
    const unsigned tapes = TAPES_PER_TRIAL * bench->trials;
    printf("%u tapes of each signal. Many are past rescue, and some have lost a pulse without a "
           "trace.\nTarget: no wrong file is called sound, in 10,000 tapes (--trials 17).\n\n"
           "| signal | exact | doubted | lost | wrong but called sound | their seeds |\n"
           "|---|--:|--:|--:|--:|---|\n",
           tapes);
    sim_tally all = {{0}};
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++)
        if (bench_wants_signal(bench, signal))
            bench_add(&all, print_row(bench, signal, tapes));
    return all.count[SIM_SILENT] == 0;
}
