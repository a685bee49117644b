/* The tokeniser, the listing, and that each undoes the other. */
#include "tests/formats/fixtures.h"

static ht_bytes first_line(const ht_file *file)
{
    ht_lines lines = {0};
    assert_int_equal(ht_lines_from_file(&lines, file, NULL), HT_OK);
    assert_true(lines.count > 0);
    ht_buffer *copy = new_buffer();
    ht_buffer_append(copy, ht_lines_text(&lines, 0).data, ht_lines_text(&lines, 0).size);
    ht_lines_free(&lines);
    return ht_buffer_bytes(copy);
}

static void assert_stored(ht_machine machine, const char *typed, const char *stored)
{
    assert_bytes(first_line(program(typed, machine)), text_bytes(stored));
}

static void lines_tokenise_as_in_the_rom(void **state)
{
    (void)state;
    assert_bytes(ht_file_bytes(program("10 END", HT_MACHINE_HT)), BYTES(BASIC_END));
    assert_stored(HT_MACHINE_HT, "1 A=1'hi", "A\xD5\x31:\x93\xFBhi");
    assert_stored(HT_MACHINE_HT, "1 IFATHEN1:ELSE2", "\x8F\x41\xCA\x31::\x95\x32");
    assert_stored(HT_MACHINE_HT, "1 ?a$;\"ab", "\xB2\x41$;\"ab");
    assert_stored(HT_MACHINE_HT, "1 SCORE=2[3", "SC\xD3\x45\xD5\x32\xD1\x33");
    assert_stored(HT_MACHINE_HT, "1 G O TO 5:GO SUB:TAB (", "\x8D 5:GO SUB:TAB (");
    assert_stored(HT_MACHINE_HT, "1 A<=B", "A\xD6\xD5\x42");
    assert_stored(HT_MACHINE_HT, "1 DATA a?\":\"to:END", "\x88 a?\":\"to:\x80");
    assert_stored(HT_MACHINE_HT, "1 rem to:\"", "\x93 to:\"");
    assert_stored(HT_MACHINE_HT, " 1 0   A ", "  A ");
    assert_stored(HT_MACHINE_HT, "1 X^Y↑Z\"^\"", "X\xD1Y\xD1Z\"^\"");
    assert_stored(HT_MACHINE_CGENIE, "1 FCOLOUR:PLAYto:CHECK", "\xFF\x81R:\xFF\x88\xBD:\xC6");
    assert_stored(HT_MACHINE_PRIMO, "1 BEEP PI^2\"ő↑\"", "\x9C \xC8\xD1\x32\"{\x1F\"");
    assert_stored(HT_MACHINE_LEVEL1, "1 p.\"a\"", " P.\"a\"");
}

static ht_file *one_line(ht_machine machine, unsigned number, ht_bytes text)
{
    ht_lines lines = {0};
    ht_file *file = NULL;
    ht_buffer_append(&lines.bytes, text.data, text.size);
    ht_lines_add(&lines, (ht_line){.number = number, .size = text.size});
    assert_int_equal(ht_lines_to_basic(&lines, machine, ht_machine_get(machine)->basic_start,
                                       BYTES("A"), &file, NULL),
                     HT_OK);
    ht_lines_free(&lines);
    assert_int_equal(ht_tape_adopt(new_tape(), file, NULL), HT_OK);
    return file;
}

static void assert_listed(ht_charset charset, const char *stored, const char *listed)
{
    const ht_file *file = one_line(HT_MACHINE_HT, 1, text_bytes(stored));
    assert_string_equal(list_file(file, OPTIONS(.charset = charset)), listed);
    assert_stored(HT_MACHINE_HT, listed, stored);
}

