#include "decode/decode.h"

#include <math.h>
#include <setjmp.h>
#include <sndfile.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

enum {
    RATE_HZ = 44100,
    FRAMES = 30000,
    ROOM = 4 * FRAMES,
    RIFF_SIZE_AT = 4, /* places in the plain 44-byte header of a WAV file */
    DATA_SIZE_AT = 40,
};

static const int WAV_16 = SF_FORMAT_WAV | SF_FORMAT_PCM_16;
static char folder[] = "/tmp/httape-audio-XXXXXX";
static float tone[FRAMES];
static float heard[ROOM];
static uint8_t bytes[8 * FRAMES + 4096];
static ht_error error;

static void write_sound(const char *path, int format, const float *samples)
{
    SF_INFO info = {.samplerate = RATE_HZ, .channels = 1, .format = format};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    if (!file)
        skip(); /* this libsndfile was built without that codec */
    assert_int_equal(sf_writef_float(file, samples, FRAMES), FRAMES);
    sf_close(file);
}

static void write_bytes(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(data, 1, size, file), size);
    fclose(file);
}

/* Leaves the tone, as a file of that format, in `bytes`. */
static size_t tone_as(int format)
{
    write_sound("in", format, tone);
    FILE *file = fopen("in", "rb");
    assert_non_null(file);
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    return size;
}

static void set_u32(size_t at, uint32_t value)
{
    for (size_t i = 0; i < 4; i++)
        bytes[at + i] = (uint8_t)(value >> 8 * i);
}

static ht_audio *open_audio(const char *path)
{
    ht_audio *audio = NULL;
    if (ht_audio_open(path, &audio, &error) != HT_OK)
        fail_msg("%s: %s", path, error.message);
    return audio;
}

/* Reads the rest into `heard`, and ends `audio`. */
static size_t hear(ht_audio *audio)
{
    size_t total = 0;
    for (size_t got = 1; got > 0; total += got) {
        assert_true(total + 7000 <= ROOM);
        assert_int_equal(ht_audio_read(audio, heard + total, 7000, &got, &error), HT_OK);
    }
    ht_audio_destroy(audio);
    return total;
}

static size_t hear_bytes(size_t size)
{
    write_bytes("in", bytes, size);
    return hear(open_audio("in"));
}

static void assert_tone(size_t from, size_t frames, float tolerance)
{
    for (size_t i = 0; i < frames; i++)
        assert_true(fabsf(heard[i] - tone[from + i]) <= tolerance);
}

static ht_result refusal(const char *path, const void *data, size_t size)
{
    write_bytes(path, data, size);
    ht_audio *audio = NULL;
    ht_result result = ht_audio_open(path, &audio, &error);
    assert_null(audio);
    unlink(path);
    return result;
}

/* Makes standard input a pipe that a child fills. The pipe stays open until `*hold` is closed. */
static void feed_pipe(size_t size, int *hold)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    if (fork() == 0)
        _exit(write(ends[1], bytes, size) != (ssize_t)size);
    assert_non_null(freopen("/dev/null", "rb", stdin));
    dup2(ends[0], fileno(stdin));
    close(ends[0]);
    if (hold)
        *hold = ends[1];
    else
        close(ends[1]);
}

static void every_lossless_type_reads_and_seeks_whatever_its_name(void **state)
{
    (void)state;
    static const int FORMATS[] = {
        SF_FORMAT_WAV | SF_FORMAT_PCM_U8,   SF_FORMAT_WAV | SF_FORMAT_PCM_16,
        SF_FORMAT_WAVEX | SF_FORMAT_PCM_24, SF_FORMAT_WAV | SF_FORMAT_PCM_32,
        SF_FORMAT_WAV | SF_FORMAT_FLOAT,    SF_FORMAT_WAVEX | SF_FORMAT_DOUBLE,
        SF_FORMAT_RF64 | SF_FORMAT_PCM_16,  SF_FORMAT_W64 | SF_FORMAT_PCM_16,
        SF_FORMAT_AIFF | SF_FORMAT_PCM_16,  SF_FORMAT_AU | SF_FORMAT_PCM_16,
        SF_FORMAT_CAF | SF_FORMAT_PCM_16,   SF_FORMAT_NIST | SF_FORMAT_PCM_16,
        SF_FORMAT_IRCAM | SF_FORMAT_PCM_16, SF_FORMAT_PAF | SF_FORMAT_PCM_16,
        SF_FORMAT_SVX | SF_FORMAT_PCM_16,   SF_FORMAT_MAT5 | SF_FORMAT_PCM_16,
        SF_FORMAT_AVR | SF_FORMAT_PCM_16,   SF_FORMAT_WAV | SF_FORMAT_PCM_16 | SF_ENDIAN_BIG,
        SF_FORMAT_FLAC | SF_FORMAT_PCM_24,
    };
    for (size_t i = 0; i < sizeof FORMATS / sizeof *FORMATS; i++) {
        write_sound("Játék 1.MP3", FORMATS[i], tone);
        ht_audio *audio = open_audio("Játék 1.MP3");
        assert_true(ht_audio_rate_hz(audio) == RATE_HZ);
        assert_int_equal(ht_audio_channels(audio), 1);
        assert_int_equal(ht_audio_frames(audio), FRAMES);
        assert_int_equal(ht_audio_seek(audio, 20000, &error), HT_OK);
        assert_int_equal(ht_audio_seek(audio, FRAMES + 1, &error), HT_ERROR_ARGUMENT);
        assert_int_equal(ht_audio_seek(audio, 1000, &error), HT_OK);
        assert_int_equal(hear(audio), FRAMES - 1000);
        assert_tone(1000, FRAMES - 1000, i == 0 ? 0.02F : 1e-4F);
    }
    unlink("Játék 1.MP3");
}

