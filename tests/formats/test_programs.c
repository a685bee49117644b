/* Program files of other systems, and moving between machines. */
#include "tests/formats/fixtures.h"

#define CMD_ABC                                                                                    \
    "\x05\x06"                                                                                     \
    "ABC   \x01\x05\x00\x70\x01\x02\x03\x02\x02\x00\x70"
#define HEX_ABC ":0370000001020387\n:007000018F\n"
#define PRIMO_RECORDS "\x83\x00\x01\x41\x42\xF9\x01\x00\x50\x01\xC9\x1B\xB9\x02\x00\x50\x52"
#define PTP                                                                                        \
    "\xFF\x1D\x00U\x05\x00\x83\x00\x01\x41\x42U\x07\x00\xF9\x01\x00\x50\x01\xC9\x1B\xAA\x05\x00"   \
    "\xB9\x02\x00\x50\x52"

static void assert_is_abc(ht_bytes input, ht_format_options options)
{
    assert_bytes(ht_file_bytes(read_file(input, options)), BYTES(SYSTEM_ABC));
}

static void assert_cannot_hold(const ht_tape *tape, ht_format format, const char *message)
{
    ht_buffer *output = new_buffer();
    ht_error error;
    assert_int_equal(ht_tape_write(tape, &OPTIONS(.format = format), output, &error),
                     HT_ERROR_CANNOT_HOLD);
    assert_contains(error.message, message);
    assert_int_equal(output->size, 0);
}

static void cmd_goes_both_ways(void **state)
{
    (void)state;
    assert_is_abc(BYTES(CMD_ABC "left on the disk"), OPTIONS(.path = "wrong.cas"));
    assert_is_abc(BYTES("\x1F\x01!\x01\x05\x00\x70\x01\x02\x03\x03"), OPTIONS(.path = "abc.cmd"));
    assert_bytes(write_file(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC)), HT_FORMAT_CMD),
                 BYTES(CMD_ABC));
    assert_false(
        is_sound(read_file(BYTES("\x01\x05\x00\x70\x01\x02"), OPTIONS(.path = "cut.cmd"))));
    for (size_t size = 253; size <= 257; size++) {
        const ht_file *file = random_code(HT_MACHINE_HT, size);
        ht_bytes module = write_file(file, HT_FORMAT_CMD);
        assert_int_equal(module.data[9], (ht_min(size, 256) + 2) % 256);
        assert_bytes(ht_file_bytes(read_file(module, DEFAULTS)), ht_file_bytes(file));
    }
}

static void hex_goes_both_ways(void **state)
{
    (void)state;
    ht_format_options options = OPTIONS(.path = "abc.hex");
    assert_is_abc(BYTES(HEX_ABC), OPTIONS(.name = "ABC"));
    assert_is_abc(BYTES("\uFEFFMy code\r\n\r\n :017000 00 01 8e\r\n:02700100020388 ; "
                        "more\r\n:00000001ff\r\n\x1A"),
                  options);
    assert_is_abc(BYTES(":020000020700F5\n:03000000010203F7\n:040000050000700087\n:00000001FF"),
                  options);
    assert_bytes(write_file(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC)), HT_FORMAT_HEX),
                 BYTES(HEX_ABC));
    assert_false(is_sound(read_file(BYTES(":0370000001020387\n"), options)));
    assert_refused(BYTES("\n:0370000001020388\n"), options, HT_ERROR_INPUT,
                   "line 2, column 17: the checksum");
    assert_refused(BYTES(":03700000O1020387\n"), options, HT_ERROR_INPUT,
                   "column 10: this is no hex digit");
    assert_refused(BYTES(":020000040001F9\n" HEX_ABC), options, HT_ERROR_INPUT, "64 KiB");
    assert_refused(BYTES("0370000001020387\n" HEX_ABC), options, HT_ERROR_INPUT,
                   "line 1, column 1: a record must start");
}

