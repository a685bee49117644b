/* Sound records of each kind, and the faults that each kind can show. */
#include "tests/formats/fixtures.h"

typedef struct {
    ht_machine machine;
    ht_kind kind;
    const char *bytes;
    size_t total, trailing;
    ht_status status;
    const char *text; /* the name of a sound file, or a part of its first fault */
} example;

#define ROW(machine, kind, bytes, trailing, status, text)                                          \
    {                                                                                              \
        HT_MACHINE_##machine, HT_KIND_##kind, bytes, sizeof(bytes) - 1, trailing,                  \
            HT_STATUS_##status, text                                                               \
    }

#define BLOCK_1 "<\x03\x00\x70\x01\x02\x03\x76"
#define BLOCK_2 "<\x01\x03\x70\x09\x7C"
#define ENTRY "x\x00\x70"
#define CSAVE "\xD3\xD3\xD3\x41"
#define PRIMO_HEAD "\x83\x00\x02\x5D\x42\xA1"
#define PRIMO_CODE "\xF9\x01\x00\x50\x01\xC9\x1B"

static const example EXAMPLES[] = {
    ROW(HT, SYSTEM, SYSTEM_ABC, 0, VERIFIED, "ABC"),
    ROW(HT, SYSTEM, "UMAT HT" BLOCK_1 BLOCK_2 ENTRY "\xFF\x00", 2, VERIFIED, "MAT HT"),
    ROW(HT, SYSTEM, "U<x\x1B[2J" BLOCK_1 ENTRY, 0, VERIFIED, "<x{1B}[2J"),
    ROW(HT, SYSTEM, "UJUNK  \xFF" BLOCK_1 "some junk\x00\x01" BLOCK_2 "\x00" ENTRY, 0, VERIFIED,
        "JUNK"),
    ROW(HT, SYSTEM, "\x00\xFF" SYSTEM_ABC, 0, VERIFIED, "ABC"),
    ROW(HT, SYSTEM, "UABC   <\x03\x00\x70\x01\x02\x04\x76" ENTRY, 0, DAMAGED,
        "block 1 (7000h): its checksum"),
    ROW(HT, SYSTEM, "UABC   " BLOCK_1 "=\x01\x03\x70\x09\x7C" ENTRY, 0, DAMAGED,
        "block 2 (7003h): it does not start"),
    ROW(HT, SYSTEM, "UABC   " BLOCK_1 "x\x01\x03\x70\x09\x7C" ENTRY, 0, DAMAGED, "block 2"),
    ROW(HT, SYSTEM, "UABC   " BLOCK_1 "\x78\x02\x06\xE0\x12\xF8\xF0\x00\xE0", 0, DAMAGED,
        "block 1"),
    ROW(HT, SYSTEM, "UABC   " BLOCK_1 "x\x01\x03\x70\x08\x7C<\x01\x04\x70\x09\x7D" ENTRY, 0,
        DAMAGED, "after block 1"),
    ROW(HT, SYSTEM, "TABC   " BLOCK_1 ENTRY, 0, DAMAGED, "header"),
    ROW(HT, SYSTEM, "UABC   " BLOCK_1, 0, DAMAGED, "stops short"),
    ROW(CGENIE, SYSTEM, SYSTEM_ABC, 0, VERIFIED, "ABC"),

    ROW(HT, BASIC, BASIC_END "\x1C", 1, CLEAN, "A"),
    ROW(HT, BASIC, CSAVE "\x00\x00", 0, CLEAN, "A"),
    ROW(HT, BASIC, CSAVE "\x79\x55\x0A\x00\x80\x00\x7F\x55\x14\x00\x80\x00\x00\x00", 0, CLEAN, "A"),
    ROW(HT, BASIC, CSAVE "\xEF\x42\x0A\x00\x80\x00\xF6\x42\x14\x00\x80\x00\x00\x00", 0, DAMAGED,
        "line 20: its link"),
    ROW(HT, BASIC, CSAVE "\xEF\x42\x14\x00\x80\x00\xF5\x42\x0A\x00\x80\x00\x00\x00", 0, DOUBTFUL,
        "line 10: its number"),
    ROW(HT, BASIC, "\xD3\xD1\xD3\x41\xEF\x42\x0A\x00\x80\x00\x00\x00", 0, DAMAGED, "header"),
    ROW(CGENIE, BASIC, "U\x08\x58\x0A\x00\xFF\x85\x00\x00\x00", 0, CLEAN, "U"),

    ROW(HT, DATA, " 1 ,-2.5 ,AB C\r", 0, CLEAN, ""),
    ROW(HT, DATA, "UPWARDS<x\r\xFF", 1, CLEAN, ""),
    ROW(HT, DATA, "\xBF\x95\xAA\r", 0, CLEAN, ""),
    ROW(HT, DATA, "\r", 0, CLEAN, ""),
    ROW(HT, DATA, " 1 , 2 ,", 0, DAMAGED, "0D"),
    ROW(HT, DATA, " 1 ,\x00\x00\x00, 3 \r", 0, DAMAGED, "zeros"),

    ROW(HT, EDTASM, "\xD3SOURCE\xB0\xB0\xB1\xB0\xB0 \tRET\r\x1A", 0, CLEAN, "SOURCE"),
    ROW(HT, EDTASM, "\xD3SOURCE\xB0\xB0\xB1\xB0\xB0 \tRET\r", 0, DAMAGED, "1A"),
    ROW(HT, EDTASM, "\xD3SOURCE\xB0\xB0\xB1\xB0\xB0 A\r\xB0\x30\xB1\xB1\xB0 B\r\x1A", 0, DAMAGED,
        "line 100"),

    ROW(HT, UNKNOWN, "\x01\x80\xFE\x0D\x11\x92\x03\xC4\x15\xA6\x07\x18\xE9\x00\x00", 0, CLEAN, ""),
    ROW(HT, UNKNOWN, "LD A,1\rRET\r", 0, CLEAN, ""),
    ROW(HT, UNKNOWN, "", 0, DAMAGED, "nothing follows"),

    ROW(LEVEL1, BASIC, "\x42\x00\x42\x06\x0A\x00\x45\x4E\x44\x0D\x12", 0, VERIFIED, ""),
    ROW(LEVEL1, SYSTEM, "\x41\xFE\x42\x01\x00\x42\x76\x48\x00", 1, VERIFIED, ""),
    ROW(LEVEL1, SYSTEM, "\x41\xFE\x42\x01\x00\x42\x77\x48", 0, DAMAGED, "checksum"),

    ROW(PRIMO, SYSTEM, PRIMO_HEAD PRIMO_CODE "\xB9\x02\x00\x50\x52", 0, VERIFIED, "ÁB"),
    ROW(PRIMO, SCREEN, PRIMO_HEAD "\xF5\x01\x00\x00\x01\xFF\x01\xB5\x02\x02", 0, VERIFIED, "ÁB"),
    ROW(PRIMO, DATA, "\x87\x00\x01\x44\x45\xF7\x01\x00\x00\x02\x31\x0D\x41\xB7\x02\x02", 0,
        VERIFIED, "D"),
    ROW(PRIMO, SYSTEM, PRIMO_HEAD PRIMO_CODE "\xB1\x03\x03", 0, DAMAGED, "record 2: its number"),
    ROW(PRIMO, SYSTEM, PRIMO_CODE "\xB1\x02\x02", 0, DAMAGED, "header is lost"),
    ROW(PRIMO, BASIC, PRIMO_HEAD "\xF1\x01\x00\x50\x01\xC9\x1B\xB1\x02\x02", 0, DOUBTFUL,
        "its type"),
};

