/* Damage anywhere in a file is seen, and costs no more than the parts that it touches. */
#include "tests/formats/fixtures.h"

typedef enum {
    SYSTEM,
    BASIC,
    CGENIE_BASIC,
    FAST_SYSTEM,
    EDTASM,
    LEVEL1,
    PRIMO,
    SAMPLE_COUNT
} sample;

static ht_file *make(sample which)
{
    switch (which) {
    case BASIC:
        return random_program(HT_MACHINE_HT, 20);
    case CGENIE_BASIC:
        return random_program(HT_MACHINE_CGENIE, 20);
    case EDTASM:
        return read_file(BYTES(" ORG 7000H\nLOOP LD A,1\n INC A\n JR LOOP\n RET\n END LOOP\n"),
                         DEFAULTS);
    case LEVEL1:
        return random_program(HT_MACHINE_LEVEL1, 10);
    case PRIMO:
        return random_code(HT_MACHINE_PRIMO, 1100);
    default:
        return random_code(which == SYSTEM ? HT_MACHINE_HT : HT_MACHINE_MODEL3_1500, 1100);
    }
}

static void check_untouched_parts(const ht_file *whole, const ht_file *holed, size_t offset,
                                  size_t size)
{
    for (size_t i = 0, k = 0; i < whole->part_count; i++) {
        const ht_part *part = &whole->parts[i];
        if (part->offset < offset + size && offset < part->offset + part->size)
            continue;
        while (k < holed->part_count && holed->parts[k].offset < part->offset)
            k++;
        if (k == holed->part_count || holed->parts[k].offset != part->offset ||
            !holed->parts[k].sound)
            fail_msg("%zu bytes lost at %zu cost the %s part at %zu", size, offset,
                     ht_kind_name(whole->kind), part->offset);
    }
}

static void a_hole_costs_only_what_it_touches(void **state)
{
    kept.seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        const ht_file *whole = make((sample)(trial % SAMPLE_COUNT));
        size_t offset = random_below(whole->size);
        size_t size =
            ht_min(1 + random_below(trial % 3 ? 12 : whole->size / 3), whole->size - offset);
        const ht_file *holed = with_hole(whole, offset, size);
        assert_int_equal(ht_file_status(holed), HT_STATUS_DAMAGED);
        check_untouched_parts(whole, holed, offset, size);
        release(state);
    }
}

/* An image has only zeros to show for a hole, which a sum of 8 bits misses once in 256 times. */
static void a_hole_is_found_again_in_an_image(void **state)
{
    kept.seed = 2;
    int missed = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const ht_file *whole = make((sample)(trial % SAMPLE_COUNT));
        size_t offset = 20 + random_below(whole->size - 32);
        size_t size =
            ht_min(6 + random_below(trial % 3 ? 12 : whole->size / 3), whole->size - offset - 6);
        ht_tape *tape = tape_of(with_hole(whole, offset, size));
        assert_int_equal(ht_tape_append(tape, whole, NULL), HT_OK);
        const ht_tape *again = read_tape(write_tape(tape, HT_FORMAT_AUTO), DEFAULTS);
        assert_int_equal(again->count, 2);
        assert_bytes(ht_file_bytes(again->files[1]), ht_file_bytes(whole));
        if (is_sound(again->files[0])) {
            assert_true(whole->has_checksums);
            assert_warned("may later pass for sound");
            missed++;
        }
        check_untouched_parts(whole, again->files[0], offset, size);
        release(state);
    }
    assert_in_range(missed, 0, 15);
}

static void a_file_cut_short_is_never_sound(void **state)
{
    for (sample which = 0; which < SAMPLE_COUNT; which++) {
        kept.seed = 3;
        const ht_file *whole = make(which);
        for (size_t size = 0; size < whole->size; size++) {
            ht_file *cut = ht_record_read(whole->machine, (ht_bytes){whole->bytes, size});
            if (is_sound(cut))
                fail_msg("sample %d is sound with %zu bytes", which, size);
            ht_file_destroy(cut);
        }
        release(state);
    }
}

static void the_next_leader_does_not_complete_a_program(void **state)
{
    kept.seed = 4;
    const ht_file *whole = make(BASIC);
    ht_tape *tape =
        tape_of(record(HT_MACHINE_HT, (ht_bytes){whole->bytes, whole->parts[5].offset}));
    assert_int_equal(ht_tape_append(tape, whole, NULL), HT_OK);
    const ht_tape *again = read_tape(write_tape(tape, HT_FORMAT_CAS), DEFAULTS);
    assert_false(is_sound(again->files[0]));
    assert_true(is_sound(again->files[1]));
    release(state);
}