static void lossy_types_read(void **state)
{
    (void)state;
    assert_int_equal(hear_bytes(tone_as(SF_FORMAT_OGG | SF_FORMAT_VORBIS)), FRAMES);
    assert_tone(0, FRAMES - 2000, 0.2F);
    assert_true(hear_bytes(tone_as(SF_FORMAT_WAV | SF_FORMAT_IMA_ADPCM)) >= FRAMES);
}

static void mp3_reads_bare_tagged_or_cut(void **state)
{
    (void)state;
    size_t size = tone_as(0x230082); /* layer III; older headers lack the name */
    assert_in_range(hear_bytes(size), FRAMES, FRAMES + 3000);

    memmove(bytes + 1010, bytes, size);
    memset(bytes, 0, 1010);
    assert_in_range(hear_bytes(size + 1010), FRAMES, FRAMES + 3000);
    static const uint8_t TAG_OF_1000_BYTES[] = {'I', 'D', '3', 3, 0, 0, 0, 0, 7, 104};
    memcpy(bytes, TAG_OF_1000_BYTES, sizeof TAG_OF_1000_BYTES);
    assert_in_range(hear_bytes(size + 1010), FRAMES, FRAMES + 3000);
}

static void a_wrong_length_in_the_header_loses_nothing(void **state)
{
    (void)state;
    static const uint32_t CLAIMS[] = {0, 1000, 1001, 2 * FRAMES + 2, 0x7FFFFFFF, 0xFFFFFFFF};
    size_t size = tone_as(WAV_16);
    for (size_t i = 0; i < sizeof CLAIMS / sizeof *CLAIMS; i++) {
        set_u32(RIFF_SIZE_AT, CLAIMS[i]);
        set_u32(DATA_SIZE_AT, CLAIMS[i]);
        assert_int_equal(hear_bytes(size), FRAMES);
        assert_tone(0, FRAMES, 1e-4F);
    }
    size = tone_as(SF_FORMAT_RF64 | SF_FORMAT_PCM_24);
    memset(bytes + 20, 0, 24); /* the three lengths of ds64 */
    assert_int_equal(hear_bytes(size), FRAMES);
}

static void a_chunk_after_the_samples_is_not_played(void **state)
{
    (void)state;
    static const char CHUNK[] = "LIST\x0C\0\0\0INFOINAM\0\0\0";
    size_t size = tone_as(WAV_16);
    memcpy(bytes + size, CHUNK, sizeof CHUNK);
    assert_int_equal(hear_bytes(size + sizeof CHUNK), FRAMES);
}

static void a_flac_that_is_cut_short_gives_what_it_has(void **state)
{
    (void)state;
    write_bytes("in", bytes, tone_as(SF_FORMAT_FLAC | SF_FORMAT_PCM_24) * 3 / 4);
    ht_audio *audio = open_audio("in");
    size_t got = 0;
    assert_int_equal(ht_audio_read(audio, heard, FRAMES, &got, &error), HT_OK);
    assert_in_range(got, FRAMES / 2, FRAMES - 1);
    assert_tone(0, got, 1e-4F);
    assert_int_equal(ht_audio_read(audio, heard, FRAMES, &got, &error), HT_ERROR_INPUT);
    assert_non_null(strstr(error.message, "breaks off at 0:00."));
    ht_audio_destroy(audio);
}

static void wild_samples_are_tamed(void **state)
{
    (void)state;
    static float wild[FRAMES] = {0.5F, NAN, INFINITY, -INFINITY, 1e30F, -1000, 1e-40F, 1.5F};
    static const float TAME[] = {0.5F, 0, 0, 0, 0, -16, 0, 1.5F};
    write_sound("in", SF_FORMAT_WAV | SF_FORMAT_FLOAT, wild);
    hear(open_audio("in"));
    assert_memory_equal(heard, TAME, sizeof TAME);

    ht_audio *audio = NULL;
    assert_int_equal(ht_audio_wrap(wild, FRAMES, 1, RATE_HZ, &audio, &error), HT_OK);
    assert_int_equal(hear(audio), FRAMES);
    assert_memory_equal(heard, TAME, sizeof TAME);
}

