/* Masters against the published timing of each machine, and as signals. */
#include "tests/support/rig.h"

#include "formats/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double PI = 3.14159265358979323846;

/* ---- Timing, read back from a pulse file ---- */

typedef struct {
    double us[60000]; /* when the level changes */
    uint8_t level[60000];
    size_t count;
} train;

static const train *pulse_train(ht_tape *tape, const ht_master_options *options)
{
    static train edges;
    ht_master *master;
    FILE *file = tmpfile();
    assert_int_equal(ht_master_create(tape, options, &master, NULL), HT_OK);
    assert_int_equal(ht_master_write(master, fileno(file), "cpt", NULL), HT_OK);
    rewind(file);
    double now_us = 0;
    uint8_t entry[7];
    for (edges.count = 0; fread(entry, 2, 1, file) == 1; edges.count++) {
        unsigned word = entry[0] + 256U * entry[1];
        bool is_long = word == 0xFFFF && fread(entry + 2, 5, 1, file) == 1;
        now_us += is_long ? entry[3] + 256.0 * (entry[4] + 256.0 * (entry[5] + 256.0 * entry[6]))
                          : word >> 2;
        assert_true(edges.count < RIG_COUNT(edges.us));
        edges.us[edges.count] = now_us;
        edges.level[edges.count] = is_long ? entry[2] : word & 3;
    }
    fclose(file);
    ht_master_destroy(master);
    ht_tape_destroy(tape);
    return &edges;
}

/* From edge `first` on: how long each level lasts, within the 1 us of the format. */
static void assert_holds(const train *edges, size_t first, const char *levels, const double *us)
{
    for (size_t index = 0; levels[index]; index++) {
        assert_int_equal(edges->level[first + index], levels[index] - '0');
        rig_assert_near(edges->us[first + index + 1] - edges->us[first + index], us[index], 1.6);
    }
}

static void pulse_codes_have_their_roms_timing(void **state)
{
    (void)state;
    static const struct {
        ht_machine machine;
        size_t leader;
        double high, low, data, one, zero, extra;
    } CODES[] = {{HT_MACHINE_HT, 255, 128, 128, 1003.3, 2005, 2012.3, 73},
                 {HT_MACHINE_MODEL3, 83, 93.2, 100.1, 998.3, 1997, 2002.9, 54},
                 {HT_MACHINE_LEVEL1, 128, 125, 125, 1923, 3847, 3819, 45.7}};
    for (size_t row = 0; row < RIG_COUNT(CODES); row++) {
        const train *edges = pulse_train(rig_tape(CODES[row].machine, RIG_BYTES("\x80")), NULL);
        double high = CODES[row].high, low = CODES[row].low, pulse = high + low;
        double data = CODES[row].data, second = CODES[row].one - data - pulse;
        size_t sync = CODES[row].leader * 8 * 3;
        assert_holds(edges, sync - 3, "120120120120",
                     (double[]){high, low, CODES[row].zero + CODES[row].extra - pulse, high, low,
                                data - pulse, high, low, second, high, low,
                                CODES[row].zero - pulse});
        /* A5 has 12 pulses, and the pause comes after them. */
        assert_holds(edges, sync + 35, "01", (double[]){second + CODES[row].extra + 2000, high});
        assert_int_equal(edges->count, sync + 36 + 27 + 1);
    }
}

static void fast_tapes_have_start_bits_and_a_closing_edge(void **state)
{
    (void)state;
    const train *edges = pulse_train(rig_tape(HT_MACHINE_MODEL3_1500, RIG_BYTES("\x80")), NULL);
    assert_holds(edges, 16, "1212", (double[]){449.3, 377.3, 186.4, 187.9});
    size_t first = 257 * 16;
    assert_holds(edges, first, "121212", (double[]){1471, 377.3, 186.4, 187.9, 380.3, 377.3});
    assert_holds(edges, first + 17, "21", (double[]){377.3, 1000});
}

static void the_colour_genie_flips_at_cells_and_in_ones(void **state)
{
    (void)state;
    const train *edges = pulse_train(rig_tape(HT_MACHINE_CGENIE, RIG_BYTES("\0")), NULL);
    assert_holds(edges, 0, "121212", (double[]){453.4, 484.5, 910.3, 453.4, 484.5, 910.3});
    assert_holds(edges, 255 * 12, "121", (double[]){910.3, 453.4, 484.5});
    assert_int_equal(edges->count, 256 * 12 + 8 + 3);
}

static void each_primo_record_has_a_preamble(void **state)
{
    (void)state;
    ht_bytes file = RIG_BYTES("\x83\x00\x01"
                              "A"
                              "\x42"
                              "\xF9\x01\x00\x50\x01\xC9\x1B"
                              "\xB1\x02\x02");
    const train *edges = pulse_train(rig_tape(HT_MACHINE_PRIMO, file), NULL);
    assert_holds(edges, 0, "120120", (double[]){318, 322, 55, 943.6, 947.6, 55});
    assert_int_equal(edges->count, (512 + 3 * 99 + file.size) * 24 + 1);
}