static bool is_guarded(const ht_file *file, size_t offset)
{
    if (file->machine == HT_MACHINE_PRIMO)
        return true;
    if (file->kind == HT_KIND_SYSTEM)
        return offset == 0 || (offset >= HT_NAMED_HEADER_SIZE && offset < file->size - 2);
    for (size_t i = 0; i < file->part_count; i++)
        if (offset - file->parts[i].offset < 2 ||
            offset + 1 == file->parts[i].offset + file->parts[i].size)
            return true;
    return offset + 1 < ht_basic_header_size(ht_machine_get(file->machine)) ||
           offset >= file->size - 2;
}

static void a_flipped_bit_in_a_sum_or_link_is_seen(void **state)
{
    static const sample SAMPLES[] = {SYSTEM, BASIC, CGENIE_BASIC, PRIMO};
    for (size_t i = 0; i < HT_COUNT(SAMPLES); i++) {
        kept.seed = 5;
        ht_file *whole = make(SAMPLES[i]);
        for (size_t bit = 0; bit < 8 * whole->size; bit++) {
            if (!is_guarded(whole, bit / 8))
                continue;
            whole->bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
            ht_file *flipped = ht_record_read(whole->machine, ht_file_bytes(whole));
            whole->bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
            if (is_sound(flipped))
                fail_msg("sample %d is sound with bit %zu of byte %zu flipped", SAMPLES[i], bit % 8,
                         bit / 8);
            ht_file_destroy(flipped);
        }
        release(state);
    }
}

static ht_file *fragment_of(const ht_file *whole, size_t header, size_t from)
{
    ht_buffer *bytes = new_buffer();
    ht_buffer_append(bytes, whole->bytes, header);
    ht_buffer_append(bytes, whole->bytes + from, whole->size - from);
    ht_file *file = record(HT_MACHINE_HT, ht_buffer_bytes(bytes));
    file->fragment = true;
    file->kind = whole->kind;
    size_t signature = whole->kind == HT_KIND_BASIC ? 3 : 1;
    return with_hole(file, signature, header - signature);
}

static void a_fragment_stays_readable_and_damaged(void **state)
{
    kept.seed = 6;
    for (int trial = 0; trial < 200; trial++) {
        const ht_file *whole = make(trial % 2 ? SYSTEM : BASIC);
        const ht_part *lost = &whole->parts[1];
        size_t from = lost->offset + 1 + random_below(lost->size);
        const ht_file *fragment = fragment_of(whole, whole->parts[0].offset, from);
        const ht_file *again = read_file(write_file(fragment, HT_FORMAT_CAS), DEFAULTS);
        assert_int_equal(ht_file_status(again), HT_STATUS_DAMAGED);
        assert_int_equal(again->kind, whole->kind);
        size_t sound = 0;
        for (size_t i = 0; i < again->part_count; i++)
            sound += again->parts[i].sound;
        assert_int_equal(sound, whole->part_count - 2);
        release(state);
    }
}

static void a_damaged_listing_says_so_and_stays_damaged(void **state)
{
    (void)state;
    const ht_file *holed =
        with_hole(program("10 CLS\n20 PRINT\"ABCDEF\"\n30 END\n", HT_MACHINE_HT), 17, 3);
    const char *wanted = "# httape damaged: line 20: 3 bytes are missing\n"
                         "10 CLS\n20 PRINT\"A{??*3}EF\"\n30 END\n";
    assert_string_equal(list_file(holed, DEFAULTS), wanted);
    assert_contains(list_file(read_file(write_file(holed, HT_FORMAT_CAS), DEFAULTS), DEFAULTS),
                    strchr(wanted, '\n'));

    const ht_file *again = program(strchr(wanted, '\n'), HT_MACHINE_HT);
    assert_bytes(ht_file_bytes(again), ht_file_bytes(holed));
    assert_false(is_sound(again));
    assert_false(is_sound(program("# httape doubtful: line 10: weak\n10 CLS\n", HT_MACHINE_HT)));
    assert_false(is_sound(program("????? {??}X\n10 CLS\n", HT_MACHINE_HT)));
    assert_false(
        is_sound(read_file(write_file(holed, HT_FORMAT_DISK_BASIC), OPTIONS(.path = "a.bas"))));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_hole_costs_only_what_it_touches),
        TEST(a_hole_is_found_again_in_an_image),
        TEST(a_file_cut_short_is_never_sound),
        TEST(the_next_leader_does_not_complete_a_program),
        TEST(a_flipped_bit_in_a_sum_or_link_is_seen),
        TEST(a_fragment_stays_readable_and_damaged),
        TEST(a_damaged_listing_says_so_and_stays_damaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