static void floats_on_a_16_bit_scale_are_brought_down(void **state)
{
    (void)state;
    for (size_t i = 0; i < FRAMES; i++)
        heard[i] = tone[i] * 32768;
    write_sound("in", SF_FORMAT_WAV | SF_FORMAT_FLOAT, heard);
    assert_int_equal(hear(open_audio("in")), FRAMES);
    assert_tone(0, FRAMES, 0);
}

static void a_pipe_is_heard_while_it_is_still_open(void **state)
{
    (void)state;
    size_t size = tone_as(WAV_16);
    set_u32(DATA_SIZE_AT, 0x80000000); /* what arecord claims */
    int hold = 0;
    feed_pipe(size, &hold);
    ht_audio *audio = open_audio("-");
    assert_int_equal(ht_audio_frames(audio), -1);
    assert_int_equal(ht_audio_seek(audio, 0, &error), HT_ERROR_IO);
    size_t got = 0;
    assert_int_equal(ht_audio_read(audio, heard, ROOM, &got, &error), HT_OK);
    assert_int_equal(got, RATE_HZ / 10);
    close(hold);
    assert_int_equal(hear(audio), FRAMES - got);
    assert_tone(got, FRAMES - got, 1e-4F);
    wait(NULL);
}

static void a_pipe_may_carry_flac(void **state)
{
    (void)state;
    feed_pipe(tone_as(SF_FORMAT_FLAC | SF_FORMAT_PCM_24), NULL);
    assert_int_equal(hear(open_audio("-")), FRAMES);
    assert_tone(0, FRAMES, 1e-4F);
    wait(NULL);
}

static void a_pipe_without_audio_is_left_unread(void **state)
{
    (void)state;
    for (size_t i = 0; i < FRAMES; i++)
        bytes[i] = (uint8_t)(i / 100);
    feed_pipe(FRAMES, NULL);
    ht_audio *audio = NULL;
    assert_int_equal(ht_audio_open("-", &audio, &error), HT_ERROR_UNKNOWN);
    assert_int_equal(fread(heard, 1, ROOM, stdin), FRAMES);
    assert_memory_equal(heard, bytes, FRAMES);
    wait(NULL);
}

static void m4a_gets_its_ffmpeg_line(void **state)
{
    (void)state;
    static const char M4A[] = "\0\0\0\040ftypM4A \0\0\0";
    assert_int_equal(refusal("Pat's tape.m4a", M4A, sizeof M4A), HT_ERROR_INPUT);
    assert_non_null(
        strstr(error.message, "ffmpeg -i 'Pat'\\''s tape.m4a' -vn 'Pat'\\''s tape.wav'"));
    assert_int_equal(refusal("-a.WAV", M4A, sizeof M4A), HT_ERROR_INPUT);
    assert_non_null(strstr(error.message, "ffmpeg -i './-a.WAV' -vn './-a-converted.wav'"));

    size_t size = tone_as(WAV_16);
    bytes[20] = 0xFF; /* AAC inside WAV */
    assert_int_equal(refusal("a:b", bytes, size), HT_ERROR_INPUT);
    assert_non_null(strstr(error.message, "ffmpeg -i './a:b' -vn './a:b.wav'"));
}

static void what_is_no_audio_is_unknown(void **state)
{
    (void)state;
    static const char *const STARTS[] = {
        "\xFF\xFB\x90\x0A", "\x01\x04\x01\x70", "\xFF\xFE\x31", "FORMULAS", "ID3 TAGS", "RIFF RAFF",
    };
    uint32_t random = 1;
    for (size_t round = 0; round < 300; round++) {
        size_t period = round % 3 ? sizeof bytes : 4;
        for (size_t i = 0; i < 20000; i++)
            bytes[i] = (uint8_t)((random = random * 1664525 + 1013904223) >> 24);
        const char *start = STARTS[round / 3 % 6];
        memcpy(bytes, start, strlen(start) + 1);
        for (size_t i = period; i < 20000; i++)
            bytes[i] = bytes[i - period];
        assert_int_equal(refusal("x.mp3", bytes, round * round % 20000), HT_ERROR_UNKNOWN);
    }
    for (size_t i = 0; i < 20000; i += 4)
        set_u32(i, 0x0010FFFF); /* a table whose every entry is a valid layer I header */
    assert_int_equal(refusal("x.bin", bytes, 20000), HT_ERROR_UNKNOWN);
}

