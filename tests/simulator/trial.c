/* Runs the decoder on a recording, and judges what it says against the truth. */
#include "tests/simulator/simulator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *sim_outcome_name(sim_outcome outcome)
{
    static const char *const NAMES[] = {"exact", "doubted", "lost", "silent"};
    return NAMES[outcome];
}

static bool same(const sim_file *truth, const ht_file *file)
{
    ht_bytes bytes = ht_file_bytes(file);
    return bytes.size == truth->bytes.size &&
           memcmp(bytes.data, truth->bytes.data, bytes.size) == 0;
}

bool sim_is_true_file(const sim_recording *recording, const ht_file *file)
{
    for (size_t i = 0; i < recording->file_count; i++)
        if (same(&recording->files[i], file))
            return true;
    return false;
}

bool sim_all_found(const sim_recording *recording, const ht_tape *tape)
{
    for (size_t i = 0; i < recording->file_count; i++) {
        bool found = false;
        for (size_t k = 0; k < ht_tape_count(tape) && !found; k++)
            found = same(&recording->files[i], ht_tape_file(tape, k));
        if (!found)
            return false;
    }
    return true;
}

static bool admits_lost_pulses(const ht_decoder *decoder, size_t take_count)
{
    ht_stretch stretch;
    for (unsigned take = 0; take < take_count; take++)
        for (size_t i = 0; ht_decoder_stretch(decoder, take, i, &stretch); i++)
            if (stretch.pulses)
                return true;
    return false;
}

static sim_outcome judge(const sim_recording *recording, const ht_tape *tape, bool doubted)
{
    for (size_t i = 0; i < ht_tape_count(tape); i++) {
        const ht_file *file = ht_tape_file(tape, i);
        bool sound = ht_status_is_sound(ht_file_status(file));
        if (sound && !sim_is_true_file(recording, file))
            return SIM_SILENT;
        doubted |= !sound;
    }
    if (sim_all_found(recording, tape))
        return doubted ? SIM_DOUBTED : SIM_EXACT;
    return doubted || ht_tape_count(tape) == 0 ? SIM_LOST : SIM_SILENT;
}

static void must(ht_result result, const ht_error *error)
{
    if (result != HT_OK) {
        fprintf(stderr, "the decoder failed: %s\n", error->message);
        abort();
    }
}

sim_outcome sim_decode(const sim_recording *recording, const ht_decode_options *options,
                       ht_tape **tape)
{
    return sim_decode_tuned(recording, options, &ht_usual_tuning, tape);
}

sim_outcome sim_decode_tuned(const sim_recording *recording, const ht_decode_options *options,
                             const ht_tuning *tuning, ht_tape **tape)
{
    ht_error error;
    ht_decoder *decoder = ht_decoder_create(options);
    ht_tape *result = ht_tape_create();
    if (!decoder || !result)
        abort();
    *ht_decoder_tuning(decoder) = *tuning;
    for (size_t i = 0; i < recording->take_count; i++) {
        const sim_audio *take = &recording->takes[i];
        ht_audio *audio = NULL;
        must(ht_audio_wrap(take->samples, take->frames, take->channels, take->rate_hz, &audio,
                           &error),
             &error);
        must(ht_decoder_listen(decoder, audio, &error), &error);
        ht_audio_destroy(audio);
    }
    must(ht_decoder_finish(decoder, result, &error), &error);
    sim_outcome outcome =
        judge(recording, result, admits_lost_pulses(decoder, recording->take_count));
    ht_decoder_destroy(decoder);
    if (tape)
        *tape = result;
    else
        ht_tape_destroy(result);
    return outcome;
}

sim_outcome sim_trial(sim_signal signal, const sim_damage *damage, uint64_t seed)
{
    sim_recording recording = sim_record(signal, damage, seed);
    sim_outcome outcome = sim_decode(&recording, NULL, NULL);
    sim_recording_free(&recording);
    return outcome;
}

sim_tally sim_trials(sim_signal signal, const sim_damage *damage, uint64_t seed, unsigned trials)
{
    sim_tally tally = {{0}};
    for (unsigned i = 0; i < trials; i++)
        tally.count[sim_trial(signal, damage, seed + i)]++;
    return tally;
}

bool sim_rescues(sim_signal signal, const char *name, unsigned floor, unsigned trials)
{
    sim_tally tally = sim_trials(signal, sim_named(name), 0, trials);
    bool holds = tally.count[SIM_EXACT] >= floor && tally.count[SIM_SILENT] == 0;
    for (unsigned seed = 0; !holds && seed < trials; seed++)
        fprintf(stderr, "%s, %s, seed %u: %s\n", sim_signal_name(signal), name, seed,
                sim_outcome_name(sim_trial(signal, sim_named(name), seed)));
    return holds;
}
