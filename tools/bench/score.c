/* Many trials of one kind of tape, for our decoder and for the peer. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <sndfile.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    PEER_TIMEOUT_S = 60,
};

struct batch {
    const struct bench *bench;
    sim_signal signal;
    const sim_damage *damage;
    sim_outcome *ours, *peer;
};

static sim_outcome try_peer(const struct bench *bench, const sim_recording *recording,
                            unsigned index)
{
    char *input = text_format("%s/%u.wav", bench->scratch, index);
    char *output = text_format("%s/%u.%s", bench->scratch, index,
                               recording->files[0].signal == SIM_PRIMO ? "ptp" : "cas");
    if (!sim_audio_save(&recording->takes[0], input, SF_FORMAT_WAV | SF_FORMAT_PCM_16)) {
        fprintf(stderr, "bench: cannot write %s\n", input);
        exit(2);
    }
    bool content = bench_run(bench->peer, input, output, PEER_TIMEOUT_S).status == 0;
    ht_tape *tape = bench_take_image(output);
    bool right = sim_all_found(recording, tape);
    ht_tape_destroy(tape);
    unlink(input);
    free(input);
    free(output);
    if (right)
        return content ? SIM_EXACT : SIM_DOUBTED;
    return content ? SIM_SILENT : SIM_LOST;
}

static void try_one(void *context, unsigned index)
{
    const struct batch *batch = context;
    sim_recording recording = sim_record(batch->signal, batch->damage, batch->bench->seed + index);
    batch->ours[index] = sim_decode(&recording, &(ht_decode_options){.threads = 1}, NULL);
    if (batch->bench->peer)
        batch->peer[index] = try_peer(batch->bench, &recording, index);
    sim_recording_free(&recording);
}

struct score bench_score(const struct bench *bench, sim_signal signal, const sim_damage *damage,
                         unsigned trials)
{
    struct batch batch = {bench, signal, damage, allocate(trials, sizeof(sim_outcome)),
                          allocate(trials, sizeof(sim_outcome))};
    bench_parallel(trials, try_one, &batch);
    struct score score = {0};
    for (unsigned i = 0; i < trials; i++) {
        score.ours.count[batch.ours[i]]++;
        score.peer.count[batch.peer[i]] += bench->peer != NULL;
    }
    free(batch.ours);
    free(batch.peer);
    return score;
}

unsigned bench_rescued(sim_tally tally)
{
    return tally.count[SIM_EXACT] + tally.count[SIM_DOUBTED];
}

void bench_add(sim_tally *sum, sim_tally tally)
{
    for (size_t i = 0; i < SIM_OUTCOME_COUNT; i++)
        sum->count[i] += tally.count[i];
}
