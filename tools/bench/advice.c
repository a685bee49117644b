/* Whether the advice names the damage that was simulated. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double LEAST_RIGHT = 0.8;

static const struct due {
    const char *damage, *code;
} DUE[] = {
    {"hiss-3dB", "noise"},
    {"hole", "tape-flaw"},
    {"nicks", "tape-flaw"},
    {"chewed", "tape-flaw"},
    {"snag", "stretched"},
    {"slipping-belt", "belt"},
    {"echo-far", "echo"},
    {"room", "echo"},
    {"old-underneath", "old-recording"},
    {"buffer-repeat", "buffers"},
    {"buffer-zero", "buffers"},
    {"buffer-drop", "buffers"},
    {"splice", "splice"},
    {"backwards", "backwards"},
    {"suppression", "noise-suppression"},
    {"lost-start", "lost-start"},
    {"cut-short", "early-end lost-end"},
    {"fair", ""},
};

enum verdict {
    NONE, /* the file was sound, or not found */
    RIGHT,
    WRONG,
};

struct batch {
    const struct bench *bench;
    const struct due *due;
    enum verdict *verdicts;
};

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    const sim_signal signal = index % SIM_SIGNAL_COUNT;
    if (!bench_wants_signal(batch->bench, signal))
        return;
    sim_recording recording = sim_record(signal, sim_named(batch->due->damage),
                                         batch->bench->seed + index / SIM_SIGNAL_COUNT);
    ht_tape *tape = NULL;
    sim_decode(&recording, &(ht_decode_options){.threads = 1}, &tape);
    enum verdict *verdict = &batch->verdicts[index];
    ht_cause cause;
    for (size_t i = 0; i < ht_tape_count(tape); i++)
        for (size_t k = 0; *verdict != RIGHT && ht_file_cause(ht_tape_file(tape, i), k, &cause);
             k++)
            *verdict = strstr(batch->due->code, cause.code) ? RIGHT : WRONG;
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

bool bench_advice(const struct bench *bench)
{
    const unsigned tapes = bench->trials * SIM_SIGNAL_COUNT;
    printf(
        "%u tapes of each kind, on all signals. Target: of those that get advice, %.0f %% get the\n"
        "right one among it.\n\n| damage | due | right | other | none |\n|---|---|--:|--:|--:|\n",
        tapes, 100 * LEAST_RIGHT);
    unsigned all[WRONG + 1] = {0};
    for (const struct due *due = DUE; due < DUE + sizeof DUE / sizeof *DUE; due++) {
        if (!bench_wants(bench, due->damage))
            continue;
        struct batch batch = {bench, due, allocate(tapes, sizeof(enum verdict))};
        bench_parallel(tapes, try_one, &batch);
        unsigned counts[WRONG + 1] = {0};
        for (unsigned i = 0; i < tapes; i++) {
            counts[batch.verdicts[i]]++;
            all[batch.verdicts[i]]++;
        }
        printf("| %-15s| %-19s| %3u | %3u | %3u |\n", due->damage, due->code, counts[RIGHT],
               counts[WRONG], counts[NONE]);
        free(batch.verdicts);
    }
    printf("\n%u of %u were right.\n", all[RIGHT], all[RIGHT] + all[WRONG]);
    return all[RIGHT] >= LEAST_RIGHT * (all[RIGHT] + all[WRONG]);
}
