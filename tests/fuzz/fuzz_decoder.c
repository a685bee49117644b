/* Decodes the input. Random samples never get past the search for a signal, so an input that is a
 * tape image is first made into audio, and then given a hole, a splice or a second take. */
#include "decode/decode.h"
#include "encode/encode.h"
#include "tests/fuzz/fuzz.h"

enum {
    RATE_HZ = 11025,
    MAX_FRAMES = 2 * RATE_HZ,
    HARM_STEP_FRAMES = 37,
};

static float samples[MAX_FRAMES];

static size_t make_audio(ht_bytes input)
{
    ht_tape *tape = ht_tape_create();
    ht_master *master = NULL;
    ht_master_options options = {.rate_hz = RATE_HZ, .leader_s = 0.25, .gap_s = 0.1};
    ht_format_options format = {.format = ht_format_detect(input, NULL)};
    size_t frames = 0;
    if ((format.format == HT_FORMAT_CAS || format.format == HT_FORMAT_PTP) &&
        ht_tape_read(tape, input, &format, NULL) == HT_OK &&
        ht_master_create(tape, &options, &master, NULL) == HT_OK) {
        frames = ht_master_read(master, 0, samples, MAX_FRAMES);
    } else {
        for (; frames < input.size && frames < MAX_FRAMES; frames++)
            samples[frames] = (float)(input.data[frames] - 128) / 128;
    }
    ht_master_destroy(master);
    ht_tape_destroy(tape);
    return frames;
}

static void harm(size_t frames, struct choices choices)
{
    size_t from = frames * choices.first / 256, length = choices.second * (size_t)HARM_STEP_FRAMES;
    for (size_t i = from; i + length < frames; i++) {
        if (choices.third & 1)
            samples[i] = samples[i + length];
        else if (i < from + length)
            samples[i] = 0;
    }
}

static void listen_to(ht_decoder *decoder, size_t frames, struct choices choices)
{
    unsigned channels = choices.third & 2 ? 2 : 1;
    double speed = 1 + (choices.third >> 4) / 16.0;
    ht_audio *audio = NULL;
    REQUIRE(ht_audio_wrap(samples, frames / channels, channels, RATE_HZ * speed / channels, &audio,
                          NULL) == HT_OK);
    REQUIRE(ht_decoder_listen(decoder, audio, NULL) == HT_OK);
    ht_audio_destroy(audio);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ht_bytes input = {data, size};
    struct choices choices = take_choices(&input);
    size_t frames = make_audio(input);
    ht_decode_options options = {.machine = choose_machine(choices.machine), .threads = 1};
    ht_decoder *decoder = ht_decoder_create(&options);
    if (choices.third & 4)
        listen_to(decoder, frames, choices);
    harm(frames, choices);
    listen_to(decoder, frames, choices);

    ht_tape *tape = ht_tape_create();
    REQUIRE(ht_decoder_finish(decoder, tape, NULL) == HT_OK);
    for (size_t i = 0; i < ht_tape_count(tape); i++) {
        const ht_file *file = ht_tape_file(tape, i);
        REQUIRE(ht_file_doubt(file) >= 0 && ht_file_doubt(file) <= 1);
        require_safe_listing(file, NULL);
    }
    ht_tape_destroy(tape);
    ht_decoder_destroy(decoder);
    return 0;
}
