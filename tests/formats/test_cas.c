/* CAS images as emulators and tape readers leave them. */
#include "tests/formats/fixtures.h"

#define CGENIE_BASIC "f\x08\x58\x0A\x00\xFF\x85\x00\x00\x00"
#define LEVEL1_CODE "\x41\xFE\x42\x01\x00\x42\x76\x48"

typedef struct {
    ht_buffer *bytes;
    size_t bits;
} stream;

static void put_bits(stream *out, unsigned value, unsigned count)
{
    while (count-- > 0) {
        if (out->bits % 8 == 0)
            ht_buffer_byte(out->bytes, 0);
        out->bytes->data[out->bits / 8] |= (uint8_t)((value >> count & 1) << (7 - out->bits % 8));
        out->bits++;
    }
}

static void put_record(stream *out, uint8_t leader, size_t length, uint8_t sync, ht_bytes bytes)
{
    while (length-- > 0)
        put_bits(out, leader, 8);
    put_bits(out, sync, 8);
    for (size_t i = 0; i < bytes.size; i++)
        put_bits(out, bytes.data[i], sync == 0x7F ? 9 : 8);
}

static ht_bytes image(uint8_t leader, size_t length, uint8_t sync, ht_bytes bytes)
{
    stream out = {new_buffer(), 0};
    put_record(&out, leader, length, sync, bytes);
    return ht_buffer_bytes(out.bytes);
}

static void assert_holds(ht_bytes input, ht_machine machine, ht_bytes bytes)
{
    const ht_file *file = read_file(input, DEFAULTS);
    assert_int_equal(file->machine, machine);
    assert_bytes(ht_file_bytes(file), bytes);
    assert_true(is_sound(file));
}

static void the_machine_shows_in_any_variant(void **state)
{
    (void)state;
    assert_holds(image(0, 256, 0xA5, BYTES(SYSTEM_ABC)), HT_MACHINE_HT, BYTES(SYSTEM_ABC));
    assert_holds(image(0, 0, 0xA5, BYTES(BASIC_END)), HT_MACHINE_HT, BYTES(BASIC_END));
    assert_holds(BYTES("f\x91\0\0\0\0\xA5" SYSTEM_ABC), HT_MACHINE_HT, BYTES(SYSTEM_ABC));
    assert_holds(BYTES(SYSTEM_ABC), HT_MACHINE_HT, BYTES(SYSTEM_ABC));
    ht_bytes typed_name = BYTES("UABC\r  <\x03\x00\x70\x01\x02\x03\x76x\x00\x70");
    assert_holds(typed_name, HT_MACHINE_HT, typed_name);
    assert_holds(BYTES(BASIC_END), HT_MACHINE_HT, BYTES(BASIC_END));
    assert_holds(image(0, 83, 0xA5, BYTES(SYSTEM_ABC)), HT_MACHINE_MODEL3, BYTES(SYSTEM_ABC));
    assert_holds(image(0x55, 256, 0x7F, BYTES(BASIC_END)), HT_MACHINE_MODEL3_1500,
                 BYTES(BASIC_END));
    assert_holds(BYTES("UUUUUUUU\x7F" SYSTEM_ABC), HT_MACHINE_MODEL3_1500, BYTES(SYSTEM_ABC));
    assert_holds(image(0, 128, 0xA5, BYTES(LEVEL1_CODE)), HT_MACHINE_LEVEL1, BYTES(LEVEL1_CODE));
    assert_holds(image(0xAA, 255, 0x66, BYTES(SYSTEM_ABC)), HT_MACHINE_CGENIE, BYTES(SYSTEM_ABC));
    assert_holds(image(0xAA, 255, 0x66, BYTES("f\r")), HT_MACHINE_CGENIE, BYTES("f\r"));
    assert_holds(image(0, 0, 0x66, BYTES(CGENIE_BASIC)), HT_MACHINE_CGENIE, BYTES(CGENIE_BASIC));
    assert_holds(image(0x66, 200, 0x66, BYTES(SYSTEM_ABC)), HT_MACHINE_CGENIE, BYTES(SYSTEM_ABC));
    assert_holds(image(0, 255, 0xA5, BYTES(CGENIE_BASIC)), HT_MACHINE_CGENIE, BYTES(CGENIE_BASIC));
    assert_holds(BYTES("Colour Genie - Virtual Tape File\nA game\0f" SYSTEM_ABC), HT_MACHINE_CGENIE,
                 BYTES(SYSTEM_ABC));
}

