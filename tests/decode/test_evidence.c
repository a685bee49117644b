/* Repair, merging and judging, on soft bits that are written out in the test. */
#include "decode/judge/judge.h"
#include "decode/merge/match.h"
#include "decode/merge/merge.h"
#include "tests/support/rig.h"

#include <math.h>
#include <string.h>

/* Three bytes at 7000h, entered at 7000h. */
#define CODE                                                                                       \
    RIG_BYTES("\x55"                                                                               \
              "ABC   \x3C\x03\x00\x70\x01\x02\x03\x76\x78\x00\x70")
/* 10 PRINT"ALMA KORTE SZILVA" and 20 GOTO 10 */
#define PROGRAM                                                                                    \
    RIG_BYTES("\xD3\xD3\xD3"                                                                       \
              "A\x02\x43\x0A\x00\xB2\"ALMA KORTE SZILVA\"\x00\x0B\x43\x14\x00\x8D 10\x00\x00\x00")

enum {
    DATA_AT = 11,
    TEXT_AT = 10
};

static ht_copy make_copy(ht_bytes bytes, ht_kind kind)
{
    ht_copy copy = {.machine = HT_MACHINE_HT, .headed = true, .complete = true, .kind = kind};
    for (size_t bit = 0; bit < 8 * bytes.size; bit++) {
        const int8_t llr = bytes.data[bit / 8] << bit % 8 & 0x80 ? HT_SUREST : -HT_SUREST;
        ht_cells_add(&copy.cells,
                     (ht_cell){.tick = (uint32_t)(88 * bit + 1), .llr = llr, .own = llr});
    }
    copy.body = copy.cells.count;
    return copy;
}

/* Gives a bit this much evidence for its true value; if negative, it reads wrong. */
static void set_support(ht_copy *copy, int byte, int bit, double nats)
{
    ht_cell *cell = &copy->cells.at[8 * byte + 7 - bit];
    cell->llr = cell->own = (int8_t)(HT_NAT * (cell->llr > 0 ? nats : -nats));
}

static void lose(ht_copy *copy, int from, int count)
{
    for (ht_cell *cell = copy->cells.at + from; cell < copy->cells.at + from + count; cell++)
        *cell = (ht_cell){.tick = cell->tick, .erased = true};
}

/* Checks the file's status, and its bytes if they are given. Returns its doubt; destroys it. */
static double check_file(ht_file *file, ht_status status, ht_bytes bytes)
{
    assert_int_equal(ht_file_status(file), status);
    if (bytes.data) {
        assert_int_equal(file->size, bytes.size);
        assert_memory_equal(file->bytes, bytes.data, bytes.size);
    }
    const double doubt = file->doubt;
    ht_file_destroy(file);
    return doubt;
}

static double check_copy(ht_copy copy, ht_status status, ht_bytes bytes)
{
    const double doubt = check_file(ht_judge(&copy, &ht_usual_tuning), status, bytes);
    ht_cells_free(&copy.cells);
    return doubt;
}

static void the_checksum_mends_the_one_weak_bit_and_says_so(void **state)
{
    (void)state;
    ht_copy copy = make_copy(CODE, HT_KIND_SYSTEM);
    set_support(&copy, DATA_AT + 1, 4, -2);
    ht_file *file = ht_judge(&copy, &ht_usual_tuning);
    ht_change change;
    assert_true(ht_file_change(file, 0, &change));
    assert_int_equal(change.offset, DATA_AT + 1);
    assert_int_equal(change.before, 0x12);
    assert_int_equal(change.after, 0x02);
    assert_non_null(strstr(change.reason, "checksum"));
    assert_false(ht_file_change(file, 1, &change));
    check_file(file, HT_STATUS_REPAIRED, CODE);
    ht_cells_free(&copy.cells);
}

static void two_bits_that_would_both_mend_the_sum_leave_doubt(void **state)
{
    (void)state;
    ht_copy copy = make_copy(CODE, HT_KIND_SYSTEM);
    set_support(&copy, DATA_AT, 0, 5);      /* 01, rightly read, could be 00 */
    set_support(&copy, DATA_AT + 1, 0, -2); /* 02 reads as 03 */
    rig_assert_near(check_copy(copy, HT_STATUS_DOUBTFUL, CODE), 1 / (1 + exp(5 - 2)), 1e-3);
}

static void a_bad_sum_with_no_weak_bit_is_left_alone(void **state)
{
    (void)state;
    ht_copy copy = make_copy(CODE, HT_KIND_SYSTEM);
    set_support(&copy, DATA_AT, 3, -30);
    ht_file *file = ht_judge(&copy, &ht_usual_tuning);
    assert_int_equal(file->bytes[DATA_AT], 0x09);
    assert_int_equal(file->change_count, 0);
    check_file(file, HT_STATUS_DAMAGED, (ht_bytes){0});
    ht_cells_free(&copy.cells);
}

