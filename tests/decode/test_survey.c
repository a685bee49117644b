/* What the decoder says of a recording beside its files: speed, stretches and channel. */
#include "formats/model.h"
#include "tests/simulator/simulator.h"
#include "tests/support/rig.h"

#include <stdlib.h>

/* Returns the finished decoder, and the only file's tape. */
static ht_decoder *hear(sim_audio sound, ht_tape **tape)
{
    ht_audio *audio = NULL;
    ht_decoder *decoder = ht_decoder_create(NULL);
    *tape = ht_tape_create();
    assert_int_equal(
        ht_audio_wrap(sound.samples, sound.frames, sound.channels, sound.rate_hz, &audio, NULL),
        HT_OK);
    assert_int_equal(ht_decoder_listen(decoder, audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_finish(decoder, *tape, NULL), HT_OK);
    assert_int_equal((*tape)->count, 1);
    ht_audio_destroy(audio);
    return decoder;
}

static void speed_is_against_the_machines_own(void **state)
{
    (void)state;
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++) {
        sim_recording recording = sim_record(
            signal, &(sim_damage){.file_size = 300, .leader_bytes = 64, .speed = 0.9}, 0);
        ht_tape *tape = NULL;
        ht_decoder *decoder = hear(recording.takes[0], &tape);
        ht_reading reading = {0};
        for (size_t i = 0; reading.seconds < recording.bit_s[800]; i++)
            assert_true(ht_decoder_reading(decoder, 0, i, &reading));
        rig_assert_near(reading.speed, 0.9, 0.03);
        ht_decoder_destroy(decoder);
        ht_tape_destroy(tape);
        sim_recording_free(&recording);
    }
}

static void a_leader_belongs_to_its_file(void **state)
{
    (void)state;
    ht_tape *source = rig_listing_tape(HT_MACHINE_PRIMO, "10 PRINT 1\n");
    const rig_audio master = rig_master(source, NULL);
    ht_tape *tape = NULL;
    ht_decoder *decoder =
        hear((sim_audio){master.samples, master.frames, 1, master.rate_hz}, &tape);
    assert_false(ht_decoder_stretch(decoder, 0, 0, &(ht_stretch){0}));
    rig_assert_near(tape->files[0]->from_s, master.from_s, 0.6);
    ht_decoder_destroy(decoder);
    ht_tape_destroy(tape);
    ht_tape_destroy(source);
    free(master.samples);
}

static void a_file_is_placed_on_its_channel_and_not_on_its_crosstalk(void **state)
{
    (void)state;
    sim_recording recording =
        sim_record(SIM_500, &(sim_damage){.file_size = 60, .leader_bytes = 48}, 0);
    const sim_audio mono = recording.takes[0];
    sim_audio stereo = {calloc(2 * mono.frames, sizeof(float)), mono.frames, 2, mono.rate_hz};
    for (unsigned loud = 0; loud < 2; loud++) {
        for (size_t i = 0; i < 2 * mono.frames; i++)
            stereo.samples[i] = mono.samples[i / 2] * (i % 2 == loud ? 1 : 0.002F);
        ht_tape *tape = NULL;
        ht_decoder_destroy(hear(stereo, &tape));
        assert_int_equal(tape->files[0]->marks[0].channel, loud);
        ht_tape_destroy(tape);
    }
    sim_audio_free(&stereo);
    sim_recording_free(&recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(speed_is_against_the_machines_own),
        cmocka_unit_test(a_leader_belongs_to_its_file),
        cmocka_unit_test(a_file_is_placed_on_its_channel_and_not_on_its_crosstalk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
