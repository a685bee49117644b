#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tools/base/path.h"
#include "tools/base/text.h"
#include "tools/base/values.h"

static void times_are_seconds_or_clock_readings(void **state)
{
    (void)state;
    double seconds = 0;
    assert_true(parse_time("90", &seconds) && seconds == 90);
    assert_true(parse_time("3:12.5", &seconds) && seconds == 192.5);
    assert_true(parse_time("1:02:03", &seconds) && seconds == 3723);
    const char *const BAD[] = {"", ":", "1:", "1:60", "-1", "-0:30", "1:2:3:4", "nan", "1s"};
    for (size_t i = 0; i < sizeof BAD / sizeof *BAD; i++)
        assert_false(parse_time(BAD[i], &seconds));
}

static void times_round_up_into_the_next_minute(void **state)
{
    (void)state;
    assert_string_equal(format_time(192.44).text, "3:12.4");
    assert_string_equal(format_time(59.96).text, "1:00.0");
}

static void addresses_take_the_usual_spellings(void **state)
{
    (void)state;
    uint16_t address = 0;
    const char *const GOOD[] = {"17129", "0x42E9", "0X42e9", "42E9h", "42e9H", "$42E9", "017129"};
    for (size_t i = 0; i < sizeof GOOD / sizeof *GOOD; i++)
        assert_true(parse_address(GOOD[i], &address) && address == 0x42E9);
    const char *const BAD[] = {"", "h", "0x", "42E9", "65536", "10000h", "-1", "0x42E9h"};
    for (size_t i = 0; i < sizeof BAD / sizeof *BAD; i++)
        assert_false(parse_address(BAD[i], &address));
}

static void levels_take_three_units(void **state)
{
    (void)state;
    double level = 0;
    assert_true(parse_level("0.5", &level) && level == 0.5);
    assert_true(parse_level("25%", &level) && level == 0.25);
    assert_true(parse_level("-20dB", &level) && level > 0.0999 && level < 0.1001);
    assert_false(parse_level("0", &level));
    assert_false(parse_level("1dB", &level));
}

static void a_decimal_comma_counts_where_it_is_plain(void **state)
{
    (void)state;
    double value = 0;
    assert_true(parse_level("0,5", &value) && value == 0.5);
    assert_true(parse_time("1:02,25", &value) && value == 62.25);
    assert_false(parse_time("1,500", &value));
    assert_false(parse_number("1,5,5", &value));
}

static void bad_utf8_is_taken_a_byte_at_a_time(void **state)
{
    (void)state;
    assert_int_equal(text_width("\xC3\x81\xF0\x9F\xAC\x80"), 2);
    assert_int_equal(text_width("\xC0\x9B"), 2);     /* an overlong escape */
    assert_int_equal(text_width("\xED\xA0\x80"), 3); /* a surrogate */
    assert_int_equal(text_width("\xF0\x9F"), 2);     /* cut short */
}

static void a_stem_is_never_a_way_out_of_the_folder(void **state)
{
    (void)state;
    const char *const CASES[][2] = {
        {"a/b.c.wav", "b.c"}, {"a.d/b", "b"}, {".wav", ".wav"}, {"...wav", "...wav"}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        char *stem = path_stem(CASES[i][0]);
        assert_string_equal(stem, CASES[i][1]);
        free(stem);
    }
}

/* The value is FNV-1a's published one. Output folders of earlier releases depend on it. */
static void the_hash_stays_the_same(void **state)
{
    (void)state;
    assert_int_equal(hash_bytes((ht_bytes){(const uint8_t *)"foobar", 6}), 0x85944171F73967E8U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_seconds_or_clock_readings),
        cmocka_unit_test(times_round_up_into_the_next_minute),
        cmocka_unit_test(addresses_take_the_usual_spellings),
        cmocka_unit_test(levels_take_three_units),
        cmocka_unit_test(a_decimal_comma_counts_where_it_is_plain),
        cmocka_unit_test(bad_utf8_is_taken_a_byte_at_a_time),
        cmocka_unit_test(a_stem_is_never_a_way_out_of_the_folder),
        cmocka_unit_test(the_hash_stays_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