static void only_what_would_change_is_escaped(void **state)
{
    (void)state;
    assert_listed(HT_CHARSET_AUTO, "\x8F\x41\xCA\x31:\x95\x32:\x93\xFBhi", "1 IFATHEN1ELSE2'hi\n");
    assert_listed(HT_CHARSET_AUTO, "\"\xCD\x7F\x0A\xC9\"", "1 \"{CD}{7F}{0A}{C9}\"\n");
    assert_listed(HT_CHARSET_AUTO, "TO?a^\x95\xFC", "1 {54}O{3F}{61}{5E}{95}{FC}\n");
    assert_listed(HT_CHARSET_AUTO, "\xDBUT", "1 {DB}UT\n");
    assert_listed(HT_CHARSET_AUTO, " 5", "1  {35}\n");
    assert_listed(HT_CHARSET_AUTO, "", "1 {}\n");
    assert_listed(HT_CHARSET_AUTO, "\x93{41}", "1 REM{7B}41}\n");
    assert_listed(HT_CHARSET_AUTO, "\"\x80\x80\x81\x95\x96\xAA\xBE\xBF",
                  "1 \"{80*2}\U0001FB00▌\U0001FB14▐\U0001FB3B█\n");
}

static void charsets_show_their_letters(void **state)
{
    (void)state;
    assert_listed(HT_CHARSET_HT1, "\xB2@\xD1\"@[\\]^`|}~", "1 PRINT@[\"@[\\]^`|}~\n");
    assert_listed(HT_CHARSET_HT2, "\xB2@\xD1\"@[\\]^`|}~", "1 PRINT@↑\"É↑ÖÁÜéöáü\n");
    assert_listed(HT_CHARSET_MODEL1, "\"[\\]^", "1 \"↑↓←→\n");
    assert_listed(HT_CHARSET_HT64, "\"`4`i``x`G`z",
                  "# httape: basic charset=ht64\n1 \"Őí`xπ{60}z\n");
}

static void the_default_charset_garbles_neither(void **state)
{
    (void)state;
    assert_listed(HT_CHARSET_AUTO, "\"J]T@K V@GE\"", "1 \"JÁTÉK VÉGE\"\n");
    assert_listed(HT_CHARSET_AUTO, "\"k|sz|n|m\"", "1 \"köszönöm\"\n");
    assert_listed(HT_CHARSET_AUTO, "\"t`&zolt`o\"",
                  "# httape: basic charset=ht64\n1 \"tűzoltó\"\n");
    assert_listed(HT_CHARSET_AUTO, "\"[Y]ES OR [N]O\"", "1 \"[Y]ES OR [N]O\"\n");
    assert_listed(HT_CHARSET_AUTO, "\"|NAME|AGE| 3 @ $5\"", "1 \"|NAME|AGE| 3 @ $5\"\n");
    assert_listed(HT_CHARSET_AUTO, "\x93 PRINT@X", "1 REM PRINT@X\n");
    assert_listed(HT_CHARSET_AUTO, "\x93 A^B", "1 REM A^B\n");
}

static ht_bytes random_line(uint8_t terminator)
{
    static const char TRICKY[] = "\"\":: '{}?GOTOREM`^[10\x88\x93\x95\xFB\xFF\xBD\xDB\x85";
    ht_buffer *text = new_buffer();
    for (unsigned count = random_below(40), style = random_below(3); count > 0; count--) {
        unsigned byte = random_below(3) < style ? (uint8_t)TRICKY[random_below(sizeof TRICKY - 1)]
                                                : random_below(256);
        if (byte && byte != terminator)
            ht_buffer_byte(text, byte);
    }
    return ht_buffer_bytes(text);
}