static void the_machine_option_settles_what_is_open(void **state)
{
    (void)state;
    ht_format_options options = OPTIONS(.machine = HT_MACHINE_CGENIE);
    assert_int_equal(read_file(image(0, 255, 0xA5, BYTES(SYSTEM_ABC)), options)->machine,
                     HT_MACHINE_CGENIE);
    assert_int_equal(read_file(image(0, 255, 0xA5, BYTES(BASIC_END)), options)->machine,
                     HT_MACHINE_HT);
}

static void images_are_written_as_the_roms_write(void **state)
{
    (void)state;
    assert_bytes(write_file(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC "\xFF")), HT_FORMAT_CAS),
                 image(0, 255, 0xA5, BYTES(SYSTEM_ABC "\xFF")));
    ht_bytes fast = write_file(record(HT_MACHINE_MODEL3_1500, BYTES(BASIC_END)), HT_FORMAT_CAS);
    assert_bytes(fast, image(0x55, 256, 0x7F, BYTES(BASIC_END)));
    assert_memory_equal(fast.data + 255, "\x55\x7F\x69\xB4\xDA", 5);
}

static void records_may_be_shifted_each_its_own_way(void **state)
{
    static const ht_machine MACHINES[] = {HT_MACHINE_HT, HT_MACHINE_MODEL3_1500, HT_MACHINE_CGENIE,
                                          HT_MACHINE_LEVEL1};
    kept.seed = 79;
    for (int trial = 0; trial < 600; trial++) {
        stream out = {new_buffer(), 0};
        const ht_file *files[6];
        for (size_t i = 0; i < HT_COUNT(files); i++) {
            ht_machine machine = MACHINES[random_below(trial % 2 ? HT_COUNT(MACHINES) : 1)];
            const ht_machine_info *info = ht_machine_get(machine);
            unsigned kind = random_below(machine == HT_MACHINE_HT ? 3 : 2);
            files[i] = kind ? random_program(machine, 3) : random_code(machine, 300);
            files[i] = kind == 2 ? record(machine, BYTES(" 12 ,AB\r")) : files[i];
            put_bits(&out, random_below(1 << 20), random_below(20)); /* noise */
            put_record(&out, info->leader_byte, 4 + random_below(250), info->sync_byte,
                       ht_file_bytes(files[i]));
        }
        const ht_tape *tape = read_tape(ht_buffer_bytes(out.bytes), OPTIONS(.path = "a.cas"));
        assert_int_equal(tape->count, HT_COUNT(files));
        for (size_t i = 0; i < HT_COUNT(files); i++) {
            assert_bytes(ht_file_bytes(tape->files[i]), ht_file_bytes(files[i]));
            assert_true(is_sound(tape->files[i]));
        }
        release(state);
    }
}

static void a_payload_may_hold_a_whole_tape(void **state)
{
    (void)state;
    ht_tape *tape = read_tape(image(0, 100, 0xA5, BYTES(SYSTEM_ABC)),
                              OPTIONS(.has_load = true, .load = 0x7000));
    assert_int_equal(ht_tape_append(tape, record(HT_MACHINE_HT, BYTES(BASIC_END)), NULL), HT_OK);
    const ht_tape *again = read_tape(write_tape(tape, HT_FORMAT_CAS), DEFAULTS);
    assert_int_equal(again->count, 2);
    assert_bytes(ht_file_bytes(again->files[0]), ht_file_bytes(tape->files[0]));
}

static void sync_and_header_bytes_in_a_bad_block_start_no_file(void **state)
{
    (void)state;
    ht_bytes bytes = BYTES("UABC   <\x0C\x00\x70\xA5U\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0A\x00"
                           "<\x01\x0C\x70\x09\x85x\x00\x70");
    assert_bytes(ht_file_bytes(read_file(image(0, 255, 0xA5, bytes), DEFAULTS)), bytes);
}

static void a_short_record_is_no_junk_before_the_next(void **state)
{
    (void)state;
    const ht_tape *tape =
        read_tape(image(0, 255, 0xA5, BYTES(" 1 \r\0\0\0\0\xA5" SYSTEM_ABC)), DEFAULTS);
    assert_int_equal(tape->count, 2);
    assert_bytes(ht_file_bytes(tape->files[1]), BYTES(SYSTEM_ABC));
}