static void an_entry_address_that_was_cut_off_lies_in_the_program(void **state)
{
    (void)state;
    ht_copy copy = make_copy(CODE, HT_KIND_SYSTEM);
    lose(&copy, copy.cells.count - 5, 5);
    check_copy(copy, HT_STATUS_REPAIRED, CODE);
}

static void links_mend_themselves_but_not_the_text(void **state)
{
    (void)state;
    ht_copy copy = make_copy(PROGRAM, HT_KIND_BASIC);
    set_support(&copy, 4, 1, -3);
    check_copy(copy, HT_STATUS_REPAIRED, PROGRAM);
    copy = make_copy(PROGRAM, HT_KIND_BASIC);
    set_support(&copy, TEXT_AT, 1, 6);
    rig_assert_near(check_copy(copy, HT_STATUS_DOUBTFUL, PROGRAM), 1 / (1 + exp(6)), 1e-5);
    copy = make_copy(PROGRAM, HT_KIND_BASIC);
    set_support(&copy, TEXT_AT, 1, 7);
    check_copy(copy, HT_STATUS_CLEAN, PROGRAM);
}

/* Merges two copies in which one bit has 4 nats each, and returns what it has then. */
static double merged_nats(bool same_noise)
{
    ht_copy copies[2];
    for (int i = 0; i < 2; i++) {
        copies[i] = make_copy(PROGRAM, HT_KIND_BASIC);
        set_support(&copies[i], TEXT_AT, 6, 4);
        for (int k = 0; k < copies[i].cells.count; k++)
            copies[i].cells.at[k].error =
                k >> (same_noise ? 0 : i) & 1 ? HT_ERROR_UNIT : -HT_ERROR_UNIT;
    }
    ht_agreement agreement;
    ht_copy merged = ht_merge(&copies[0], &copies[1], HT_FROM_TAKE, &agreement);
    const double nats = (double)merged.cells.at[8 * TEXT_AT + 1].llr / HT_NAT;
    ht_cells_free(&merged.cells);
    ht_cells_free(&copies[0].cells);
    ht_cells_free(&copies[1].cells);
    return nats;
}

static void evidence_adds_only_as_far_as_the_noise_differs(void **state)
{
    (void)state;
    rig_assert_near(merged_nats(false), 8, 1.0 / HT_NAT);
    rig_assert_near(merged_nats(true), 4, 0.1);
}

static void a_take_with_a_splice_gets_its_cells_from_the_other(void **state)
{
    (void)state;
    ht_copy spliced = make_copy(PROGRAM, HT_KIND_BASIC);
    ht_copy holed = make_copy(PROGRAM, HT_KIND_BASIC);
    memmove(spliced.cells.at + 100, spliced.cells.at + 121,
            (size_t)(spliced.body - 121) * sizeof(ht_cell));
    spliced.cells.count = spliced.body -= 21;
    spliced.cells.at[100].broken = true;
    spliced.cells.at[100].late = HT_LATE_UNIT / 3;
    lose(&holed, 180, 30);
    ht_agreement agreement;
    check_copy(ht_merge(&spliced, &holed, HT_FROM_TAKE, &agreement), HT_STATUS_REPAIRED, PROGRAM);
    assert_int_equal(agreement.conflicts, 0);
    ht_cells_free(&spliced.cells);
    ht_cells_free(&holed.cells);
}

/* A copy with a short hole, and a whole one in which a bit has this much support. */
static ht_copies make_twins(double support)
{
    ht_copies tape = {0};
    ht_copies_insert(&tape, 0, make_copy(PROGRAM, HT_KIND_BASIC));
    ht_copies_insert(&tape, 1, make_copy(PROGRAM, HT_KIND_BASIC));
    lose(&tape.at[0], 8 * TEXT_AT, 16);
    set_support(&tape.at[1], TEXT_AT + 8, 0, support);
    return tape;
}

static void a_twin_fills_a_hole(void **state)
{
    (void)state;
    ht_copies tape = make_twins(30);
    check_file(ht_best_file(&tape, 0, &ht_usual_tuning), HT_STATUS_REPAIRED, PROGRAM);
    ht_copies_free(&tape);
}

static void another_version_fills_none(void **state)
{
    (void)state;
    ht_copies tape = make_twins(-30);
    check_file(ht_best_file(&tape, 0, &ht_usual_tuning), HT_STATUS_DAMAGED, (ht_bytes){0});
    ht_file *version = ht_best_file(&tape, 1, &ht_usual_tuning);
    assert_int_equal(version->bytes[TEXT_AT + 8], 'T' ^ 1);
    check_file(version, HT_STATUS_CLEAN, (ht_bytes){0});
    ht_copies_free(&tape);
}

#define FIRST_BLOCK                                                                                \
    "\x55"                                                                                         \
    "ABC   "                                                                                       \
    "\x3C\x18\x00\x70"                                                                             \
    "ALMA KORTE SZILVA BARACK\xED"
