/* Text as people really have it, and data and assembler source as text. */
#include "formats/letters/symbols.h"
#include "tests/formats/fixtures.h"

#define CLEAN "10 PRINT \"Körte Áé\"\n20 A=2[3\n"

static void assert_same_program(ht_bytes input, const char *encoding)
{
    const ht_file *file = read_file(input, OPTIONS(.path = "game.TXT", .encoding = encoding));
    assert_bytes(ht_file_bytes(file), BYTES("\xD3\xD3\xD3\x41\xFA\x42\x0A\x00\xB2 \"K|rte ]`\"\0"
                                            "\x04\x43\x14\x00\x41\xD5\x32\xD1\x33\0\0\0"));
}

static ht_bytes utf16(const char *text, bool is_big_endian)
{
    ht_buffer *wide = new_buffer();
    for (size_t at = 0; text[at];) {
        uint32_t character = ht_utf8_next(text_bytes(text), &at);
        ht_buffer_u16(wide, is_big_endian ? character >> 8 | character << 8 : character);
    }
    return ht_buffer_bytes(wide);
}

static void encodings_give_the_same_program(void **state)
{
    (void)state;
    assert_same_program(BYTES(CLEAN), NULL);
    assert_same_program(BYTES("\uFEFF" CLEAN), "cp852");
    assert_same_program(utf16("\uFEFF" CLEAN, false), NULL);
    assert_same_program(utf16("\uFEFF" CLEAN "\x1A", true), NULL);
    assert_same_program(utf16(CLEAN, false), NULL);
    assert_same_program(BYTES("10 PRINT \"Ko\u0308rte A\u0301e\u0301\"\n20 A=2[3\n"), NULL);
    assert_same_program(BYTES("10 PRINT \"K\xF6rte \xC1\xE9\"\n20 A=2[3\n"), NULL);
    assert_warned("windows-1250");
    assert_same_program(BYTES("10 PRINT \"K\x94rte \xB5\x82\"\n20 A=2[3\n"), NULL);
    assert_warned("cp852");
    assert_same_program(BYTES("10 PRINT \"K\xF6rte \xC1\xE9\"\n20 A=2[3\n"), "Latin-2");
}

static void an_ambiguous_code_page_is_asked_for(void **state)
{
    (void)state;
    ht_bytes text = BYTES("10 CLS\n20 PRINT\"k\xE9p\"\n"); /* é, or Ú in CP852 */
    assert_refused(text, DEFAULTS, HT_ERROR_ARGUMENT, "line 2: byte E9");
    assert_refused(text, OPTIONS(.encoding = "klingon"), HT_ERROR_ARGUMENT, "unknown encoding");
    assert_contains(list_file(read_file(text, OPTIONS(.encoding = "cp1250")), DEFAULTS), "kép");
    assert_contains(list_file(read_file(text, OPTIONS(.encoding = "raw")), DEFAULTS), "k{E9}p");
}

static void layouts_give_the_same_program(void **state)
{
    (void)state;
    assert_same_program(BYTES("10 PRINT \"Körte Áé\"\r20 A=2[3\r\x1A\x1A"), NULL);
    assert_same_program(BYTES("\r\n10 PRINT \"Körte Áé\"\r\n \t\r\n20 A=2[3\r\n\x1A\r\n"), NULL);
    assert_same_program(BYTES("  10\tprint\t„Körte\u00A0Áé”\n# a comment\n0020 a=2^3"), NULL);
    assert_same_program(BYTES("```basic\n" CLEAN "```\n"), NULL);
    assert_int_equal(kept.warnings.size, 0);
    assert_same_program(BYTES("PEARS\n=====\n" CLEAN), NULL);
    assert_warned("line 1: the text above");
    assert_same_program(BYTES("20 STOP\n15 CLS\n" CLEAN "15\n"), NULL);
    assert_warned("line 2: BASIC line 15 is out of order");
    assert_warned("line 4: BASIC line 20 comes again");
    assert_warned("line 5: a number alone");
}

static void the_machines_own_text_may_break_a_line(void **state)
{
    (void)state;
    assert_string_equal(list_file(program("10 CLS:\n  END\r20 END\r", HT_MACHINE_HT), DEFAULTS),
                        "10 CLS:{0A}  END\n20 END\n");
}

