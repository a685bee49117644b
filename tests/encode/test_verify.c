/* Verdicts, margins and instructions. */
#include "tests/support/rig.h"

#include "formats/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const ht_master_options BRIEF = {.leader_s = 0.2};

static void assert_file(ht_machine machine, ht_bytes bytes, const ht_verify_options *options,
                        ht_load load, const char *words)
{
    ht_tape *tape = rig_tape(machine, bytes);
    rig_assert_verdict(rig_verify(tape, NULL, options), load, words);
    ht_tape_destroy(tape);
}

/* Each of these is so on the real ROM too; `*state` names it. */
static void odd_files_fare_as_on_the_machine(void **state)
{
    const ht_verify_options options = {.rom = rig_rom(*state), .ram_kib = 16};
    static const struct {
        ht_bytes bytes;
        ht_load load;
        const char *words;
    } FILES[] = {
#define FILE_OF(literal) {(const uint8_t *)(literal), sizeof(literal) - 1}
        {FILE_OF("UMAT HT<\3\0\x70\1\2\3\x76x\0\x70"), HT_LOAD_OK, ""},
        {FILE_OF("\1ULATE  <\3\0\x70\1\2\3\x76x\0\x70"), HT_LOAD_OK, ""},
        {FILE_OF("UTYPED\r<\3\0\x70\1\2\3\x76x\0\x70"), HT_LOAD_OK, ""},
        {FILE_OF("Ulower <\3\0\x70\1\2\3\x76x\0\x70"), HT_LOAD_OK, ""},
        {FILE_OF("USCREEN<\2\x3E\x3C"
                 "CD\1x\0\x70"),
         HT_LOAD_OK, ""},
        {FILE_OF("UTWICE <\1\0\x70\1\x71<\1\0\x70\2\x72x\0\x70"), HT_LOAD_OK, ""},
        {FILE_OF("UBADSUM<\3\0\x70\1\2\3\x77x\0\x70"), HT_LOAD_WRONG,
         "checksum after the block for 7000h"},
        {FILE_OF("U      <\3\0\x70\1\2\3\x76x\0\x70"), HT_LOAD_WRONG, "cannot be typed"},
        {FILE_OF("UHIGH  <\2\xFF\x7F\1\2\x81x\0\x70"), HT_LOAD_TOO_BIG,
         "up to 8000h, and with 16 KiB"},
        {FILE_OF("ULOW   <\1\0\x30\1\x31x\0\x70"), HT_LOAD_WRONG,
         "3000h, where this machine has no RAM"},
        {FILE_OF("UVECTOR<\6\0\x40\1\2\3\4\5\6\x55x\0\x40"), HT_LOAD_HANGS, "ruins 4003h"},
        {FILE_OF("UAUTO  <\2\0\x70\x18\xFE\x86<\3\xE2\x41\xC3\0\x70\x56x\0\0"), HT_LOAD_OK, ""},
        {FILE_OF("UASTRAY<\3\xE2\x41\xC3\0\x70\x56x\0\0"), HT_LOAD_HANGS, "ruins 41E2h"},
        {FILE_OF("USTOPS <\2\x3D\x40\0\1\x7Ex\0\x70"), HT_LOAD_WRONG, "the load ends, but"},
        {FILE_OF("\xD3\xD3\xD3\xBF\xEF\x42\x0A\0\x80\0\0\0"), HT_LOAD_OK, ""},
        {FILE_OF("\xD3\xD3\xD3"
                 "A\xEF\x42\x0A\0\x80\0"),
         HT_LOAD_HANGS, "finds no end"},
    };
    for (size_t row = 0; row < RIG_COUNT(FILES); row++)
        assert_file(HT_MACHINE_HT, FILES[row].bytes, &options, FILES[row].load, FILES[row].words);
}

/* The loader takes an x in the part of a name that cannot be typed for the end of the file. */
static void a_load_that_ends_too_soon_says_when(void **state)
{
    (void)state;
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES("UA\1x   <\3\0\x70\1\2\3\x76x\0\x70"));
    ht_verdict verdict = rig_verify(tape, NULL, NULL);
    rig_assert_verdict(verdict, HT_LOAD_WRONG, "the load ends");
    assert_true(verdict.seconds > 0.5);
    ht_tape_destroy(tape);
}

static void a_record_keeps_249_characters(void **state)
{
    (void)state;
    for (size_t size = 249; size <= 250; size++) {
        ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_DATA, size);
        rig_assert_verdict(rig_verify(tape, NULL, NULL), size == 249 ? HT_LOAD_OK : HT_LOAD_TOO_BIG,
                           "");
        ht_tape_destroy(tape);
    }
}

