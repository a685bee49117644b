/* What each of the decoder's priors and dear passes is worth: the same tapes without it. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRIOR(field, ...)                                                                          \
    {                                                                                              \
#field, offsetof(ht_tuning, field), false, __VA_ARGS__                                     \
    }
#define PASS(field, damage)                                                                        \
    {                                                                                              \
#field, offsetof(ht_tuning, field), true, 0, damage                                        \
    }

static const struct change {
    const char *name;
    size_t offset;
    bool is_switch;
    float value;
    const char *damage; /* on which it should show */
} CHANGES[] = {
    PRIOR(gap_nats, 4, "hiss+3dB"),
    PRIOR(agility, 0.02F, "snag"),
    PRIOR(outlier, 0.1F, "hiss+1dB"),
    PRIOR(fade, 0.1F, "hiss+1dB"),
    PRIOR(hidden_speck, 0, "specks"),
    PRIOR(joint, 1e-2F, "fair"),
    PRIOR(hole, 0.3F, "pauses"),
    PRIOR(pause, 1e-9F, "pauses"),
    PRIOR(rhythm, 0, "buffer-drop"),
    PRIOR(unseen_fault, 0.5F, "hiss-1dB"),
    PRIOR(other_version, 0.5F, "copies-holes"),
    PASS(mends_buffers, "buffer-repeat"),
    PASS(mends_transients, "thumps"),
    PASS(refits, "chewed"),
    PASS(cancels_echo, "echo-far"),
    PASS(cancels_others, "old-underneath"),
};

struct batch {
    const struct bench *bench;
    const char *damage;
    ht_tuning changed;
    sim_outcome (*outcomes)[2];
};

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    sim_recording recording = sim_record(index % SIM_SIGNAL_COUNT, sim_named(batch->damage),
                                         batch->bench->seed + index / SIM_SIGNAL_COUNT);
    for (int changed = 0; changed < 2; changed++)
        batch->outcomes[index][changed] =
            sim_decode_tuned(&recording, &(ht_decode_options){.threads = 1},
                             changed ? &batch->changed : &ht_usual_tuning, NULL);
    sim_recording_free(&recording);
}

static void print_row(const struct bench *bench, const struct change *change, unsigned tapes)
{
    struct batch batch = {bench, change->damage, ht_usual_tuning,
                          allocate(tapes, sizeof *batch.outcomes)};
    char *field = (char *)&batch.changed + change->offset;
    if (change->is_switch)
        memset(field, 0, sizeof(bool));
    else
        memcpy(field, &change->value, sizeof change->value);
    bench_parallel(tapes, try_one, &batch);
    printf("| %-17s| %-6g| %-15s|", change->name, (double)change->value, change->damage);
    for (int changed = 0; changed < 2; changed++) {
        sim_tally tally = {{0}};
        for (unsigned i = 0; i < tapes; i++)
            tally.count[batch.outcomes[i][changed]]++;
        printf(" %2u, %2u, %2u |", tally.count[SIM_EXACT], tally.count[SIM_DOUBTED],
               tally.count[SIM_SILENT]);
    }
    printf("\n");
    free(batch.outcomes);
}

bool bench_tuning(const struct bench *bench)
{
    const unsigned tapes = bench->trials * SIM_SIGNAL_COUNT;
    printf("Of %u tapes on all signals: exact, doubted, and wrong but called sound.\n\n"
           "| tunable | set to | damage | as it is | so changed |\n|---|---|---|---|---|\n",
           tapes);
    for (size_t i = 0; i < sizeof CHANGES / sizeof *CHANGES; i++)
        if (bench_wants(bench, CHANGES[i].name))
            print_row(bench, &CHANGES[i], tapes);
    return true;
}
