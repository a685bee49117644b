/* The benchmark's figures are worth only as much as the simulator is right. */
#include "formats/model.h"
#include "tests/simulator/parts.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void the_limits_are_those_of_the_textbook(void **state)
{
    (void)state;
    /* 98 % of 4800-bit files is 4.2e-6 a bit, which is Q(4.454). */
    rig_assert_near(sim_limit_db(SIM_500), 10 * log10(2 * 4.454 * 4.454), 0.01);
    rig_assert_near(sim_limit_db(SIM_500), SIM_LIMIT_DB, 0.05);
    rig_assert_near(sim_limit_db(SIM_CGENIE), 10 * log10(4.454 * 4.454 / 2), 0.01);
}

/* The energy of the difference between two files' signals, over E. */
static double distance(sim_signal signal, const char *one, const char *other)
{
    sim_audio audio[2];
    for (size_t i = 0; i < 2; i++) {
        sim_file file = {signal, SIM_DATA, {(uint8_t *)(i ? other : one), 1, 0, false}};
        sim_script script =
            sim_script_write(&file, &(sim_damage){.leader_bytes = 8}, (sim_dice){1});
        for (size_t k = 0; k < script.count; k++)
            script.edges[k].seconds += 0.01;
        audio[i] = sim_play(&script, SIM_DECK_NONE, 0.01, 192000, (sim_dice){1});
        free(script.edges);
    }
    sim_mix(&audio[0], audio[1], -1, 0);
    sim_script script = sim_script_unit(signal, 1);
    sim_audio unit = sim_play(&script, SIM_DECK_NONE, 0.01, 192000, (sim_dice){1});
    double ratio = sim_energy(&audio[0]) / sim_energy(&unit);
    free(script.edges);
    sim_audio_free(&unit);
    sim_audio_free(&audio[0]);
    return ratio;
}

static void the_waveforms_lie_as_far_apart_as_theory_says(void **state)
{
    (void)state;
    rig_assert_near(distance(SIM_500, "\x10", "\x11"), 1, 0.05);
    rig_assert_near(distance(SIM_250, "\x10", "\x11"), 1, 0.05);
    rig_assert_near(distance(SIM_CGENIE, "\x12", "\x11"), 4, 0.5);
    rig_assert_near(distance(SIM_1500, "\x12", "\x11"), 8, 0.5); /* 1 0 against 0 1 */
}

/* Reads each data pulse with a filter that knows its shape and place. */
static double ideal_error_rate(double db)
{
    sim_damage damage = {
        .file_size = 2500, .leader_bytes = 1, .deck = SIM_DECK_PORTABLE, .hiss_db = db};
    sim_recording noisy = sim_record(SIM_500, &damage, 0);
    damage.hiss_db = 200;
    sim_recording clean = sim_record(SIM_500, &damage, 0);
    const float *heard = noisy.takes[0].samples;
    const float *known = clean.takes[0].samples;
    double gain = 0;
    for (size_t i = 0; i < clean.takes[0].frames; i++)
        gain += heard[i] * known[i];
    gain /= sim_energy(&clean.takes[0]);

    unsigned ones = 0;
    unsigned missed = 0;
    for (size_t bit = 0; bit < 8 * clean.files[0].bytes.size; bit++) {
        if (!(clean.files[0].bytes.data[bit / 8] << bit % 8 & 0x80))
            continue;
        size_t from = sim_frame_at(&clean.takes[0], clean.bit_s[bit] + 0.00085);
        double score = 0;
        for (size_t i = from; i < from + 44; i++)
            score += known[i] * (heard[i] - gain * known[i] / 2);
        ones++;
        missed += score < 0;
    }
    sim_recording_free(&noisy);
    sim_recording_free(&clean);
    return (double)missed / ones;
}

static void an_ideal_detector_errs_as_often_as_theory_says(void **state)
{
    (void)state;
    rig_assert_near(ideal_error_rate(10 * log10(2 * 1.5 * 1.5)), 0.0668, 0.008); /* Q(1.5) */
}

static void every_file_is_well_formed_in_both_versions(void **state)
{
    (void)state;
    static const ht_machine MACHINES[] = {HT_MACHINE_HT,     HT_MACHINE_MODEL3,
                                          HT_MACHINE_LEVEL1, HT_MACHINE_MODEL3_1500,
                                          HT_MACHINE_CGENIE, HT_MACHINE_PRIMO};
    static const ht_kind KINDS[] = {
        [SIM_SYSTEM] = HT_KIND_SYSTEM, [SIM_BASIC] = HT_KIND_BASIC, [SIM_DATA] = HT_KIND_DATA};
    for (uint64_t i = 0; i < 3600; i++) {
        sim_file truth = sim_file_create((sim_signal)(i % 6), (sim_kind)(SIM_SYSTEM + i / 6 % 3),
                                         40 + i / 3, i / 18 % 2, sim_dice_for(i, "file", 0));
        ht_file *file =
            ht_file_create(MACHINES[i % 6], (ht_bytes){truth.bytes.data, truth.bytes.size});
        assert_int_equal(ht_file_parse(file, NULL), HT_OK);
        if (file->fault_count)
            fail_msg("file %u: %s", (unsigned)i, file->faults[0].cause);
        assert_int_equal(ht_file_kind(file), KINDS[truth.kind]);
        assert_int_equal(ht_file_bytes(file).size, truth.bytes.size);
        ht_file_destroy(file);
        ht_buffer_free(&truth.bytes);
    }
}

static void a_seed_gives_the_same_tape_again(void **state)
{
    (void)state;
    sim_damage damage = *sim_named("attic");
    damage.file_size = 40;
    damage.leader_bytes = 8;
    sim_recording first = sim_record(SIM_PRIMO, &damage, 5);
    sim_recording again = sim_record(SIM_PRIMO, &damage, 5);
    assert_int_equal(first.takes[0].frames, again.takes[0].frames);
    assert_memory_equal(first.takes[0].samples, again.takes[0].samples,
                        first.takes[0].frames * sizeof(float));
    sim_recording_free(&first);
    sim_recording_free(&again);
}

static void a_dropout_is_as_deep_as_asked(void **state)
{
    (void)state;
    sim_audio audio = sim_silence(0.1, 44100);
    sim_add_tone(&audio, 0, 1, 2000, 1, INFINITY);
    sim_drop_out(&audio, 0, 0.1, 20);
    sim_erase(&audio, 0, 0.04);
    sim_erase(&audio, 0.06, 1);
    rig_assert_near(sim_peak(&audio), 0.1, 0.002);
    sim_audio_free(&audio);
}

static void every_case_gives_audio_within_full_scale(void **state)
{
    (void)state;
    for (size_t i = 0; sim_case_at(i); i++) {
        sim_damage damage = sim_case_at(i)->damage;
        damage.file_size = 45;
        damage.leader_bytes = 4;
        sim_recording recording = sim_record((sim_signal)(i % SIM_SIGNAL_COUNT), &damage, i);
        assert_true(isfinite(sim_energy(&recording.takes[0])));
        rig_assert_near(sim_peak(&recording.takes[0]), 0.85, 0.25);
        sim_recording_free(&recording);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limits_are_those_of_the_textbook),
        cmocka_unit_test(the_waveforms_lie_as_far_apart_as_theory_says),
        cmocka_unit_test(an_ideal_detector_errs_as_often_as_theory_says),
        cmocka_unit_test(every_file_is_well_formed_in_both_versions),
        cmocka_unit_test(a_seed_gives_the_same_tape_again),
        cmocka_unit_test(a_dropout_is_as_deep_as_asked),
        cmocka_unit_test(every_case_gives_audio_within_full_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