static void binary_needs_its_address(void **state)
{
    (void)state;
    assert_is_abc(BYTES("\x01\x02\x03"),
                  OPTIONS(.path = "abc.bin", .has_load = true, .load = 0x7000));
    assert_refused(BYTES("\xF3\xAF\x00"), OPTIONS(.path = "a.bin"), HT_ERROR_ARGUMENT, "--load");
    assert_refused(BYTES("\x01\x02"), OPTIONS(.has_load = true, .load = 0xFFFF),
                   HT_ERROR_CANNOT_HOLD, "past the end");
    const ht_file *gapped =
        read_file(BYTES(":01700200028B\n:01700000018E\n:007002018D\n"), DEFAULTS);
    assert_bytes(write_file(gapped, HT_FORMAT_BINARY), BYTES("\x01\x00\x02"));
    assert_warned("--load 0x7000 --entry 0x7002");
}

static void disk_basic_gets_new_links(void **state)
{
    (void)state;
    assert_bytes(
        ht_file_bytes(read_file(BYTES("\xFF\xFE\x6A\x0A\x00\x80\x00\x00\x00rest"), DEFAULTS)),
        BYTES(BASIC_END));
    const ht_file *stale =
        read_file(BYTES("\xFF\xF8\x6A\x05\x00\x84\x00\xFE\x6A\x0A\x00\x80\x00\x00\x00X\0"
                        "\x10\x6B\x14\x00\x84\x00\x16\x6B\x1E\x00\x84\x00\x00\x00"),
                  DEFAULTS);
    assert_string_equal(list_file(stale, DEFAULTS), "5 CLS\n10 END\n");
    const ht_file *made_up =
        read_file(BYTES("\xFF\x01\x01\x0A\x00\x84\x00\x01\x01\x14\x00\x80\x00\x00\x00"),
                  OPTIONS(.path = "a.bas"));
    assert_string_equal(list_file(made_up, DEFAULTS), "10 CLS\n20 END\n");
    assert_false(
        is_sound(read_file(BYTES("\xFF\xFE\x6A\x0A\x00\x80\x00\x04"), OPTIONS(.path = "a.bas"))));
    assert_bytes(write_file(record(HT_MACHINE_HT, BYTES(BASIC_END)), HT_FORMAT_DISK_BASIC),
                 BYTES("\xFF\xEF\x42\x0A\x00\x80\x00\x00\x00"));
}

static void primo_containers_go_both_ways(void **state)
{
    (void)state;
    const ht_tape *tape = read_tape(BYTES(PTP PTP), DEFAULTS);
    assert_int_equal(tape->count, 2);
    assert_bytes(ht_file_bytes(tape->files[1]), BYTES(PRIMO_RECORDS));
    assert_bytes(write_tape(tape, HT_FORMAT_AUTO), BYTES(PTP PTP));
    ht_bytes pri = write_file(tape->files[0], HT_FORMAT_PRI);
    assert_bytes(pri, BYTES("\xD9\x00\x50\x01\x00\xC9\xC3\x00\x50"));
    assert_bytes(write_file(read_file(pri, DEFAULTS), HT_FORMAT_PRI), pri);
    assert_bytes(
        write_file(read_file(BYTES("\xD9\x50\x00\x01\x00\x11\xD9\x50\x01\x01\x00\x22\xC3\x50\x00"),
                             DEFAULTS),
                   HT_FORMAT_PRI),
        BYTES("\xD9\x00\x50\x01\x00\x11\xD9\x01\x50\x01\x00\x22\xC3\x00\x50"));

    const ht_file *big = random_code(HT_MACHINE_PRIMO, 100 * 256 + 5);
    assert_int_equal(ht_file_status(big), HT_STATUS_CLEAN);
    assert_memory_equal(big->bytes + big->parts[1].offset, "\xF9\x01\x00\x44\x05", 5);
    assert_int_equal(big->bytes[big->parts[10].offset + 1], 0x10);
    assert_int_equal(big->bytes[big->parts[100].offset + 1], 0x00);
}

