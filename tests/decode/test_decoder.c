/* The decoder as a whole, through its public functions. */
#include "formats/model.h"
#include "tests/simulator/simulator.h"
#include "tests/support/rig.h"

#include <stdlib.h>
#include <string.h>

static const sim_damage SHORT = {.file_size = 150, .leader_bytes = 48};

/* Returns the tape. `lost` says whether a computer's signal was left unread. */
static ht_tape *decode_audio(sim_audio sound, const ht_decode_options *options, bool *lost)
{
    ht_audio *audio = NULL;
    ht_decoder *decoder = ht_decoder_create(options);
    ht_tape *tape = ht_tape_create();
    assert_int_equal(
        ht_audio_wrap(sound.samples, sound.frames, sound.channels, sound.rate_hz, &audio, NULL),
        HT_OK);
    assert_int_equal(ht_decoder_listen(decoder, audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_finish(decoder, tape, NULL), HT_OK);
    ht_stretch stretch;
    for (size_t i = 0; lost && ht_decoder_stretch(decoder, 0, i, &stretch); i++)
        *lost |= stretch.pulses;
    ht_decoder_destroy(decoder);
    ht_audio_destroy(audio);
    return tape;
}

static ht_tape *round_trip(const ht_tape *tape, double rate_hz)
{
    rig_audio master = rig_master(tape, &(ht_master_options){.rate_hz = (unsigned)rate_hz});
    ht_tape *back =
        decode_audio((sim_audio){master.samples, master.frames, 1, master.rate_hz}, NULL, NULL);
    free(master.samples);
    return back;
}

static void assert_same_bytes(const ht_file *a, const ht_file *b)
{
    assert_int_equal(a->total, b->total);
    assert_memory_equal(a->bytes, b->bytes, a->total);
}

static void any_bytes_come_back_from_audio(void **state)
{
    (void)state;
    static const double RATES_HZ[] = {11025, 22050, 44100, 48000};
    uint32_t seed = 1;
    for (size_t trial = 0; trial < 12; trial++) {
        uint8_t bytes[120];
        for (size_t i = 0; i < sizeof bytes; i++) {
            seed = seed * 1664525U + 1013904223U;
            /* Runs of 00 and FF are what a clock has most trouble with. */
            bytes[i] = i / 20 % 3 == 1 ? (uint8_t)(trial % 2 * 0xFF) : (uint8_t)(seed >> 24);
        }
        ht_tape *tape = rig_tape(HT_MACHINE_HT, (ht_bytes){bytes, 10 * (trial + 1)});
        ht_tape *back = round_trip(tape, RATES_HZ[trial % RIG_COUNT(RATES_HZ)]);
        assert_int_equal(back->count, 1);
        assert_same_bytes(back->files[0], tape->files[0]);
        ht_tape_destroy(back);
        ht_tape_destroy(tape);
    }
}

/* As converters write it: exact, with no silence before or after. A pulse is `high` samples up and
 * `low` down. */
static sim_audio ideal_pulses(ht_bytes file, size_t cell, size_t high, size_t low)
{
    enum {
        LEADER = 128
    };
    sim_audio audio = {.frames = 8 * (LEADER + file.size) * cell, .channels = 1, .rate_hz = 44100};
    audio.samples = calloc(audio.frames, sizeof(float));
    for (size_t half = 0; half < 16 * file.size + 16 * LEADER; half++) {
        const size_t byte = half / 16;
        const bool one = byte >= LEADER && file.data[byte - LEADER] << half / 2 % 8 & 0x80;
        for (size_t i = 0; i < high + low && (half % 2 == 0 || one); i++)
            audio.samples[half * cell / 2 + i] = i < high ? 1 : -1;
    }
    return audio;
}

static void a_short_ideal_tape_is_read_at_any_speed(void **state)
{
    (void)state;
    const ht_bytes file =
        RIG_BYTES("\xA5\x55"
                  "ABC   \x3C\x06\x00\x70\xFF\xFF\x7E\xF7\x1F\xC9\xCB\x78\x00\x70");
    static const size_t SHAPES[][3] = {{44, 3, 3}, {44, 4, 0}, {44, 5, 5},
                                       {58, 2, 0}, {88, 6, 6}, {176, 18, 18}};
    for (size_t i = 0; i < RIG_COUNT(SHAPES); i++) {
        sim_audio audio = ideal_pulses(file, SHAPES[i][0], SHAPES[i][1], SHAPES[i][2]);
        ht_tape *tape = decode_audio(audio, NULL, NULL);
        assert_int_equal(tape->count, 1);
        assert_int_equal(ht_file_status(tape->files[0]), HT_STATUS_VERIFIED);
        assert_int_equal(tape->files[0]->total, file.size - 1);
        assert_memory_equal(tape->files[0]->bytes, file.data + 1, file.size - 1);
        ht_tape_destroy(tape);
        sim_audio_free(&audio);
    }
}

/* At 19 samples a half, only one phase of the ones falls on the working samples. */
static void a_colour_genies_run_of_ones_keeps_its_phase(void **state)
{
    (void)state;
    enum {
        HALF = 19,
        LEADER = 128,
        BLOCK = 11,
        RUN = 64
    };
    uint8_t bytes[LEADER + 1 + BLOCK + RUN + 4];
    uint8_t *file = bytes + LEADER + 1;
    memset(bytes, 0xAA, LEADER);
    memcpy(file - 1,
           (const uint8_t[]){0x66, 0x55, 'A', 'B', 'C', ' ', ' ', ' ', 0x3C, RUN, 0x00, 0x70},
           1 + BLOCK);
    memset(file + BLOCK, 0xFF, RUN);
    memcpy(file + BLOCK + RUN, (const uint8_t[]){0x30, 0x78, 0x00, 0x70}, 4);
    for (size_t delay = 0; delay < 2; delay++) {
        sim_audio audio = {
            .frames = sizeof bytes * 16 * HALF + delay, .channels = 1, .rate_hz = 44100};
        audio.samples = calloc(audio.frames, sizeof(float));
        float level = 0.8F;
        for (size_t half = 0; half < 16 * sizeof bytes; half++) {
            level *= half % 2 == 0 || bytes[half / 16] << half / 2 % 8 & 0x80 ? -1 : 1;
            for (size_t i = 0; i < HALF; i++)
                audio.samples[delay + half * HALF + i] = level;
        }
        ht_tape *tape = decode_audio(audio, NULL, NULL);
        assert_int_equal(tape->count, 1);
        assert_int_equal(ht_file_status(tape->files[0]), HT_STATUS_VERIFIED);
        assert_memory_equal(tape->files[0]->bytes, file, BLOCK + RUN + 4);
        ht_tape_destroy(tape);
        sim_audio_free(&audio);
    }
}

static void a_block_may_hold_a_leader_and_a_header(void **state)
{
    (void)state;
    uint8_t bytes[7 + 4 + 100 + 1 + 3] = "\x55TRAP  \x3C\x64\x00\x70";
    memcpy(bytes + 11 + 90, (const uint8_t[]){0xA5, 0xD3, 0xD3, 0xD3, 'A'}, 5);
    memcpy(bytes + 11 + 100, (const uint8_t[]){0xCF, 0x78, 0x00, 0x70}, 4);
    ht_tape *tape = rig_tape(HT_MACHINE_HT, (ht_bytes){bytes, sizeof bytes});
    ht_tape *back = round_trip(tape, 22050);
    assert_int_equal(back->count, 1);
    assert_int_equal(ht_file_status(back->files[0]), HT_STATUS_VERIFIED);
    assert_same_bytes(back->files[0], tape->files[0]);
    ht_tape_destroy(back);
    ht_tape_destroy(tape);
}

static void a_loaders_bytes_and_pauses_outlast_a_remaster(void **state)
{
    (void)state;
    enum {
        BODY = 18,
        PAUSED = BODY + 30
    };
    ht_tape *tape = rig_tape(
        HT_MACHINE_HT,
        RIG_BYTES("\x55"
                  "ABC   \x3C\x03\x00\x70\x01\x02\x03\x76\x78\x00\x70"
                  "the second stage of the loader, with a format of its own that nobody knows"));
    ht_file *file = tape->files[0];
    file->marks = calloc(file->total, sizeof *file->marks);
    file->byte_s = 0.0162; /* and as no bit has a delay, a pause follows each byte */
    for (size_t i = 0; i < file->total; i++)
        file->marks[i].seconds =
            0.0162 * (double)i + (i >= BODY ? 0.5 : 0) + (i >= PAUSED ? 1.2 : 0);
    ht_tape *once = round_trip(tape, 22050);
    ht_tape *twice = round_trip(once, 22050);
    assert_int_equal(twice->count, 1);
    assert_same_bytes(twice->files[0], file);
    const ht_mark *marks = twice->files[0]->marks;
    rig_assert_near(marks[BODY].seconds - marks[BODY - 1].seconds, 0.530, 0.015);
    rig_assert_near(marks[PAUSED].seconds - marks[PAUSED - 1].seconds, 1.230, 0.015);
    ht_tape_destroy(twice);
    ht_tape_destroy(once);
    ht_tape_destroy(tape);
}

static void noise_speech_and_music_are_no_damage(void **state)
{
    (void)state;
    for (sim_sound kind = SIM_NOISE; kind <= SIM_SPEECH; kind++) {
        sim_audio sound = sim_sound_create(kind, 5, 22050, 0);
        bool lost = false;
        ht_tape *tape = decode_audio(sound, NULL, &lost);
        assert_int_equal(tape->count, 0);
        assert_false(lost);
        ht_tape_destroy(tape);
        sim_audio_free(&sound);
    }
}

static void a_leader_with_no_file_is_reported(void **state)
{
    (void)state;
    sim_audio sound = sim_sound_create(SIM_LEADER, 5, 22050, 0);
    bool lost = false;
    ht_tape_destroy(decode_audio(sound, NULL, &lost));
    assert_true(lost);
    sim_audio_free(&sound);
}

static void threads_change_nothing(void **state)
{
    (void)state;
    sim_damage damage = {
        .file_size = 300, .leader_bytes = 48, .channels = SIM_STEREO, .holes = 1, .hiss_db = 16};
    sim_recording recording = sim_record(SIM_500, &damage, 1);
    ht_tape *alone = decode_audio(recording.takes[0], &(ht_decode_options){.threads = 1}, NULL);
    ht_tape *shared = decode_audio(recording.takes[0], &(ht_decode_options){.threads = 3}, NULL);
    assert_int_equal(shared->count, 1);
    assert_same_bytes(alone->files[0], shared->files[0]);
    rig_assert_near(alone->files[0]->doubt, shared->files[0]->doubt, 0);
    ht_tape_destroy(alone);
    ht_tape_destroy(shared);
    sim_recording_free(&recording);
}

static void one_take_given_twice_is_no_surer(void **state)
{
    (void)state;
    sim_damage damage = {.kind = SIM_BASIC, .leader_bytes = 48, .hiss_db = 14};
    sim_recording recording = sim_record(SIM_500, &damage, 0);
    ht_tape *tapes[2];
    recording.takes[1] = recording.takes[0];
    for (recording.take_count = 2; recording.take_count > 0; recording.take_count--)
        sim_decode(&recording, NULL, &tapes[recording.take_count - 1]);
    recording.take_count = 1;
    assert_true(tapes[0]->files[0]->doubt > 0.01);
    rig_assert_near(tapes[1]->files[0]->doubt, tapes[0]->files[0]->doubt, 0.005);
    ht_tape_destroy(tapes[0]);
    ht_tape_destroy(tapes[1]);
    sim_recording_free(&recording);
}

static void two_versions_under_one_name_stay_two(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2; seed++) {
        sim_damage damage = SHORT;
        damage.second_version = true;
        damage.hiss_db = 17;
        sim_recording recording = sim_record(SIM_500, &damage, seed);
        ht_tape *tape = NULL;
        assert_int_equal(sim_decode(&recording, NULL, &tape), SIM_EXACT);
        assert_int_equal(tape->count, 2);
        assert_int_not_equal(ht_file_crc32(tape->files[0]), ht_file_crc32(tape->files[1]));
        ht_tape_destroy(tape);
        sim_recording_free(&recording);
    }
}

