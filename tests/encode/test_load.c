/* What must load and what must not, on the built-in loader and on each real ROM alike. */
#include "tests/support/rig.h"

#include <stdlib.h>

typedef struct {
    const char *rom; /* NULL for the built-in loader */
    ht_machine machine;
} bench;

static const ht_master_options BRIEF = {.leader_s = 1};

static bool is_500_baud(const bench *on)
{
    return on->machine <= HT_MACHINE_MODEL3;
}

static void masters_load(void **state)
{
    const bench *on = *state;
    ht_verify_options options = {.rom = rig_rom(on->rom)};
    static const unsigned RATES[] = {22050, 44100, 48000};
    ht_tape *tape = rig_random_tape(on->machine, HT_KIND_SYSTEM, 300);
    ht_tape *basic = rig_random_tape(on->machine, HT_KIND_BASIC, 100);
    assert_int_equal(ht_tape_append(tape, ht_tape_file(basic, 0), NULL), HT_OK);
    if (is_500_baud(on)) {
        rig_add(tape, on->machine, RIG_BYTES(" 1 ,-2.5 ,AB C\r"));
        rig_add(tape, on->machine, RIG_BYTES("SECOND\r"));
    }
    for (size_t row = 0; row < RIG_COUNT(RATES); row++) {
        ht_master *master;
        ht_master_options wishes = {
            .rate_hz = RATES[row], .invert = row == 2, .leader_s = row == 1 ? 0 : 1};
        assert_int_equal(ht_master_create(tape, &wishes, &master, NULL), HT_OK);
        ht_verdict verdicts[4];
        assert_int_equal(ht_master_verify(master, NULL, &options, verdicts, NULL), HT_OK);
        for (size_t index = 0; index < ht_tape_count(tape); index++)
            rig_assert_verdict(verdicts[index], HT_LOAD_OK, "");
        ht_master_destroy(master);

        rig_audio audio = rig_master(basic, &wishes);
        rig_assert_verdict(
            rig_verify(basic, &audio, &(ht_verify_options){.rom = options.rom, .unnamed = true}),
            HT_LOAD_OK, "");
        free(audio.samples);
    }
    ht_tape_destroy(basic);
    ht_tape_destroy(tape);
}

/* Silences the first pulse, or the first cycle, after `seconds`. */
static void remove_pulse(rig_audio *audio, double seconds)
{
    size_t at = (size_t)(seconds * audio->rate_hz);
    while (audio->samples[at] > 0.2F)
        at++;
    while (audio->samples[at] < 0.2F)
        at++;
    rig_mute(audio, (double)at / audio->rate_hz - 0.0001, 0.0006);
}

static void faulty_tapes_are_rejected(void **state)
{
    const bench *on = *state;
    ht_bytes rom = rig_rom(on->rom);
    for (ht_kind kind = HT_KIND_SYSTEM; kind <= HT_KIND_BASIC; kind++) {
        ht_tape *tape = rig_random_tape(on->machine, kind, 100);
        rig_audio audio = rig_master(tape, &BRIEF);
        rig_assert_verdict(rig_verify(tape, &audio, &(ht_verify_options){.rom = rom}), HT_LOAD_OK,
                           "");
        rig_assert_verdict(
            rig_verify(tape, &audio, &(ht_verify_options){.rom = rom, .gain_db = -35}),
            HT_LOAD_HANGS, "too low");
        assert_true(rig_verify(tape, &audio, &(ht_verify_options){.rom = rom, .speed = 0.45}).load >
                    HT_LOAD_OK);
        assert_true(rig_verify(tape, &audio, &(ht_verify_options){.rom = rom, .speed = 1.8}).load >
                    HT_LOAD_OK);

        double fault_s = audio.to_s - 0.25;
        remove_pulse(&audio, fault_s);
        ht_verdict verdict = rig_verify(tape, &audio, &(ht_verify_options){.rom = rom});
        assert_true(verdict.load > HT_LOAD_OK);
        rig_assert_near(verdict.seconds, fault_s, 0.05);
        free(audio.samples);
        ht_tape_destroy(tape);
    }
}

static void a_named_cload_needs_the_sync_pause(void **state)
{
    const bench *on = *state;
    ht_verify_options options = {.rom = rig_rom(on->rom)};
    ht_tape *tape = rig_random_tape(on->machine, HT_KIND_BASIC, 50);
    rig_audio audio = rig_master(tape, NULL);
    double pause_s = audio.from_s + (255 * (8 * 3570 + 130) + 4 * (3570 + 3557)) / 1774080.0;
    rig_cut(&audio, pause_s, 0.0018);
    ht_verdict named = rig_verify(tape, &audio, &options);
    rig_assert_verdict(named, on->machine == HT_MACHINE_HT ? HT_LOAD_HANGS : HT_LOAD_OK, "");
    options.unnamed = true;
    rig_assert_verdict(rig_verify(tape, &audio, &options), HT_LOAD_OK, "");
    free(audio.samples);
    ht_tape_destroy(tape);
}

#define ON(test, label, rom, machine)                                                              \
    {                                                                                              \
#test " on " label, test, NULL, NULL, &(bench)                                             \
        {                                                                                          \
            rom, HT_MACHINE_##machine                                                              \
        }                                                                                          \
    }
#define ON_MODEL1(test)                                                                            \
    ON(test, "the HT loader", NULL, HT), ON(test, "the Genie ROM", RIG_GENIE, HT),                 \
        ON(test, "ROM 1.2", RIG_ROM_1_2, HT), ON(test, "the 1.3 loader", NULL, MODEL1),            \
        ON(test, "ROM 1.3", RIG_ROM_1_3, MODEL1)
#define ON_ALL(test)                                                                               \
    ON_MODEL1(test), ON(test, "the Model III loader", NULL, MODEL3),                               \
        ON(test, "the Model III ROM", RIG_MODEL3, MODEL3),                                         \
        ON(test, "the 1500 baud loader", NULL, MODEL3_1500),                                       \
        ON(test, "the Model III ROM at 1500 baud", RIG_MODEL3, MODEL3_1500),                       \
        ON(test, "the Level I loader", NULL, LEVEL1),                                              \
        ON(test, "the Level I ROM", RIG_LEVEL1, LEVEL1)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_ALL(masters_load),
        ON_ALL(faulty_tapes_are_rejected),
        ON_MODEL1(a_named_cload_needs_the_sync_pause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