static void examples_parse(void **state)
{
    for (size_t i = 0; i < HT_COUNT(EXAMPLES); i++) {
        const example *row = &EXAMPLES[i];
        const ht_file *file =
            record(row->machine, (ht_bytes){(const uint8_t *)row->bytes, row->total});
        if (file->kind != row->kind || ht_file_status(file) != row->status ||
            ht_file_trailing(file).size != row->trailing)
            fail_msg("example %zu is %s and %s, and %zu bytes trail", i, ht_kind_name(file->kind),
                     ht_status_name(ht_file_status(file)), ht_file_trailing(file).size);
        if (is_sound(file))
            assert_string_equal(ht_file_name(file), row->text);
        else
            assert_contains(file->faults[0].cause, row->text);
        release(state);
    }
}

static void crc_is_zlibs_and_leaves_out_trailing_bytes(void **state)
{
    (void)state;
    ht_file *file = record(HT_MACHINE_HT, BYTES("123456789\r\xFF"));
    file->size = 9;
    assert_int_equal(ht_file_crc32(file), 0xCBF43926); /* the published check value */
}

static void links_show_a_model_3(void **state)
{
    (void)state;
    ht_file *file = record(HT_MACHINE_HT, BYTES(CSAVE "\xEF\x43\x0A\x00\x80\x00\x00\x00"));
    assert_int_equal(ht_file_parse(file, NULL), HT_OK);
    assert_int_equal(ht_file_machine(file), HT_MACHINE_MODEL3);
}

