/* Every second is accounted for, and advice names the real cause. */
#include "tests/simulator/simulator.h"
#include "tests/support/rig.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t files, lost;
    const char *computer;
} account;

static account hear(sim_sound sound, double seconds, uint64_t seed)
{
    sim_audio samples = sim_sound_create(sound, seconds, 44100, seed);
    ht_audio *audio = NULL;
    ht_decoder *decoder = ht_decoder_create(NULL);
    ht_tape *tape = ht_tape_create();
    assert_int_equal(
        ht_audio_wrap(samples.samples, samples.frames, 1, samples.rate_hz, &audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_listen(decoder, audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_finish(decoder, tape, NULL), HT_OK);
    account found = {ht_tape_count(tape), 0, NULL};
    ht_stretch stretch;
    for (size_t i = 0; ht_decoder_stretch(decoder, 0, i, &stretch); i++) {
        found.lost += stretch.pulses;
        found.computer =
            stretch.pulses ? ht_decoder_stretch_computer(decoder, 0, i) : found.computer;
    }
    ht_tape_destroy(tape);
    ht_decoder_destroy(decoder);
    ht_audio_destroy(audio);
    sim_audio_free(&samples);
    return found;
}

static void other_computers_are_named_and_give_no_file(void **state)
{
    (void)state;
    static const char *const NAMES[] = {[SIM_SPECTRUM] = "Spectrum",
                                        [SIM_COMMODORE] = "Commodore",
                                        [SIM_COCO] = "Dragon",
                                        [SIM_KANSAS] = "MSX",
                                        [SIM_TURBO] = "another"};
    for (sim_sound sound = SIM_SPECTRUM; sound <= SIM_TURBO; sound++) {
        const account found = hear(sound, 6, 1);
        assert_int_equal(found.files, 0);
        assert_non_null(found.computer);
        assert_non_null(strstr(found.computer, NAMES[sound]));
    }
}

static void speech_and_music_are_no_loss(void **state)
{
    (void)state;
    for (sim_sound sound = SIM_NOISE; sound <= SIM_SPEECH; sound++) {
        const account found = hear(sound, 20, 3);
        assert_int_equal(found.files + found.lost, 0);
    }
}

static void other_computers_images_are_named(void **state)
{
    (void)state;
    const struct {
        ht_bytes image;
        const char *name;
    } images[] = {
        {RIG_BYTES("\x55\x55\x55\x3C\x01\x04\x01\x02\x03\x04\x0F\x55"), "Dragon"},
        {RIG_BYTES("\x13\0\0\x03"
                   "AABBCCDDEE\0\0\0\0\0\0\x03"),
         "Spectrum"},
        {RIG_BYTES("C64-TAPE-RAW\x01\0\0\0"), "Commodore"},
        {RIG_BYTES("\x1F\xA6\xDE\xBA\xCC\x13\x7D\x74\xD3\xD3\xD3\xD3"), "MSX"},
    };
    for (size_t i = 0; i < RIG_COUNT(images); i++) {
        ht_tape *tape = ht_tape_create();
        ht_error error;
        assert_int_equal(
            ht_tape_read(tape, images[i].image, &(ht_format_options){.path = "a.cas"}, &error),
            HT_ERROR_UNKNOWN);
        assert_non_null(strstr(error.message, images[i].name));
        ht_tape_destroy(tape);
    }
}

static void the_remains_of_an_older_program_are_a_fragment(void **state)
{
    (void)state;
    sim_recording recording = sim_record(
        SIM_500, &(sim_damage){.kind = SIM_BASIC, .remains = true, .leader_bytes = 48}, 1);
    ht_tape *tape = NULL;
    sim_decode(&recording, NULL, &tape);
    assert_int_equal(ht_tape_count(tape), 2);
    assert_true(sim_is_true_file(&recording, ht_tape_file(tape, 0)));
    assert_true(ht_status_is_sound(ht_file_status(ht_tape_file(tape, 0))));
    assert_true(ht_file_is_fragment(ht_tape_file(tape, 1)));
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

static void advice_names_the_cause_once(void **state)
{
    (void)state;
    static const char *const DUE[][2] = {{"nicks", "tape-flaw"},
                                         {"slipping-belt", "belt"},
                                         {"echo-far", "echo"},
                                         {"buffer-repeat", "buffers"},
                                         {"backwards", "backwards"},
                                         {"hiss-3dB", "noise"},
                                         {"suppression", "noise-suppression"},
                                         {"splice", "splice"}};
    for (size_t i = 0; i < RIG_COUNT(DUE); i++) {
        sim_recording recording = sim_record(SIM_500, sim_named(DUE[i][0]), 1);
        ht_tape *tape = NULL;
        sim_decode(&recording, NULL, &tape);
        ht_cause cause;
        int said = 0;
        for (size_t k = 0; ht_file_cause(ht_tape_file(tape, 0), k, &cause); k++)
            said += strcmp(cause.code, DUE[i][1]) == 0;
        if (said != 1)
            fail_msg("%s: %s", DUE[i][0], ht_file_advice(ht_tape_file(tape, 0), 0));
        ht_tape_destroy(tape);
        sim_recording_free(&recording);
    }
}

static void a_file_that_was_saved_wrong_is_not_blamed_on_the_tape(void **state)
{
    (void)state;
    /* Its block's sum should be 76. */
    uint8_t bytes[] = "\x55"
                      "ABC   \x3C\x03\x00\x70\x01\x02\x03\x11\x78\x00\x70";
    const sim_file file = {SIM_500, SIM_SYSTEM, {.data = bytes, .size = sizeof bytes - 1}};
    sim_recording recording = sim_record_files(&file, 1, &(sim_damage){.leader_bytes = 48}, 0);
    ht_tape *tape = NULL;
    sim_decode(&recording, NULL, &tape);
    ht_cause cause;
    assert_true(ht_file_cause(ht_tape_file(tape, 0), 0, &cause));
    assert_string_equal(cause.code, "malformed");
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

static void times_count_the_silence_that_was_taken_out(void **state)
{
    (void)state;
    sim_recording recording =
        sim_record(SIM_500, &(sim_damage){.file_size = 200, .leader_bytes = 48}, 1);
    sim_audio *take = &recording.takes[0];
    const size_t at = (size_t)(recording.bit_s[400] * take->rate_hz), silence = 4410;
    float *longer = calloc(take->frames + silence, sizeof *longer);
    memcpy(longer, take->samples, at * sizeof *longer);
    memcpy(longer + at + silence, take->samples + at, (take->frames - at) * sizeof *longer);
    free(take->samples);
    take->samples = longer;
    take->frames += silence;
    ht_tape *tape = NULL;
    assert_int_equal(sim_decode(&recording, NULL, &tape), SIM_EXACT);
    rig_assert_near(ht_file_place(ht_tape_file(tape, 0), 10).seconds, recording.bit_s[80], 0.001);
    rig_assert_near(ht_file_place(ht_tape_file(tape, 0), 100).seconds, recording.bit_s[800] + 0.1,
                    0.001);
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_computers_are_named_and_give_no_file),
        cmocka_unit_test(speech_and_music_are_no_loss),
        cmocka_unit_test(other_computers_images_are_named),
        cmocka_unit_test(the_remains_of_an_older_program_are_a_fragment),
        cmocka_unit_test(advice_names_the_cause_once),
        cmocka_unit_test(a_file_that_was_saved_wrong_is_not_blamed_on_the_tape),
        cmocka_unit_test(times_count_the_silence_that_was_taken_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