static void the_limits_and_missing_files_are_named(void **state)
{
    (void)state;
    ht_audio *audio = NULL;
    assert_int_equal(ht_audio_open("absent", &audio, &error), HT_ERROR_IO);
    assert_int_equal(ht_audio_open(".", &audio, &error), HT_ERROR_IO);
    assert_int_equal(ht_audio_wrap(tone, 10, 1, 1999, &audio, &error), HT_ERROR_LIMIT);
    assert_string_equal(error.message, "the sample rate is 1999 Hz; it must be 2000 to 384000 Hz");
    assert_int_equal(ht_audio_wrap(tone, 10, 1, NAN, &audio, &error), HT_ERROR_LIMIT);
    assert_int_equal(ht_audio_wrap(tone, 10, 33, 8000, &audio, &error), HT_ERROR_LIMIT);
    assert_int_equal(ht_audio_wrap(tone, 4000 * 86401, 1, 4000, &audio, &error), HT_ERROR_LIMIT);
}

/* Pulses of 128 us high and 128 us low, every 2007 us, after a wait of 50 ms. */
static size_t pulse_file(void)
{
    static const uint8_t WAIT[] = {0xFF, 0xFF, 0, 0x50, 0xC3, 0, 0};
    static const uint8_t PULSE[] = {0x5D, 0x1B, 0x02, 0x02, 0x00, 0x02};
    memcpy(bytes, WAIT, sizeof WAIT);
    for (size_t i = 0; i < 100; i++)
        memcpy(bytes + sizeof WAIT + i * sizeof PULSE, PULSE, sizeof PULSE);
    return sizeof WAIT + 100 * sizeof PULSE;
}

static void a_pulse_file_keeps_its_times_between_samples(void **state)
{
    (void)state;
    size_t frames = hear_bytes(pulse_file());
    size_t count = 0;
    for (size_t i = 1; i < frames; i++) {
        if (heard[i - 1] > 0 && heard[i] <= 0 && heard[i - 1] - heard[i] > 0.3F) {
            double us = 20 * ((double)i - heard[i] / (heard[i] - heard[i - 1]));
            assert_true(fabs(us - (50000 + 1751 + 128 + 160 + 2007.0 * (double)count++)) < 1.5);
        }
    }
    assert_int_equal(count, 100);

    ht_audio *audio = open_audio("in");
    for (int64_t from = 9000; from > 0; from = from % 2 ? from - 2011 : from + 1003) {
        float piece[200];
        size_t got = 0;
        assert_int_equal(ht_audio_seek(audio, from, &error), HT_OK);
        assert_int_equal(ht_audio_read(audio, piece, 200, &got, &error), HT_OK);
        for (int64_t i = 0; i < 200; i++)
            assert_true(fabsf(piece[i] - heard[from + i]) < 1e-6F);
    }
    ht_audio_destroy(audio);
}

static void a_pulse_file_cannot_ask_for_days_of_silence(void **state)
{
    (void)state;
    size_t size = pulse_file();
    for (size_t i = 1; i < 5; i++)
        memcpy(bytes + i * size, bytes, size);
    memset(bytes + 5 * size, 0xFF, 21 * 7); /* 21 waits of 72 minutes */
    assert_int_equal(refusal("x.cpt", bytes, 5 * size + 21 * 7), HT_ERROR_LIMIT);
}

static int enter_folder(void **state)
{
    (void)state;
    for (size_t i = 0; i < FRAMES; i++)
        tone[i] = 0.5F * sinf((float)i * 0.1F);
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static int leave_folder(void **state)
{
    (void)state;
    unlink("in");
    return chdir("/") != 0 || rmdir(folder) != 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lossless_type_reads_and_seeks_whatever_its_name),
        cmocka_unit_test(lossy_types_read),
        cmocka_unit_test(mp3_reads_bare_tagged_or_cut),
        cmocka_unit_test(a_wrong_length_in_the_header_loses_nothing),
        cmocka_unit_test(a_chunk_after_the_samples_is_not_played),
        cmocka_unit_test(a_flac_that_is_cut_short_gives_what_it_has),
        cmocka_unit_test(wild_samples_are_tamed),
        cmocka_unit_test(floats_on_a_16_bit_scale_are_brought_down),
        cmocka_unit_test(a_pipe_is_heard_while_it_is_still_open),
        cmocka_unit_test(a_pipe_may_carry_flac),
        cmocka_unit_test(a_pipe_without_audio_is_left_unread),
        cmocka_unit_test(m4a_gets_its_ffmpeg_line),
        cmocka_unit_test(what_is_no_audio_is_unknown),
        cmocka_unit_test(the_limits_and_missing_files_are_named),
        cmocka_unit_test(a_pulse_file_keeps_its_times_between_samples),
        cmocka_unit_test(a_pulse_file_cannot_ask_for_days_of_silence),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