static void data_is_a_record_to_a_line(void **state)
{
    (void)state;
    const ht_tape *tape = read_tape(BYTES("\uFEFF 1 ,-2.5 ,“kék”\r\n\r\n{}\r\n10 PRINT\r\n\x1A"),
                                    OPTIONS(.path = "a.dat"));
    assert_int_equal(tape->count, 3);
    assert_bytes(ht_file_bytes(tape->files[0]), BYTES(" 1 ,-2.5 ,\"k`k\"\r"));
    assert_bytes(ht_file_bytes(tape->files[1]), BYTES("\r"));
    assert_bytes(write_file(tape->files[0], HT_FORMAT_TEXT), BYTES(" 1 ,-2.5 ,\"kék\"\n"));
    assert_bytes(write_file(tape->files[2], HT_FORMAT_TEXT), BYTES("# httape: data\n10 PRINT\n"));
    assert_int_equal(read_tape(BYTES("10,20\n30 PEARS\n"), OPTIONS(.path = "a.txt"))->count, 2);
    read_tape(BYTES("{41*250}"), OPTIONS(.path = "a.dat"));
    assert_warned("INPUT# reads only 249");
    assert_refused(BYTES("{41*99999999999999999999}"), OPTIONS(.path = "a.dat"), HT_ERROR_INPUT,
                   "longer than any memory");
}

static void spreadsheet_habits_draw_a_warning(void **state)
{
    (void)state;
    assert_int_equal(read_tape(BYTES("1;2.5\n3;4\n"), OPTIONS(.path = "a.txt"))->count, 2);
    assert_warned("INPUT# needs commas");
    assert_int_equal(read_tape(BYTES("Prices\n1,2.5\n3,4\n"), OPTIONS(.path = "a.csv"))->count, 3);
    assert_warned("line 1 looks like a title");
}

static void a_control_code_is_named(void **state)
{
    (void)state;
    assert_refused(BYTES("10 CLS\n20 REM A\0B\n"), OPTIONS(.path = "a.bas"), HT_ERROR_INPUT,
                   "line 2, column 9: a control code");
}

static void source_is_numbered_if_it_is_not(void **state)
{
    (void)state;
    const ht_file *file =
        read_file(BYTES("\tORG\t7000H\nGO\tRET ;x\n"), OPTIONS(.path = "dir.x/2 ötlet.asm"));
    assert_bytes(
        ht_file_bytes(file),
        BYTES(
            "\xD3OTLET \xB0\xB0\xB1\xB0\xB0 \tORG\t7000H\r\xB0\xB0\xB1\xB1\xB0 GO\tRET ;x\r\x1A"));
    assert_string_equal(list_file(file, DEFAULTS), "00100 \tORG\t7000H\n00110 GO\tRET ;x\n");
    assert_string_equal(list_file(read_file(BYTES(" NOP\n900$: RET\n NOP\n"), DEFAULTS), DEFAULTS),
                        "00100  NOP\n00110 900$: RET\n00120  NOP\n");
    assert_refused(BYTES("00200 NOP\n00100 RET\n"), DEFAULTS, HT_ERROR_INPUT,
                   "line 2, column 1: number 100");
}

static void one_text_holds_a_whole_tape(void **state)
{
    (void)state;
    ht_bytes text = BYTES("# httape: basic\n10 END\n"
                          "# httape: data\n{20}  \n{23} httape: x\n"
                          "# httape: edtasm name=MY SRC\n00005\tNOP\n00006 \n"
                          "# httape: edtasm name={20}\n00010\tRET\n"
                          "# httape: data machine=primo name=Tő\n1,2\nű\n"
                          "# httape: basic machine=cgenie name={20}\n10 FGR\n");
    const ht_tape *tape = read_tape(text, DEFAULTS);
    assert_int_equal(tape->count, 7);
    assert_string_equal((const char *)write_tape(tape, HT_FORMAT_TEXT).data,
                        (const char *)text.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(encodings_give_the_same_program), TEST(an_ambiguous_code_page_is_asked_for),
        TEST(layouts_give_the_same_program),   TEST(the_machines_own_text_may_break_a_line),
        TEST(data_is_a_record_to_a_line),      TEST(spreadsheet_habits_draw_a_warning),
        TEST(a_control_code_is_named),         TEST(source_is_numbered_if_it_is_not),
        TEST(one_text_holds_a_whole_tape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
