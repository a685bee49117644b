/* The Colour Genie and the PRIMO, on the built-in loaders and on their own ROMs. */
#include "tests/support/rig.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    ht_machine machine;
    const char *rom;
    ht_bytes code;           /* prints AB and stays there */
    const char *shown;       /* what the screen then holds */
    double slowest, fastest; /* from the ROM's timing */
} relative;

#define FILE_OF(literal)                                                                           \
    {                                                                                              \
        (const uint8_t *)(literal), sizeof(literal) - 1                                            \
    }
#define CGENIE_CODE                                                                                \
    FILE_OF("UAB    <\x0C\0\x70\x3E\x41\xCD\x33\0\x3E\x42\xCD\x33\0\x18\xFE\x85x\0\x70")
#define PRIMO_CODE                                                                                 \
    FILE_OF("\x83\0\1P\x51\xF9\1\0\x70\x0C\x3E\x41\xCD\x15\0\x3E\x42\xCD\x15\0\x18\xFE\x56\xB9\2"  \
            "\0\x70\x72")

/* The Colour Genie looks at 1422 T, which must be after the flip at 1005 T. A half of the PRIMO's 0
 * takes 2359 T, and must be counted as 46 rounds of 33 T or more. */
static relative CGENIE = {HT_MACHINE_CGENIE, NULL, CGENIE_CODE, "/\nAB", 1005 / 1422.0, 1.25};
static relative CGENIE_ROM = {HT_MACHINE_CGENIE, "cgenie.rom",  CGENIE_CODE,
                              "/\nAB",           1005 / 1422.0, 1.25};
static relative PRIMO = {HT_MACHINE_PRIMO, NULL, PRIMO_CODE, "", 0.45, 2505 / (46 * 33.0)};
static relative PRIMO_ROM = {HT_MACHINE_PRIMO, "a64.bin", PRIMO_CODE,
                             "⡠⠤⡀⡠⠤⡀⡠⠤⡀⢤⠤⡀",   0.45,      2505 / (46 * 33.0)};

static void masters_load_within_the_limits_of_the_rom(void **state)
{
    const relative *own = *state;
    const ht_bytes rom = rig_rom(own->rom);
    ht_tape *basic = rig_listing_tape(own->machine, "10 PRINT 6*7\n20 GOTO 20\n");
    rig_assert_verdict(rig_verify(basic, NULL, &(ht_verify_options){.rom = rom}), HT_LOAD_OK, "");
    rig_assert_verdict(rig_verify(basic, NULL, &(ht_verify_options){.rom = rom, .speed = 0.25}),
                       HT_LOAD_HANGS, "");
    rig_assert_verdict(rig_verify(basic, NULL, &(ht_verify_options){.rom = rom, .gain_db = -40}),
                       HT_LOAD_HANGS, "too low");
    ht_tape_destroy(basic);

    ht_tape *code = rig_tape(own->machine, own->code);
    ht_buffer screen = {0};
    const ht_verdict verdict =
        rig_verify(code, NULL,
                   &(ht_verify_options){
                       .rom = rom, .margins = true, .run_s = rom.data ? 1 : 0, .screen = &screen});
    rig_assert_verdict(verdict, HT_LOAD_OK, "");
    rig_assert_near(verdict.min_speed, own->slowest, 0.03);
    rig_assert_near(verdict.max_speed, own->fastest, 0.05);
    assert_true(!rom.data || strstr((const char *)screen.data, own->shown));
    ht_buffer_free(&screen);
    ht_tape_destroy(code);
}

static void a_bad_checksum_is_seen(void **state)
{
    const relative *own = *state;
    const ht_verify_options options = {.rom = rig_rom(own->rom)};
    uint8_t bytes[64];
    memcpy(bytes, own->code.data, own->code.size);
    bytes[15] ^= 0x81;
    bytes[16] ^= 0x18;
    ht_tape *tape = rig_tape(own->machine, (ht_bytes){bytes, own->code.size});
    rig_assert_verdict(rig_verify(tape, NULL, &options), HT_LOAD_WRONG, "checksum");
    ht_tape_destroy(tape);
}

static void a_primo_with_little_memory_has_its_stack_in_the_way(void **state)
{
    (void)state;
    ht_tape *tape =
        rig_tape(HT_MACHINE_PRIMO, RIG_BYTES("\x83\0\1P\x51\xF9\1\xC0\x67\2\1\2\x2D\xB1\2\2"));
    rig_assert_verdict(rig_verify(tape, NULL, &(ht_verify_options){.ram_kib = 16}), HT_LOAD_TOO_BIG,
                       "stack");
    rig_assert_verdict(rig_verify(tape, NULL, &(ht_verify_options){.ram_kib = 64}), HT_LOAD_OK, "");
    ht_tape_destroy(tape);
}

static void characters_may_run_on_into_the_keyboard(void **state)
{
    (void)state;
    ht_tape *tape = rig_tape(HT_MACHINE_CGENIE, RIG_BYTES("UCHARS <\2\xFF\xF7\1\2\xF9x\0\x70"));
    rig_assert_verdict(rig_verify(tape, NULL, NULL), HT_LOAD_OK, "");
    ht_tape_destroy(tape);
}

static void a_program_that_starts_itself_may_clear_the_work_area(void **state)
{
    const relative *own = *state;
    const ht_verify_options options = {.rom = rig_rom(own->rom)};
    ht_tape *tape = rig_tape(
        HT_MACHINE_CGENIE,
        RIG_BYTES("UAUTO  <\6\0\x70\xAF\x32\xE0\x40\x18\xFE\x87<\3\xE2\x41\xC3\0\x70\x56x\0\x70"));
    rig_assert_verdict(rig_verify(tape, NULL, &options), HT_LOAD_OK, "");
    ht_tape_destroy(tape);
}

#define ON(test, machine)                                                                          \
    {                                                                                              \
#test " " #machine, test, NULL, NULL, &(machine)                                           \
    }
#define ON_ALL(test) ON(test, CGENIE), ON(test, CGENIE_ROM), ON(test, PRIMO), ON(test, PRIMO_ROM)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_ALL(masters_load_within_the_limits_of_the_rom),
        ON_ALL(a_bad_checksum_is_seen),
        cmocka_unit_test(characters_may_run_on_into_the_keyboard),
        ON(a_program_that_starts_itself_may_clear_the_work_area, CGENIE_ROM),
        cmocka_unit_test(a_primo_with_little_memory_has_its_stack_in_the_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