static void every_bit_has_its_time(void **state)
{
    (void)state;
    sim_damage damage = SHORT;
    damage.wow = 0.03;
    sim_recording recording = sim_record(SIM_500, &damage, 0);
    ht_tape *tape = decode_audio(recording.takes[0], &(ht_decode_options){.from_s = 0.6}, NULL);
    assert_int_equal(tape->count, 1);
    for (size_t i = 0; i < 8 * tape->files[0]->size; i++) {
        ht_bit bits[8];
        assert_true(ht_file_bits(tape->files[0], i / 8, bits));
        rig_assert_near(bits[i % 8].seconds, recording.bit_s[i], 0.0004); /* a pulse's width */
        assert_true(bits[i % 8].confidence > 0.9999);
    }
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

static bool has_advice(sim_damage damage, const char *words)
{
    sim_recording recording = sim_record(SIM_500, &damage, 1);
    ht_tape *tape = decode_audio(recording.takes[0], NULL, NULL);
    assert_int_equal(tape->count, 1);
    bool found = false;
    for (size_t i = 0; ht_file_advice(tape->files[0], i); i++)
        found |= strstr(ht_file_advice(tape->files[0], i), words) != NULL;
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
    return found;
}

static void advice_follows_what_was_measured(void **state)
{
    (void)state;
    assert_true(has_advice((sim_damage){.leader_bytes = 48, .hiss_db = 13}, "noisy (13 dB"));
    assert_true(
        has_advice((sim_damage){.leader_bytes = 48, .hiss_db = 14, .overload = 4}, "clipped"));
    assert_false(has_advice((sim_damage){.leader_bytes = 48, .holes = 1}, "noisy"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_bytes_come_back_from_audio),
        cmocka_unit_test(a_short_ideal_tape_is_read_at_any_speed),
        cmocka_unit_test(a_colour_genies_run_of_ones_keeps_its_phase),
        cmocka_unit_test(a_block_may_hold_a_leader_and_a_header),
        cmocka_unit_test(a_loaders_bytes_and_pauses_outlast_a_remaster),
        cmocka_unit_test(noise_speech_and_music_are_no_damage),
        cmocka_unit_test(a_leader_with_no_file_is_reported),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(one_take_given_twice_is_no_surer),
        cmocka_unit_test(two_versions_under_one_name_stay_two),
        cmocka_unit_test(every_bit_has_its_time),
        cmocka_unit_test(advice_follows_what_was_measured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
