/* What can be checked without a browser; browse.py has the rest. */
#include "formats/model.h"
#include "tests/simulator/parts.h"
#include "tools/base/text.h"
#include "tools/findings/json.h"
#include "tools/report/parts.h"

#include <setjmp.h>
#include <sndfile.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

static void assert_written(struct sheet *sheet, const char *expected)
{
    assert_string_equal(sheet_bytes(sheet).data, expected);
    sheet_close(sheet);
}

static void values_are_json_that_cannot_end_a_script(void **state)
{
    (void)state;
    struct sheet sheet;
    sheet_open(&sheet);
    json_put_string(sheet.stream, "</b>\"\\\n\x1B"
                                  "é");
    assert_written(&sheet, "\"\\u003c/b\\u003e\\\"\\\\\\n\\u001bé\"");
    sheet_open(&sheet);
    for (size_t size = 3; size <= 5; size++)
        report_put_base64(sheet.stream, (const uint8_t *)"fooba", size);
    assert_written(&sheet, "\"Zm9v\"\"Zm9vYg\"\"Zm9vYmE\""); /* from RFC 4648 */
}

/* Every third byte is marked and listed, and all of them lie in the same second of audio. */
static void add_ruined_file(ht_tape *tape, uint64_t seed)
{
    sim_file truth = sim_file_create(SIM_1500, (sim_kind)(SIM_SYSTEM + seed % 2), 6000, false,
                                     sim_dice_for(seed, "file", 0));
    ht_file *file =
        ht_file_create(HT_MACHINE_MODEL3_1500, (ht_bytes){truth.bytes.data, truth.bytes.size});
    ht_buffer_free(&truth.bytes);
    assert_int_equal(ht_file_parse(file, NULL), HT_OK);
    file->marks = allocate(file->total, sizeof *file->marks);
    for (size_t at = 0; at < file->total; at++) {
        file->marks[at] =
            (ht_mark){.seconds = 0.5, .state = at % 3 ? HT_BYTE_READ : HT_BYTE_DOUBTFUL};
        for (size_t bit = 0; bit < 8; bit++)
            file->marks[at].bit_delay_us[bit] = (int16_t)(2143 * bit);
        if (at % 30 == 0) {
            ht_file_add_change(file, at, 255,
                               "the other copy is clear here, and the checksum agrees");
            ht_file_add_fault(file, HT_STATUS_DOUBTFUL, at, 1,
                              "line 12345 has a byte that the signal leaves in doubt");
        }
    }
    assert_int_equal(ht_tape_adopt(tape, file, NULL), HT_OK);
}

static void the_worst_45_minutes_stay_under_5_mb(void **state)
{
    (void)state;
    char path[] = "/tmp/httape-report-XXXXXX";
    close(mkstemp(path));
    sim_audio noise = sim_sound_create(SIM_NOISE, 1, 44100, 0);
    assert_true(sim_audio_save(&noise, path, SF_FORMAT_WAV | SF_FORMAT_PCM_16));
    sim_audio_free(&noise);
    ht_tape *tape = ht_tape_create();
    ht_decoder *decoder = ht_decoder_create(NULL);
    assert_int_equal(ht_decoder_finish(decoder, tape, NULL), HT_OK);
    for (uint64_t seed = 0; seed < 85; seed++) /* 1500 baud carries 11 kB a minute */
        add_ruined_file(tape, seed);

    struct sheet sheet;
    sheet_open(&sheet);
    report_subject subject = {
        .tape = tape, .decoder = decoder, .inputs = (const char *[]){path}, .input_count = 1};
    assert_int_equal(report_write(sheet.stream, &subject, NULL), HT_OK);
    size_t readings_size = 45 * 60 * 2 * sizeof "[2345.67,-12.3,1.012,23.4]";
    assert_in_range(sheet_bytes(&sheet).size + readings_size, 3000000, 5000000);
    assert_non_null(strstr(sheet.data, "{\"file\":84,")); /* the last file has waveforms too */
    sheet_close(&sheet);

    sheet_open(&sheet);
    subject.inputs = (const char *[]){"-"};
    assert_int_equal(report_write(sheet.stream, &subject, NULL), HT_OK);
    assert_non_null(strstr((const char *)sheet_bytes(&sheet).data, "\"bits\":"));
    assert_null(strstr(sheet.data, "\"wave\":"));
    sheet_close(&sheet);
    ht_decoder_destroy(decoder);
    ht_tape_destroy(tape);
    unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_json_that_cannot_end_a_script),
        cmocka_unit_test(the_worst_45_minutes_stay_under_5_mb),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