static void what_does_not_fit_is_refused(void **state)
{
    (void)state;
    ht_tape *tape = tape_of(record(HT_MACHINE_HT, BYTES(BASIC_END)));
    assert_cannot_hold(tape, HT_FORMAT_CMD,
                       "file 1 is BASIC for the HT-1080Z, which a /CMD file cannot hold");
    assert_cannot_hold(tape, HT_FORMAT_PTP, "a .cas can");
    assert_int_equal(ht_tape_append(tape, record(HT_MACHINE_PRIMO, BYTES(PRIMO_RECORDS)), NULL),
                     HT_OK);
    assert_cannot_hold(tape, HT_FORMAT_CAS, "a .ptp can");
    assert_cannot_hold(tape, HT_FORMAT_TEXT, "file 2 is machine code");
    assert_cannot_hold(tape, HT_FORMAT_HEX, "holds one file, and there are 2");
}

static const ht_file *moved(const ht_file *file, ht_machine machine, const char *name)
{
    ht_tape *tape = tape_of(file);
    ht_error error;
    ht_format_options options = with_warnings(OPTIONS(.machine = machine, .name = name));
    if (ht_tape_retarget(tape, &options, &error) != HT_OK)
        fail_msg("%s", error.message);
    return tape->files[0];
}

static void a_change_of_speed_changes_no_byte(void **state)
{
    (void)state;
    const ht_file *fast =
        moved(record(HT_MACHINE_HT, BYTES(BASIC_END)), HT_MACHINE_MODEL3_1500, NULL);
    assert_int_equal(fast->machine, HT_MACHINE_MODEL3_1500);
    assert_bytes(ht_file_bytes(fast), BYTES(BASIC_END));
    assert_int_equal(kept.warnings.size, 0);
    assert_int_equal(
        moved(record(HT_MACHINE_HT, BYTES("1\r")), HT_MACHINE_MODEL3_1500, NULL)->machine,
        HT_MACHINE_MODEL3);
}

static void basic_moves_through_text(void **state)
{
    (void)state;
    const ht_file *primo =
        program("10 BEEP 1:PRINT\"tűz\"\n20 BEEP PI:NAMES=2^3\n", HT_MACHINE_PRIMO);
    assert_string_equal(list_file(moved(primo, HT_MACHINE_HT, NULL), DEFAULTS),
                        "10 BEEP 1:PRINT\"tüz\"\n20 BEEP PI:NAMES=2↑3\n");
    assert_string_equal(ht_buffer_string(&kept.warnings),
                        "letters that the machine lacks have lost their accents\n"
                        "BASIC line 10: the HT-1080Z has no BEEP\n"
                        "BASIC line 20: the HT-1080Z has no PI\n"
                        "BASIC line 20: the HT-1080Z takes part of a name for its keyword NAME\n");
    const ht_file *end = record(HT_MACHINE_HT, BYTES(BASIC_END));
    assert_bytes(ht_file_bytes(moved(end, HT_MACHINE_CGENIE, NULL)),
                 BYTES("A\x07\x58\x0A\x00\x80\x00\x00\x00"));
    assert_bytes(ht_file_bytes(moved(end, HT_MACHINE_LEVEL1, NULL)),
                 BYTES("\x42\x00\x42\x07\x0A\x00 END\x0D\xF2"));
    moved(program("5 POKE 1,2", HT_MACHINE_HT), HT_MACHINE_LEVEL1, NULL);
    assert_warned("Level I has no POKE");
    moved(program("7 P.1", HT_MACHINE_LEVEL1), HT_MACHINE_HT, NULL);
    assert_warned("line 7: the HT-1080Z has no short words");
    assert_false(is_sound(moved(with_hole(end, 3, 1), HT_MACHINE_PRIMO, NULL)));
}