/* ---- Samples ---- */

/* Where a pulse falls from high to low, looking from `near_s` on. */
static double crossing_s(const rig_audio *audio, double near_s)
{
    size_t at = (size_t)(near_s * audio->rate_hz);
    while (audio->samples[at] < 0.3F)
        at++;
    while (audio->samples[at + 1] > 0)
        at++;
    return ((double)at + audio->samples[at] / (audio->samples[at] - audio->samples[at + 1])) /
           audio->rate_hz;
}

static void no_rounding_builds_up_at_any_rate(void **state)
{
    (void)state;
    static const unsigned RATES[] = {11025, 22050, 44100, 48000, 192000};
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES("A\r"));
    for (size_t row = 0; row < RIG_COUNT(RATES); row++) {
        rig_audio audio = rig_master(tape, &(ht_master_options){.rate_hz = RATES[row]});
        for (int byte = 0; byte <= 255; byte += 15) {
            double pulse_s = 0.5 + byte * (8 * 3570.0 + 130) / 1774080;
            rig_assert_near(1e6 * (crossing_s(&audio, pulse_s - 0.0005) - pulse_s), 128,
                            1 + 0.1e6 / RATES[row]);
        }
        free(audio.samples);
    }
    ht_tape_destroy(tape);
}

static double strength_at(const rig_audio *audio, double from_s, double hz)
{
    double re = 0, im = 0;
    size_t count = (size_t)audio->rate_hz / 2;
    for (size_t at = 0; at < count; at++) {
        double weight = 1 - cos(2 * PI * (double)at / (double)count);
        double sample = weight * audio->samples[(size_t)(from_s * audio->rate_hz) + at];
        re += sample * cos(2 * PI * hz * (double)at / audio->rate_hz);
        im += sample * sin(2 * PI * hz * (double)at / audio->rate_hz);
    }
    return 2 * hypot(re, im) / (double)count;
}

static void harmonics_above_half_the_rate_do_not_fold_back(void **state)
{
    (void)state;
    ht_tape *tape = rig_tape(HT_MACHINE_PRIMO, RIG_BYTES("\0"));
    rig_audio audio = rig_master(tape, &(ht_master_options){.rate_hz = 22050});
    double leader_hz = 2500000.0 / (4865 + 1737);
    for (int harmonic = 32; harmonic < 50; harmonic++)
        assert_true(strength_at(&audio, 1, 22050 - harmonic * leader_hz) < 1e-4);
    assert_true(strength_at(&audio, 1, leader_hz) > 0.1);
    free(audio.samples);
    ht_tape_destroy(tape);
}

static void any_piece_equals_that_part_of_the_whole(void **state)
{
    (void)state;
    ht_tape *tape = rig_random_tape(HT_MACHINE_CGENIE, HT_KIND_SYSTEM, 60);
    rig_add(tape, HT_MACHINE_HT, RIG_BYTES("A\r"));
    ht_master_options options = {.leader_s = 0.1, .gap_s = 0.1, .tone_s = 0.1};
    rig_audio whole = rig_master(tape, &options);
    ht_master *master;
    assert_int_equal(ht_master_create(tape, &options, &master, NULL), HT_OK);
    float piece[700];
    for (size_t round = 0; round < 600; round++) {
        size_t frame = round * 104729 % (whole.frames - 700), count = 1 + round;
        assert_int_equal(ht_master_read(master, (int64_t)frame, piece, count), count);
        for (size_t at = 0; at < count; at++)
            assert_true(fabsf(piece[at] - whole.samples[frame + at]) < 1e-6F);
    }
    assert_int_equal(ht_master_read(master, (int64_t)whole.frames - 3, piece, 700), 3);
    assert_int_equal(ht_master_read(master, (int64_t)whole.frames, piece, 700), 0);
    ht_master_destroy(master);
    free(whole.samples);
    ht_tape_destroy(tape);
}

/* ---- Options ---- */

static void level_polarity_and_tone(void **state)
{
    (void)state;
    ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_SYSTEM, 60);
    rig_audio plain = rig_master(tape, &(ht_master_options){.level = 0.5});
    rig_audio inverted = rig_master(tape, &(ht_master_options){.level = 0.5, .invert = true});
    float peak = 0;
    for (size_t at = 0; at < plain.frames; at++) {
        peak = fmaxf(peak, fabsf(plain.samples[at]));
        assert_true(inverted.samples[at] == -plain.samples[at]);
    }
    rig_assert_near(peak, 0.5, 0.005);
    rig_audio toned = rig_master(tape, &(ht_master_options){.level = 0.5, .tone_s = 1});
    rig_assert_near(strength_at(&toned, 0.7, 1000), 0.5, 0.005);
    rig_assert_near(toned.from_s, 3.5, 1e-6);
    free(plain.samples);
    free(inverted.samples);
    free(toned.samples);
    ht_tape_destroy(tape);
}