static void memory_holds_what_a_load_leaves(void **state)
{
    (void)state;
    static ht_memory memory;
    assert_int_equal(ht_file_memory(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC)), &memory, NULL),
                     HT_OK);
    assert_memory_equal(memory.bytes + 0x7000, "\x01\x02\x03", 3);
    assert_int_equal(memory.offsets[0x7000], 11);
    assert_int_equal(memory.offsets[0x7003], -1);
    assert_int_equal(memory.entry, 0x7000);

    const ht_file *moved = record(HT_MACHINE_HT, BYTES(CSAVE "\x79\x55\x0A\x00\x80\x00\x00\x00"));
    assert_int_equal(ht_file_memory(moved, &memory, NULL), HT_OK);
    assert_memory_equal(memory.bytes + 0x42E9, "\xEF\x42\x0A\x00\x80\x00\x00\x00", 8);
    assert_int_equal(memory.entry, -1);
    assert_int_equal(ht_file_memory(record(HT_MACHINE_HT, BYTES("1\r")), &memory, NULL),
                     HT_ERROR_CANNOT_HOLD);
}

static void faults_are_sorted_and_placed(void **state)
{
    (void)state;
    ht_file *file = with_hole(record(HT_MACHINE_HT, BYTES(SYSTEM_ABC)), 12, 2);
    file->sample_rate_hz = 1000;
    assert_true(ht_file_add_part_fault(file, HT_STATUS_DOUBTFUL, 2, 1, "weak"));
    assert_string_equal(file->faults[0].cause, "header: weak");
    assert_true(
        ht_file_add_advice(file, &(ht_advice_entry){.code = "noise", .text = "play it again"}));
    const ht_file *copy = tape_of(file)->files[0];
    ht_fault fault;
    assert_true(ht_file_fault(copy, 1, &fault));
    assert_string_equal(fault.cause, "block 1 (7000h): 2 bytes are missing");
    assert_int_equal(fault.offset, 12);
    assert_int_equal(fault.place.sample, 192);
    assert_false(ht_file_fault(copy, 2, &fault));
    assert_string_equal(ht_file_advice(copy, 0), "play it again");
}

static void arrays_list_as_values(void **state)
{
    (void)state;
    const ht_file *file =
        record(HT_MACHINE_HT, BYTES("\x04\x00\xFF\xFF\x00\x01"
                                    "\x0C\x00\x00\x00\x00\x81\x00\x00\xA0\x82\x01\x02\x03\x00"
                                    "\x08\x00\xCD\xCC\xCC\xCC\xCC\xCC\x4C\x7D"
                                    "\x06\x00\x02\x00\x02HI\x00"));
    assert_string_equal(list_file(file, OPTIONS(.arrays = "int,single,#,string")),
                        "# array 1: integer, 2 elements\n0\t-1\n1\t256\n"
                        "# array 2: single, 3 elements\n0\t1\n1\t-2.5\n2\t0\n"
                        "# array 3: double, 1 element\n0\t0.1\n"
                        "# array 4: string, 2 elements\n0\t\"HI\"\n1\t\"\"\n");
    ht_listing listing = {0};
    ht_error error;
    assert_int_equal(ht_file_list(file, &OPTIONS(.arrays = "int,double"), &listing, &error),
                     HT_ERROR_INPUT);
    assert_contains(error.message, "offset 6: array 2");
    ht_listing_free(&listing);
    assert_contains(list_file(with_hole(file, 1, 1), DEFAULTS), "0000  04 ?? FF FF");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(examples_parse),
        TEST(crc_is_zlibs_and_leaves_out_trailing_bytes),
        TEST(links_show_a_model_3),
        TEST(memory_holds_what_a_load_leaves),
        TEST(faults_are_sorted_and_placed),
        TEST(arrays_list_as_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