static void what_cannot_be_emulated_is_not_called_good(void **state)
{
    (void)state;
    ht_bytes code = RIG_BYTES("UABC   <\3\0\x70\1\2\3\x76x\0\x70");
    assert_file(HT_MACHINE_CGENIE, code, &(ht_verify_options){.machine = HT_MACHINE_HT},
                HT_LOAD_UNCHECKED, "Colour Genie");
    assert_file(HT_MACHINE_HT, RIG_BYTES("\1\2\3\4"), NULL, HT_LOAD_UNCHECKED, "no command");
    assert_file(HT_MACHINE_MODEL3_1500, code, &(ht_verify_options){.machine = HT_MACHINE_HT},
                HT_LOAD_UNCHECKED, "1500 baud");
    assert_file(HT_MACHINE_HT, code, &(ht_verify_options){.machine = HT_MACHINE_MODEL3_1500},
                HT_LOAD_OK, "");
}

static void audio_of_another_file_is_wrong(void **state)
{
    (void)state;
    ht_tape *played = rig_listing_tape(HT_MACHINE_HT, "10 PRINT 1\n20 PRINT 2\n");
    ht_tape *wanted = rig_listing_tape(HT_MACHINE_HT, "10 PRINT 1\n20 PRINT 3\n");
    rig_audio audio = rig_master(played, &BRIEF);
    rig_assert_verdict(rig_verify(wanted, &audio, NULL), HT_LOAD_WRONG, "from line 20 (byte 18)");
    free(audio.samples);
    ht_tape_destroy(played);
    ht_tape_destroy(wanted);
}

static ht_result jam(void *context, int64_t frame, float *samples, size_t frames, size_t *got,
                     ht_error *error)
{
    (void)context, (void)frame;
    memset(samples, 0, frames * sizeof *samples);
    *got = 0;
    return ht_fail(error, HT_ERROR_IO, "the tape has jammed");
}

static void wrong_roms_options_and_players_are_errors(void **state)
{
    (void)state;
    static const uint8_t NOPS[0x3000];
    const struct {
        ht_verify_options options;
        ht_result result;
        const char *words;
    } CASES[] = {
        {{.rom = {NOPS, 100}}, HT_ERROR_INPUT, "has 100 bytes"},
        {{.rom = {NOPS, sizeof NOPS}}, HT_ERROR_INPUT, "does not start up"},
        {{.ram_kib = 20}, HT_ERROR_ARGUMENT, "16, 32 or 48"},
        {{.speed = NAN}, HT_ERROR_ARGUMENT, "speed"},
        {{.run_s = 1}, HT_ERROR_ARGUMENT, "real ROM"},
        {{.margins = true}, HT_ERROR_IO, "jammed"},
    };
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES("A\r"));
    for (size_t row = 0; row < RIG_COUNT(CASES); row++) {
        ht_verdict verdict;
        ht_error error;
        assert_int_equal(ht_verify(ht_tape_file(tape, 0), &(ht_player){jam, NULL, 44100}, 0, 5,
                                   &CASES[row].options, &verdict, &error),
                         CASES[row].result);
        assert_non_null(strstr(error.message, CASES[row].words));
        assert_int_not_equal(verdict.load, HT_LOAD_OK);
    }
    ht_tape_destroy(tape);
}

/* ---- Margins ---- */

static bool loads(const ht_tape *tape, rig_audio *audio, double gain_db, double speed)
{
    return rig_verify(tape, audio, &(ht_verify_options){.gain_db = gain_db, .speed = speed}).load ==
           HT_LOAD_OK;
}

static void margins_hold_for_the_whole_file_and_no_further(void **state)
{
    (void)state;
    ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_SYSTEM, 250);
    rig_audio audio = rig_master(tape, &BRIEF);
    ht_verdict even = rig_verify(tape, &audio, &(ht_verify_options){.margins = true});
    /* The data pulse, 1780 T after the clock and 454 T long, must be over by the ROM's clear at
     * 2583 T; and the next clock pulse cannot be seen before 2699 T. */
    assert_true(even.min_speed > (1780 + 454) / 2583.0 && even.min_speed < 0.92);
    rig_assert_near(even.max_speed, 3557 / 2699.0, 0.03);

    for (size_t at = (size_t)((audio.to_s - 0.3) * audio.rate_hz); at < audio.frames; at++)
        audio.samples[at] *= 0.5F;
    ht_verdict faded = rig_verify(tape, &audio, &(ht_verify_options){.margins = true});
    assert_true(faded.min_gain_db >= even.min_gain_db + 6);
    assert_true(loads(tape, &audio, faded.min_gain_db, 1) &&
                !loads(tape, &audio, faded.min_gain_db - 0.5, 1));
    assert_true(loads(tape, &audio, faded.max_gain_db, 1) &&
                !loads(tape, &audio, faded.max_gain_db + 0.5, 1));
    assert_true(loads(tape, &audio, 0, faded.min_speed) &&
                !loads(tape, &audio, 0, faded.min_speed / 1.01));
    assert_true(loads(tape, &audio, 0, faded.max_speed) &&
                !loads(tape, &audio, 0, faded.max_speed * 1.01));
    free(audio.samples);
    ht_tape_destroy(tape);
}