#define LAST_BLOCK                                                                                 \
    "\x3C\x17\x00\x71"                                                                             \
    "MEGGY DINNYE EPER MALNA\xA6"                                                                  \
    "\x78\x00\x70"

static void a_version_with_a_further_block_fills_none(void **state)
{
    (void)state;
    const ht_bytes shorter = RIG_BYTES(FIRST_BLOCK LAST_BLOCK);
    const ht_bytes longer = RIG_BYTES(FIRST_BLOCK "\x3C\x03\x00\x78"
                                                  "DIO\x54" LAST_BLOCK);
    ht_copies tape = {0};
    ht_copies_insert(&tape, 0, make_copy(shorter, HT_KIND_SYSTEM));
    ht_copies_insert(&tape, 1, make_copy(longer, HT_KIND_SYSTEM));
    lose(&tape.at[0], 8 * DATA_AT, 16);
    check_file(ht_best_file(&tape, 0, &ht_usual_tuning), HT_STATUS_DAMAGED, (ht_bytes){0});
    ht_copies_free(&tape);
}

static void a_slip_in_the_first_line_leaves_no_program_of_one_line(void **state)
{
    (void)state;
    /* Its links put it at 5000h. Four bits on, the other lines hold no 00. */
    ht_copy copy =
        make_copy(RIG_BYTES("\xD3\xD3\xD3"
                            "A\x17\x50\x11\x11\x93 KORTE SZILVA ALM\0\x1F\x50\x22\x22\x93 "
                            "X\0\x27\x50\x33\x33\x93 Y\0\x2F\x50\x44\x44\x93 Z\0\0\0\0"),
                  HT_KIND_BASIC);
    memmove(copy.cells.at + 80, copy.cells.at + 84,
            (size_t)(copy.cells.count - 84) * sizeof(ht_cell));
    copy.cells.count -= 4;
    ht_file *file = ht_judge(&copy, &ht_usual_tuning);
    assert_false(ht_status_is_sound(ht_file_status(file)));
    ht_file_destroy(file);
    ht_cells_free(&copy.cells);
}

static void a_jump_in_a_name_or_an_entry_address_leaves_doubt(void **state)
{
    (void)state;
    const size_t places[] = {3, CODE.size - 2};
    for (size_t i = 0; i < RIG_COUNT(places); i++) {
        ht_copy copy = make_copy(CODE, HT_KIND_SYSTEM);
        copy.cells.at[8 * places[i] + 6].broken = true;
        copy.cells.at[8 * places[i] + 6].late = HT_LATE_UNIT / 3;
        check_copy(copy, HT_STATUS_DOUBTFUL, CODE);
    }
}

static void a_level1_sum_proves_little_if_the_signal_is_too_long(void **state)
{
    (void)state;
    const ht_bytes record = RIG_BYTES("\x50\x00\x50\x0A"
                                      "ABCDABCD\x01\x02\xE9\0\0\0\0");
    for (int lacking = 0; lacking <= 3; lacking += 3) {
        ht_copy copy = make_copy(record, HT_KIND_SYSTEM);
        copy.machine = HT_MACHINE_LEVEL1;
        copy.cells.count -= lacking;
        check_copy(copy, lacking ? HT_STATUS_DOUBTFUL : HT_STATUS_VERIFIED,
                   (ht_bytes){record.data, record.size - 4});
    }
}

static void two_versions_in_two_takes_stay_two(void **state)
{
    (void)state;
    ht_copies tape = {0};
    for (int i = 0; i < 2; i++) {
        ht_copies take = {0};
        ht_copies_insert(&take, 0, make_copy(PROGRAM, HT_KIND_BASIC));
        set_support(&take.at[0], TEXT_AT, 0, i ? -30 : 30);
        ht_join_take(&tape, &take);
    }
    assert_int_equal(tape.count, 2);
    ht_copies_free(&tape);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checksum_mends_the_one_weak_bit_and_says_so),
        cmocka_unit_test(two_bits_that_would_both_mend_the_sum_leave_doubt),
        cmocka_unit_test(a_bad_sum_with_no_weak_bit_is_left_alone),
        cmocka_unit_test(an_entry_address_that_was_cut_off_lies_in_the_program),
        cmocka_unit_test(links_mend_themselves_but_not_the_text),
        cmocka_unit_test(evidence_adds_only_as_far_as_the_noise_differs),
        cmocka_unit_test(a_take_with_a_splice_gets_its_cells_from_the_other),
        cmocka_unit_test(a_twin_fills_a_hole),
        cmocka_unit_test(another_version_fills_none),
        cmocka_unit_test(a_version_with_a_further_block_fills_none),
        cmocka_unit_test(a_slip_in_the_first_line_leaves_no_program_of_one_line),
        cmocka_unit_test(a_jump_in_a_name_or_an_entry_address_leaves_doubt),
        cmocka_unit_test(a_level1_sum_proves_little_if_the_signal_is_too_long),
        cmocka_unit_test(two_versions_in_two_takes_stay_two),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