static void unknown_records_and_trailing_bytes_keep_every_byte(void **state)
{
    static const ht_machine MACHINES[] = {HT_MACHINE_HT, HT_MACHINE_MODEL3_1500, HT_MACHINE_CGENIE};
    kept.seed = 2;
    for (int trial = 0; trial < 300; trial++) {
        ht_tape *tape = new_tape();
        for (int i = 0; i < 3; i++) {
            ht_buffer bytes = {0};
            if (random_below(2))
                ht_buffer_append(&bytes, SYSTEM_ABC, sizeof SYSTEM_ABC - 1);
            for (size_t count = 20 + random_below(500); count > 0; count--)
                ht_buffer_byte(&bytes, random_below(256));
            ht_buffer_repeat(&bytes, 0, random_below(4));
            assert_int_equal(
                ht_tape_adopt(tape, ht_record_finish(MACHINES[trial % 3], &bytes), NULL), HT_OK);
        }
        ht_bytes written = write_tape(tape, HT_FORMAT_CAS);
        assert_bytes(write_tape(read_tape(written, DEFAULTS), HT_FORMAT_CAS), written);
        release(state);
    }
}

static void a_wrong_sync_byte_hides_no_file(void **state)
{
    (void)state;
    stream out = {new_buffer(), 0};
    put_record(&out, 0, 255, 0xA5, BYTES(SYSTEM_ABC));
    put_record(&out, 0, 255, 0xA3, BYTES(BASIC_END));
    const ht_tape *tape = read_tape(ht_buffer_bytes(out.bytes), DEFAULTS);
    assert_int_equal(tape->count, 2);
    assert_bytes(ht_file_bytes(tape->files[1]), BYTES(BASIC_END));
    assert_contains(tape->files[1]->faults[0].cause, "sync byte");
}

static void noise_after_padding_is_no_hole(void **state)
{
    (void)state;
    stream out = {new_buffer(), 0};
    put_record(&out, 0, 255, 0xA5, BYTES(BASIC_END "\0\0\0\xFF\x80\x7F"));
    put_record(&out, 0, 200, 0xA5, BYTES(BASIC_END));
    const ht_file *first = read_tape(ht_buffer_bytes(out.bytes), DEFAULTS)->files[0];
    assert_bytes(ht_file_bytes(first), BYTES(BASIC_END));
    assert_true(is_sound(first));
}

static void a_last_zero_that_is_lacking_is_put_back(void **state)
{
    (void)state;
    ht_bytes input = image(0, 255, 0xA5, BYTES(BASIC_END));
    input.size--;
    const ht_file *file = read_file(input, DEFAULTS);
    assert_bytes(ht_file_bytes(file), BYTES(BASIC_END));
    assert_int_equal(ht_file_status(file), HT_STATUS_REPAIRED);
    input.size--;
    assert_int_equal(ht_file_status(read_file(input, DEFAULTS)), HT_STATUS_DAMAGED);
}

static void limits_and_strangers_are_refused(void **state)
{
    (void)state;
    ht_buffer *many = new_buffer(), *big = new_buffer();
    for (int i = 0; i <= HT_MAX_FILES; i++)
        ht_buffer_append(many,
                         "\0\0\0\xA5"
                         "12\r",
                         7);
    assert_refused(ht_buffer_bytes(many), DEFAULTS, HT_ERROR_LIMIT, "10000 files");
    ht_buffer_repeat(big, 0, HT_MAX_INPUT_BYTES + 1);
    assert_refused(ht_buffer_bytes(big), DEFAULTS, HT_ERROR_LIMIT, "16 MiB");
    assert_refused(BYTES(""), DEFAULTS, HT_ERROR_UNKNOWN, "empty");
    assert_refused(BYTES("\x89PNG\r\n\x1A\n\0\0\0\rIHDR"), OPTIONS(.path = "a.cas"),
                   HT_ERROR_UNKNOWN, "no tape image");
    assert_refused((ht_bytes){big->data, 300}, OPTIONS(.path = "a.cas"), HT_ERROR_UNKNOWN,
                   "no file");
    assert_refused(BYTES("for the record, this is prose\n"), OPTIONS(.path = "a.cas"),
                   HT_ERROR_UNKNOWN, "this text");
}