static void any_line_survives_text(void **state)
{
    kept.seed = 1;
    for (int trial = 0; trial < 8000; trial++) {
        ht_machine machine = (ht_machine)(1 + random_below(HT_MACHINE_PRIMO));
        ht_format_options options =
            OPTIONS(.charset = (ht_charset)random_below(HT_CHARSET_PRIMO + 1));
        const ht_file *file = one_line(machine, 1 + random_below(trial % 2 ? 65535 : 9),
                                       random_line(machine == HT_MACHINE_LEVEL1 ? '\r' : 0));
        ht_buffer *text = new_buffer();
        options.format = HT_FORMAT_BASIC;
        assert_int_equal(ht_tape_write(tape_of(file), &options, text, NULL), HT_OK);
        const ht_file *again = read_file(ht_buffer_bytes(text), OPTIONS(.path = "a.txt"));
        if (!same_bytes(ht_file_bytes(again), ht_file_bytes(file)) || again->machine != machine)
            fail_msg("trial %d changed %s", trial, ht_buffer_string(text));
        assert_bytes(first_line(program(list_file(file, options), HT_MACHINE_AUTO)),
                     first_line(file));
        release(state);
    }
}

static void a_heading_keeps_name_start_and_order(void **state)
{
    (void)state;
    ht_bytes bytes = BYTES("\xD3\xD3\xD3Z\x79\x55\x14\x00\x80\x00\x7F\x55\x0A\x00\x80\x00\x00\x00");
    ht_bytes text = write_file(record(HT_MACHINE_HT, bytes), HT_FORMAT_BASIC);
    assert_contains((const char *)text.data, "# httape: basic start=5573 order=kept name=Z\n");
    assert_bytes(ht_file_bytes(read_file(text, DEFAULTS)), bytes);
    assert_bytes(write_file(record(HT_MACHINE_HT, BYTES(BASIC_END)), HT_FORMAT_BASIC),
                 BYTES("10 END\n"));
}

static void spans_lead_back_to_the_bytes(void **state)
{
    (void)state;
    ht_listing listing = {0};
    assert_int_equal(ht_file_list(program("10 PRINT\"█\"", HT_MACHINE_HT), NULL, &listing, NULL),
                     HT_OK);
    const ht_span wanted[] = {{0, 2, 4, 4},  {3, 5, 8, 1},   {8, 1, 9, 1},
                              {9, 3, 10, 1}, {12, 1, 11, 1}, {13, 1, 12, 1}};
    assert_int_equal(listing.span_count, HT_COUNT(wanted));
    assert_memory_equal(listing.spans, wanted, sizeof wanted);
    ht_listing_free(&listing);
}

static void errors_name_line_and_column(void **state)
{
    (void)state;
    ht_format_options options = OPTIONS(.path = "a.bas");
    assert_refused(BYTES("10 CLS\n65530 END\n"), options, HT_ERROR_INPUT,
                   "line 2, column 1: line numbers end at 65529");
    assert_refused(BYTES("10 CLS\r\n\r\n  END\r\n"), options, HT_ERROR_INPUT,
                   "line 3, column 3: a line must start");
    assert_refused(BYTES("10 ?\"é{0A}€\""), options, HT_ERROR_INPUT,
                   "line 1, column 11: the machine has no \"€\"");
    assert_refused(BYTES("10 ?█"), options, HT_ERROR_INPUT, "line 1, column 5: a block graphic");
    assert_refused(BYTES("10 ?\"{00}"), options, HT_ERROR_INPUT,
                   "line 1, column 6: this byte ends a line");
    assert_refused(BYTES("10 ?\"A „B” C\""), options, HT_ERROR_INPUT,
                   "line 1, column 8: a string cannot");
    assert_refused(BYTES("# httape: basic machine=zx\n10 CLS"), options, HT_ERROR_INPUT,
                   "line 1, column 17");
    assert_refused(BYTES("10 REM{41*60000}"), options, HT_ERROR_CANNOT_HOLD, "60008 bytes");
    assert_refused(BYTES("Dear reader\n"), options, HT_ERROR_INPUT, "no line has a number");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(lines_tokenise_as_in_the_rom), TEST(only_what_would_change_is_escaped),
        TEST(charsets_show_their_letters),  TEST(the_default_charset_garbles_neither),
        TEST(any_line_survives_text),       TEST(a_heading_keeps_name_start_and_order),
        TEST(spans_lead_back_to_the_bytes), TEST(errors_name_line_and_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