static void wide_pulses_have_the_wider_margins(void **state)
{
    (void)state;
    for (ht_machine machine = HT_MACHINE_HT; machine <= HT_MACHINE_MODEL3; machine++) {
        ht_tape *tape = rig_random_tape(machine, HT_KIND_BASIC, 10);
        ht_verdict by[2];
        for (ht_pulses pulses = HT_PULSES_ROM; pulses <= HT_PULSES_WIDE; pulses++) {
            rig_audio audio =
                rig_master(tape, &(ht_master_options){.leader_s = 0.7, .pulses = pulses});
            by[pulses] = rig_verify(tape, &audio, &(ht_verify_options){.margins = true});
            free(audio.samples);
        }
        assert_true(by[1].max_speed / by[1].min_speed > 1.04 * by[0].max_speed / by[0].min_speed);
        assert_true(by[1].max_gain_db > by[0].max_gain_db &&
                    by[1].min_gain_db < by[0].min_gain_db + 1.5);
        ht_tape_destroy(tape);
    }
}

static void a_failure_says_what_would_help(void **state)
{
    (void)state;
    ht_verify_options options = {.margins = true};
    ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_BASIC, 20);
    rig_audio quiet = rig_master(tape, &(ht_master_options){.leader_s = 0.2, .level = 0.04});
    rig_assert_verdict(rig_verify(tape, &quiet, &options), HT_LOAD_HANGS,
                       "loads with a gain of +12 dB");
    rig_audio hasty = rig_master(tape, &(ht_master_options){.leader_s = 0.001});
    rig_cut(&hasty, hasty.from_s + 0.0323, 0.0018);
    rig_assert_verdict(rig_verify(tape, &hasty, &options), HT_LOAD_HANGS, "plain CLOAD loads it");
    free(quiet.samples);
    free(hasty.samples);
    ht_tape_destroy(tape);
}

/* ---- Instructions ---- */

static void assert_instructions(ht_machine machine, ht_bytes bytes, const char *expected)
{
    ht_tape *tape = rig_tape(machine, bytes);
    ht_buffer text = {0};
    assert_int_equal(ht_load_instructions(ht_tape_file(tape, 0), &text, NULL), HT_OK);
    assert_string_equal(text.data, expected);
    ht_buffer_free(&text);
    ht_tape_destroy(tape);
}

static void instructions_say_what_to_type(void **state)
{
    (void)state;
    assert_instructions(HT_MACHINE_HT,
                        RIG_BYTES("\xD3\xD3\xD3"
                                  "A\xEF\x42\x0A\0\x80\0\0\0"),
                        "type CLOAD\"A\" (external socket: CLOAD#-2,\"A\"), then RUN");
    assert_instructions(HT_MACHINE_MODEL3_1500,
                        RIG_BYTES("\xD3\xD3\xD3\x1B\xEF\x43\x0A\0\x80\0\0\0"),
                        "answer Cass? with H, type CLOAD, then RUN");
    assert_instructions(HT_MACHINE_MODEL1, RIG_BYTES("UA B\x1B  <\3\0\x70\1\2\3\x76x\0\x70"),
                        "type SYSTEM, at *? type A B, and at the next *? type /");
    assert_instructions(HT_MACHINE_MODEL1, RIG_BYTES("\1ULATE  <\3\0\x70\1\2\3\x76x\0\x70"),
                        "type SYSTEM, at *? type LATE, and at the next *? type /");
    assert_instructions(HT_MACHINE_MODEL1,
                        RIG_BYTES("UAUTO  <\2\0\x70\x18\xFE\x86<\3\xE2\x41\xC3\0\x70\x56x\0\0"),
                        "type SYSTEM, at *? type AUTO; the program starts itself");
    assert_instructions(HT_MACHINE_MODEL1, RIG_BYTES("\xD3\xD3\xD3M\x79\x55\x0A\0\x80\0\0\0"),
                        "it was saved under the MAT extension, so load and start that first; type "
                        "CLOAD\"M\", then RUN");
    assert_instructions(HT_MACHINE_MODEL1,
                        RIG_BYTES("\xD3\xD3\xD3M\0\x43\x0A\0\x93k|sz|n|m sz`pen j}t`k\0\0\0"),
                        "type CLOAD\"M\", then RUN; its accented letters need a series II machine");
    assert_instructions(HT_MACHINE_HT, RIG_BYTES(" 1 \r"),
                        "a program reads it with INPUT#-1 (external socket: INPUT#-2)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(odd_files_fare_as_on_the_machine),
        {"odd_files_fare_so_on_the_genie_rom", odd_files_fare_as_on_the_machine, NULL, NULL,
         RIG_GENIE},
        cmocka_unit_test(a_load_that_ends_too_soon_says_when),
        cmocka_unit_test(a_record_keeps_249_characters),
        cmocka_unit_test(what_cannot_be_emulated_is_not_called_good),
        cmocka_unit_test(audio_of_another_file_is_wrong),
        cmocka_unit_test(wrong_roms_options_and_players_are_errors),
        cmocka_unit_test(margins_hold_for_the_whole_file_and_no_further),
        cmocka_unit_test(wide_pulses_have_the_wider_margins),
        cmocka_unit_test(a_failure_says_what_would_help),
        cmocka_unit_test(instructions_say_what_to_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