static ht_tape *two_records(void)
{
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES("A\r"));
    rig_add(tape, HT_MACHINE_HT, RIG_BYTES("B\r"));
    return tape;
}

/* The silences of more than 5 ms, in milliseconds, but for the one at the end. */
static void assert_silences(const train *edges, const double *ms, size_t count)
{
    size_t found = 0;
    for (size_t edge = 1; edge + 1 < edges->count; edge++) {
        double silence_ms = (edges->us[edge] - edges->us[edge - 1]) / 1000;
        if (silence_ms > 5 && found++ < count)
            rig_assert_near(silence_ms, ms[found - 1], 2);
    }
    assert_int_equal(found, count);
}

static void leader_gap_and_copies(void **state)
{
    (void)state;
    assert_silences(pulse_train(two_records(), NULL), (double[]){2000}, 1);
    assert_silences(pulse_train(two_records(), &(ht_master_options){.gap_s = -1}), NULL, 0);
    const train *edges =
        pulse_train(two_records(), &(ht_master_options){.leader_s = 0.16, .gap_s = 5, .copies = 2});
    assert_silences(edges, (double[]){5000, 5000, 5000}, 3);
    assert_int_equal(edges->count, 4 * 3 * (10 * 8 + 12 + 10 + 11) + 1);
}

static void bad_options_are_refused_with_their_range(void **state)
{
    (void)state;
    const ht_master_options BAD[] = {{.rate_hz = 4000},   {.level = 1.5}, {.level = NAN},
                                     {.leader_s = -1},    {.gap_s = 1e9}, {.copies = 101},
                                     {.tone_s = INFINITY}};
    ht_tape *tape = two_records();
    ht_master *master;
    ht_error error;
    for (size_t row = 0; row < RIG_COUNT(BAD); row++) {
        assert_int_equal(ht_master_create(tape, &BAD[row], &master, &error), HT_ERROR_ARGUMENT);
        assert_non_null(strstr(error.message, "must be from"));
    }
    assert_int_equal(
        ht_master_create(tape, &(ht_master_options){.gap_s = 600, .copies = 100}, &master, &error),
        HT_ERROR_LIMIT);
    ht_tape_truncate(tape, 0);
    assert_int_equal(ht_master_create(tape, NULL, &master, &error), HT_ERROR_ARGUMENT);
    ht_tape_destroy(tape);
}

/* ---- Remastering ---- */

/* As if heard at 80 % of the speed from `from_s` on, with 1 s of silence before two of its bytes.
 */
static void mark_as_heard(ht_file *file, double from_s, size_t pause_at, size_t other_pause_at)
{
    file->marks = calloc(file->total, sizeof *file->marks);
    file->byte_s = 0.0162 / 0.8;
    file->from_s = from_s;
    file->to_s = from_s + 1;
    for (size_t offset = 0; offset < file->total; offset++) {
        file->to_s += offset == pause_at || offset == other_pause_at;
        file->marks[offset].seconds = file->to_s;
        file->marks[offset].bit_delay_us[7] = (int16_t)(7e6 * file->byte_s / 8);
        file->to_s += file->byte_s;
    }
}

static void a_custom_loader_keeps_its_pauses_and_gaps(void **state)
{
    (void)state;
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES("ULOADER<\1\0\x70\xC9\x39x\0\x70"
                                                      "\xFF\xFE\xFD"));
    rig_add(tape, HT_MACHINE_HT, RIG_BYTES("\1\2\3\4\5\6"));
    assert_int_equal(tape->files[0]->size, 16);
    assert_int_equal(tape->files[1]->kind, HT_KIND_UNKNOWN);
    mark_as_heard(tape->files[0], 10, 8, 17); /* the ROM reads byte 8, and needs no pause there */
    mark_as_heard(tape->files[1], tape->files[0]->to_s + 7, 3, 3);
    assert_silences(pulse_train(tape, NULL), (double[]){800, 7000, 800}, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pulse_codes_have_their_roms_timing),
        cmocka_unit_test(fast_tapes_have_start_bits_and_a_closing_edge),
        cmocka_unit_test(the_colour_genie_flips_at_cells_and_in_ones),
        cmocka_unit_test(each_primo_record_has_a_preamble),
        cmocka_unit_test(no_rounding_builds_up_at_any_rate),
        cmocka_unit_test(harmonics_above_half_the_rate_do_not_fold_back),
        cmocka_unit_test(any_piece_equals_that_part_of_the_whole),
        cmocka_unit_test(level_polarity_and_tone),
        cmocka_unit_test(leader_gap_and_copies),
        cmocka_unit_test(bad_options_are_refused_with_their_range),
        cmocka_unit_test(a_custom_loader_keeps_its_pauses_and_gaps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