static void a_byte_lost_from_the_first_line_shows(void **state)
{
    (void)state;
    /* 10 A=12 and 20 END; then the same without the 2, and as saved from 4300h. */
    ht_bytes whole = BYTES("\xD3\xD3\xD3N\xF2\x42\x0A\0A\xD5\x31\x32\0\xF8\x42\x14\0\x80\0\0\0");
    ht_bytes shorter = BYTES("\xD3\xD3\xD3N\xF2\x42\x0A\0A\xD5\x31\0\xF8\x42\x14\0\x80\0\0\0");
    ht_bytes moved = BYTES("\xD3\xD3\xD3N\x08\x43\x0A\0A\xD5\x31\0\x0E\x43\x14\0\x80\0\0\0");
    assert_int_equal(ht_file_status(read_file(whole, DEFAULTS)), HT_STATUS_CLEAN);
    assert_int_equal(ht_file_status(read_file(shorter, DEFAULTS)), HT_STATUS_DOUBTFUL);
    assert_int_equal(ht_file_status(read_file(moved, DEFAULTS)), HT_STATUS_CLEAN);
}

static void data_before_the_first_leader_is_kept(void **state)
{
    (void)state;
    ht_bytes second = image(0, 255, 0xA5, BYTES(" 3 \r"));
    ht_buffer *both = new_buffer();
    ht_buffer_text(both, " 1 , 2 \r");
    ht_buffer_append(both, second.data, second.size);
    const ht_tape *tape = read_tape(ht_buffer_bytes(both), DEFAULTS);
    assert_int_equal(tape->count, 2);
    assert_bytes(ht_file_bytes(tape->files[0]), BYTES(" 1 , 2 \r"));
    assert_false(is_sound(tape->files[0]));
    assert_true(is_sound(tape->files[1]));
}

static void links_do_not_wrap_round_memory(void **state)
{
    (void)state;
    const ht_file *file = read_file(BYTES("\xD3\xD3\xD3N\x02\0\x0A\0\x80\0\0\0"), DEFAULTS);
    assert_int_equal(ht_file_status(file), HT_STATUS_DOUBTFUL);
}

static void a_stump_after_a_program_is_no_part_of_it(void **state)
{
    (void)state;
    ht_bytes program = image(0, 255, 0xA5, BYTES("\xD3\xD3\xD3N\xEF\x42\x0A\0\x80\0\0\0"));
    ht_bytes stump = image(0, 255, 0xA5, BYTES("\xD3\xD3\xD3"));
    ht_buffer *all = new_buffer();
    ht_buffer_append(all, program.data, program.size);
    ht_buffer_append(all, stump.data, stump.size);
    ht_buffer_append(all, program.data, program.size);
    const ht_tape *tape = read_tape(ht_buffer_bytes(all), DEFAULTS);
    assert_int_equal(tape->count, 3);
    assert_true(is_sound(tape->files[0]));
    assert_int_equal(ht_file_status(tape->files[1]), HT_STATUS_DAMAGED);
}

static void a_line_may_hold_a_short_leader_and_a_header(void **state)
{
    (void)state;
    ht_bytes program = BYTES("\xD3\xD3\xD3N\xFA\x42\x0A\0\x93UUUUU\x7F\x69\xB4\xDA\x65\x60\0\0\0");
    assert_bytes(ht_file_bytes(read_file(image(0, 255, 0xA5, program), DEFAULTS)), program);
}

static void no_program_starts_among_the_roms_variables(void **state)
{
    (void)state;
    const ht_file *file = read_file(BYTES("\xD3\xD3\xD3N\x06\x42\x0A\0\x80\0\0\0"), DEFAULTS);
    assert_int_equal(ht_file_status(file), HT_STATUS_DOUBTFUL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_machine_shows_in_any_variant),
        TEST(the_machine_option_settles_what_is_open),
        TEST(images_are_written_as_the_roms_write),
        TEST(records_may_be_shifted_each_its_own_way),
        TEST(a_payload_may_hold_a_whole_tape),
        TEST(sync_and_header_bytes_in_a_bad_block_start_no_file),
        TEST(a_short_record_is_no_junk_before_the_next),
        TEST(unknown_records_and_trailing_bytes_keep_every_byte),
        TEST(a_wrong_sync_byte_hides_no_file),
        TEST(noise_after_padding_is_no_hole),
        TEST(a_last_zero_that_is_lacking_is_put_back),
        TEST(limits_and_strangers_are_refused),
        TEST(a_byte_lost_from_the_first_line_shows),
        TEST(data_before_the_first_leader_is_kept),
        TEST(links_do_not_wrap_round_memory),
        TEST(a_line_may_hold_a_short_leader_and_a_header),
        TEST(no_program_starts_among_the_roms_variables),
        TEST(a_stump_after_a_program_is_no_part_of_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