static void code_moves_with_a_warning(void **state)
{
    (void)state;
    const ht_file *abc = record(HT_MACHINE_HT, BYTES(SYSTEM_ABC));
    assert_bytes(ht_file_bytes(moved(moved(abc, HT_MACHINE_PRIMO, NULL), HT_MACHINE_HT, NULL)),
                 BYTES(SYSTEM_ABC));
    assert_warned("unlikely to run");
    assert_memory_equal(moved(abc, HT_MACHINE_LEVEL1, NULL)->bytes, "\x41\xFE\x70\x03\x00\x70", 6);
    assert_false(is_sound(moved(with_hole(abc, 12, 1), HT_MACHINE_PRIMO, NULL)));

    ht_tape *tape = tape_of(abc);
    ht_error error;
    assert_int_equal(ht_tape_append(tape, record(HT_MACHINE_HT, BYTES("\x01\x02")), NULL), HT_OK);
    assert_int_equal(ht_tape_retarget(tape, &OPTIONS(.machine = HT_MACHINE_PRIMO), &error),
                     HT_ERROR_CANNOT_HOLD);
    assert_contains(error.message, "file 2 cannot move to the PRIMO");
    assert_int_equal(tape->files[0]->machine, HT_MACHINE_HT);
}

static void files_can_be_renamed(void **state)
{
    (void)state;
    assert_memory_equal(
        moved(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC)), HT_MACHINE_AUTO, "Z")->bytes, "UZ     <",
        8);
    assert_string_equal(
        moved(record(HT_MACHINE_HT, BYTES(BASIC_END)), HT_MACHINE_AUTO, "GAME")->name, "G");
    assert_warned("cut to the 1 character");
    const ht_file *primo =
        moved(record(HT_MACHINE_PRIMO, BYTES(PRIMO_RECORDS)), HT_MACHINE_AUTO, "tűz");
    assert_string_equal(primo->name, "tűz");
    assert_int_equal(ht_file_status(primo), HT_STATUS_VERIFIED);
}

static void names_are_found_or_listed(void **state)
{
    (void)state;
    ht_machine machine;
    ht_format format;
    ht_error error;
    assert_int_equal(ht_machine_find("Model3_1500", &machine, NULL), HT_OK);
    assert_int_equal(machine, HT_MACHINE_MODEL3_1500);
    assert_int_equal(ht_format_find("tap", &format, &error), HT_ERROR_ARGUMENT);
    assert_contains(error.message, "cas, txt, bas");
    assert_int_equal(ht_format_of_path("a.b/GAME.BAS"), HT_FORMAT_BASIC);
    assert_int_equal(ht_format_of_path("a.cas/game"), HT_FORMAT_AUTO);
}

static void a_cmd_file_that_loses_its_step_is_damaged(void **state)
{
    (void)state;
    ht_bytes module = write_file(random_code(HT_MACHINE_HT, 1024), HT_FORMAT_CMD);
    const size_t second = 8 + 260;
    ht_buffer *shorter = new_buffer(), *holed = new_buffer();
    /* With one byte less, the second block's length, 02, stands where a type is due. */
    ht_buffer_append(shorter, module.data, second - 1);
    ht_buffer_append(shorter, module.data + second, module.size - second);
    assert_false(is_sound(read_file(ht_buffer_bytes(shorter), OPTIONS(.path = "a.cmd"))));
    assert_warned("offset 268: no /CMD record starts here");

    /* 00 00 must not pass for a record of 256 bytes to skip. */
    ht_buffer_append(holed, module.data, second);
    ht_buffer_repeat(holed, 0, 258);
    ht_buffer_append(holed, module.data + second + 260, module.size - second - 260);
    assert_false(is_sound(read_file(ht_buffer_bytes(holed), OPTIONS(.path = "a.cmd"))));
}

static void a_ptp_image_drops_no_byte(void **state)
{
    (void)state;
    const ht_file *longer = record(HT_MACHINE_PRIMO, BYTES(PRIMO_RECORDS "\xB1\x03\x03turbo"));
    ht_bytes image = write_file(longer, HT_FORMAT_PTP);
    assert_bytes(ht_bytes_from(image, sizeof PTP - 1),
                 BYTES("U\x03\x00\xB1\x03\x03\xAA\x05\x00turbo"));
    assert_bytes(ht_file_trailing(read_file(image, DEFAULTS)), ht_file_trailing(longer));

    uint8_t three[] = PTP PTP PTP "\x1A\x1A\x1A\x1A";
    three[sizeof PTP - 1 + 3] = 'T'; /* the mark of the second file's first record */
    const ht_tape *tape = read_tape((ht_bytes){three, sizeof three - 1}, DEFAULTS);
    assert_int_equal(tape->count, 3);
    assert_false(is_sound(tape->files[1]));
    assert_bytes(ht_file_bytes(tape->files[2]), BYTES(PRIMO_RECORDS));
}

