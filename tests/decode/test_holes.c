/* After a hole, a splice or a repeat, everything that the damage did not touch is still saved. */
#include "formats/model.h"
#include "tests/simulator/simulator.h"

#include <setjmp.h>
#include <stdarg.h>

#include <string.h>

#include <cmocka.h>

enum {
    SEEDS = 2
};

static ht_file *parse_truth(const sim_recording *recording)
{
    const ht_buffer *bytes = &recording->files[0].bytes;
    ht_file *truth = ht_file_create(HT_MACHINE_HT, (ht_bytes){bytes->data, bytes->size});
    assert_int_equal(ht_file_parse(truth, NULL), HT_OK);
    return truth;
}

static bool is_touched(const sim_recording *recording, ht_part part)
{
    for (size_t i = part.offset; i < part.offset + part.size; i++) {
        if (recording->touched[i])
            return true;
    }
    return false;
}

static bool has_sound_part(const ht_tape *tape, const ht_file *truth, ht_part wanted)
{
    for (size_t f = 0; f < tape->count; f++) {
        const ht_file *file = tape->files[f];
        for (const ht_part *part = file->parts; part < file->parts + file->part_count; part++) {
            if (part->sound && part->size == wanted.size &&
                memcmp(file->bytes + part->offset, truth->bytes + wanted.offset, wanted.size) == 0)
                return true;
        }
    }
    return false;
}

/* Returns how many blocks or lines were saved.  */
static size_t check_parts_saved(sim_damage damage, uint64_t seed)
{
    sim_recording recording = sim_record(SIM_500, &damage, seed);
    ht_tape *tape = NULL;
    assert_int_not_equal(sim_decode(&recording, NULL, &tape), SIM_SILENT);
    ht_file *truth = parse_truth(&recording);
    size_t saved = 0;
    size_t lost_untouched = 0;
    for (size_t i = 0; i < truth->part_count; i++) {
        const bool has = has_sound_part(tape, truth, truth->parts[i]);
        saved += has;
        lost_untouched += !has && !is_touched(&recording, truth->parts[i]);
    }
    if (lost_untouched > 0)
        fail_msg("seed %d: %zu untouched parts are lost", (int)seed, lost_untouched);
    ht_file_destroy(truth);
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
    return saved;
}

static void check_seeds(sim_damage damage, size_t fewest_saved)
{
    damage.leader_bytes = 40;
    for (uint64_t seed = 0; seed < SEEDS; seed++)
        assert_in_range(check_parts_saved(damage, seed), fewest_saved, SIZE_MAX);
}

static void a_hole_costs_only_its_blocks(void **state)
{
    (void)state;
    check_seeds((sim_damage){.kind = SIM_SYSTEM, .file_size = 2560, .holes = 1}, 8);
}

static void a_hole_costs_only_its_lines(void **state)
{
    (void)state;
    check_seeds((sim_damage){.kind = SIM_BASIC, .holes = 1}, 10);
}

static void several_holes_under_wow_cost_only_their_parts(void **state)
{
    (void)state;
    check_seeds((sim_damage){.file_size = 1500, .holes = 3, .wow = 0.03}, 1);
}

static void a_long_hole_costs_only_its_parts(void **state)
{
    (void)state;
    check_seeds((sim_damage){.file_size = 1500, .holes = 1, .hole_s = 4}, 2);
}

static void a_splice_costs_only_its_parts(void **state)
{
    (void)state;
    check_seeds((sim_damage){.file_size = 1000, .splice_s = 0.2}, 1);
}

static void a_repeat_costs_only_its_parts(void **state)
{
    (void)state;
    check_seeds((sim_damage){.file_size = 1000, .repeat_s = 0.3}, 1);
}

static void a_file_without_its_start_is_a_fragment(void **state)
{
    (void)state;
    check_seeds((sim_damage){.file_size = 1200, .lost_start = true}, 2);
}

static void missing_bytes_are_marked_and_timed(void **state)
{
    (void)state;
    sim_recording recording =
        sim_record(SIM_500, &(sim_damage){.kind = SIM_BASIC, .holes = 1, .leader_bytes = 40}, 1);
    ht_tape *tape = NULL;
    assert_int_equal(sim_decode(&recording, NULL, &tape), SIM_LOST);
    const ht_file *file = ht_tape_file(tape, 0);
    const ht_buffer *truth = &recording.files[0].bytes;
    assert_int_equal(ht_file_status(file), HT_STATUS_DAMAGED);
    assert_int_equal(ht_file_bytes(file).size, truth->size);
    size_t missing = 0;
    for (size_t i = 0; i < truth->size; i++) {
        const ht_byte_state byte_state = ht_file_byte_state(file, i);
        missing += byte_state == HT_BYTE_MISSING;
        assert_true(byte_state == HT_BYTE_READ || recording.touched[i]);
        assert_true(byte_state != HT_BYTE_READ || ht_file_bytes(file).data[i] == truth->data[i]);
        assert_float_equal(ht_file_place(file, i).seconds, recording.bit_s[8 * i], 0.004);
    }
    assert_in_range(missing, 4, 10); /* 150 ms is 9.3 bytes, and its edges can be read */
    assert_non_null(strstr(ht_file_advice(file, 0), "a flaw in the tape at 0:"));
    ht_tape_destroy(tape);
    sim_recording_free(&recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hole_costs_only_its_blocks),
        cmocka_unit_test(a_hole_costs_only_its_lines),
        cmocka_unit_test(several_holes_under_wow_cost_only_their_parts),
        cmocka_unit_test(a_long_hole_costs_only_its_parts),
        cmocka_unit_test(a_splice_costs_only_its_parts),
        cmocka_unit_test(a_repeat_costs_only_its_parts),
        cmocka_unit_test(a_file_without_its_start_is_a_fragment),
        cmocka_unit_test(missing_bytes_are_marked_and_timed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