static void a_pri_file_does_not_end_at_any_ret(void **state)
{
    (void)state;
    ht_format_options options = OPTIONS(.path = "a.pri");
    assert_true(is_sound(read_file(BYTES("\xD9\x00\x50\x03\x00\xAF\xC9\x76\xC9\0\0"), options)));
    assert_false(is_sound(read_file(BYTES("\xD9\x00\x50\x01\x00\xAF\xC9\x76\xC9"), options)));
    assert_warned("the last 3 bytes are no block");
}

static void only_checksums_that_were_read_verify_a_file(void **state)
{
    (void)state;
    assert_int_equal(ht_file_status(read_file(BYTES(SYSTEM_ABC), DEFAULTS)), HT_STATUS_VERIFIED);
    assert_int_equal(ht_file_status(read_file(BYTES(HEX_ABC), DEFAULTS)), HT_STATUS_VERIFIED);
    assert_int_equal(ht_file_status(record(HT_MACHINE_HT, BYTES("UJUMP  x\x00\x70"))),
                     HT_STATUS_CLEAN);
    const ht_file *module = read_file(BYTES(CMD_ABC), DEFAULTS);
    assert_int_equal(ht_file_status(module), HT_STATUS_CLEAN);
    assert_int_equal(ht_file_status(moved(module, HT_MACHINE_PRIMO, NULL)), HT_STATUS_CLEAN);
    const ht_file *typed = program("10 END", HT_MACHINE_LEVEL1);
    assert_int_equal(ht_file_status(typed), HT_STATUS_CLEAN);
    assert_int_equal(ht_file_status(moved(typed, HT_MACHINE_PRIMO, NULL)), HT_STATUS_CLEAN);
}

static void what_a_conversion_leaves_out_is_said(void **state)
{
    (void)state;
    const char *text = "# httape: basic machine=primo start=4400 name=P\n10 END\n";
    assert_bytes(write_file(read_file(text_bytes(text), DEFAULTS), HT_FORMAT_TEXT),
                 text_bytes(text));
    assert_int_equal(kept.warnings.size, 0);

    /* 10 END for the PRIMO, with a RET behind the program in the same block. */
    write_file(read_file(BYTES("\xD1\0\0\x09\0\xF0\x43\x0A\0\x80\0\0\0\xC9\xC9"), DEFAULTS),
               HT_FORMAT_TEXT);
    assert_warned("text does not bring file 1 back byte for byte");

    moved(record(HT_MACHINE_HT, BYTES(BASIC_END "machine code")), HT_MACHINE_CGENIE, NULL);
    assert_warned("12 bytes follow the end of file 1, and rewriting it leaves them out");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(cmd_goes_both_ways),
        TEST(hex_goes_both_ways),
        TEST(binary_needs_its_address),
        TEST(disk_basic_gets_new_links),
        TEST(primo_containers_go_both_ways),
        TEST(what_does_not_fit_is_refused),
        TEST(a_change_of_speed_changes_no_byte),
        TEST(basic_moves_through_text),
        TEST(code_moves_with_a_warning),
        TEST(files_can_be_renamed),
        TEST(names_are_found_or_listed),
        TEST(a_cmd_file_that_loses_its_step_is_damaged),
        TEST(a_ptp_image_drops_no_byte),
        TEST(a_pri_file_does_not_end_at_any_ret),
        TEST(only_checksums_that_were_read_verify_a_file),
        TEST(what_a_conversion_leaves_out_is_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
