/* The emulated machine at work: the loader's timing beside the ROMs', and what real ROMs type,
 * save and run on it. */
#include "tests/support/rig.h"

#include "decode/decode.h"
#include "encode/emulator/console.h"
#include "encode/emulator/loader.h"
#include "encode/emulator/operator.h"
#include "formats/buffer.h"
#include "formats/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static ht_computer computer;

static void boot(ht_bytes rom, ht_machine machine, unsigned ram_kib)
{
    assert_int_equal(ht_operator_boot(&computer, machine, rom, ram_kib, NULL), HT_OK);
}

static void type_line(const char *line)
{
    ht_console_type(&computer, line);
    ht_console_type(&computer, "\r");
    ht_computer_run(&computer, 0.3);
}

static void run_until_the_motor_stops(void)
{
    unsigned stops = computer.stops;
    ht_computer_run(&computer, 20);
    assert_int_equal(computer.stops, stops + 1);
}

/* ---- Timing ---- */

enum {
    SPIED = 5,
    RECORDED_FRAMES = 14 * 44100,
};

/* The tape port's accesses from the last clock pulse of the sync byte on. */
static struct {
    uint8_t (*input)(void *context, uint16_t port);
    void (*output)(void *context, uint16_t port, uint8_t value);
    unsigned latched; /* reads that found the latch set */
    int64_t t[SPIED];
    size_t count;
} spy;

static void spy_on(uint16_t port)
{
    /* A leader byte has 8 pulses, and the sync byte 10 before its last cell. */
    if ((port & 0xFF) == 0xFF && spy.latched > 8 + 10 && spy.count < SPIED)
        spy.t[spy.count++] = computer.cpu.t;
}

static uint8_t spy_input(void *context, uint16_t port)
{
    uint8_t value = spy.input(context, port);
    spy.latched += value >> 7;
    spy_on(port);
    return value;
}

static void spy_output(void *context, uint16_t port, uint8_t value)
{
    spy.output(context, port, value);
    spy_on(port);
}

/* Clear, sample, second clear and next poll. The state is true for real ROMs. */
static void reading_takes_the_published_times(void **state)
{
    static const struct {
        const char *rom;
        ht_machine machine;
        bool unnamed;
        int t[SPIED - 1];
    } READERS[] = {
        {RIG_GENIE, HT_MACHINE_HT, false, {917, 2487, 2583, 6464}},
        {RIG_ROM_1_2, HT_MACHINE_HT, true, {917, 2487, 2583, 4572}},
        {RIG_ROM_1_3, HT_MACHINE_MODEL1, false, {1320, 3085, 3181, 3424}},
    };
    for (size_t row = 0; row < RIG_COUNT(READERS); row++) {
        ht_bytes rom = rig_rom(*state ? READERS[row].rom : NULL);
        ht_tape *tape = rig_random_tape(READERS[row].machine, HT_KIND_BASIC, 1);
        const ht_file *file = ht_tape_file(tape, 0);
        rig_audio audio = rig_master(tape, &(ht_master_options){.leader_s = 0.001});
        if (rom.data) {
            boot(rom, READERS[row].machine, 48);
            ht_operator_command_rom(&computer, file, READERS[row].unnamed);
        } else {
            ht_operator_command_loader(&computer, READERS[row].machine, 48, file,
                                       READERS[row].unnamed);
        }
        memset(&spy, 0, sizeof spy);
        spy.input = computer.cpu.input;
        spy.output = computer.cpu.output;
        computer.cpu.input = spy_input;
        computer.cpu.output = spy_output;
        ht_player player = rig_player(&audio);
        ht_computer_insert(&computer, &(ht_playback){&player, 0, 9, 0, 1}, NULL);
        run_until_the_motor_stops();
        for (size_t step = 1; step < SPIED; step++)
            assert_int_equal(spy.t[step] - spy.t[0], READERS[row].t[step - 1]);
        free(audio.samples);
        ht_tape_destroy(tape);
    }
}

/* ---- The loader beside the ROM ---- */

static void assert_same_margins(ht_bytes rom, ht_machine machine, ht_kind kind)
{
    ht_tape *tape = rig_random_tape(machine, kind, 40);
    rig_audio audio = rig_master(tape, &(ht_master_options){.rate_hz = 22050, .leader_s = 1.1});
    ht_verdict ours = rig_verify(tape, &audio, &(ht_verify_options){.margins = true});
    ht_verdict real = rig_verify(tape, &audio, &(ht_verify_options){.margins = true, .rom = rom});
    rig_assert_verdict(real, HT_LOAD_OK, "");
    rig_assert_near(ours.min_gain_db, real.min_gain_db, 0.6);
    rig_assert_near(ours.max_gain_db, real.max_gain_db, 0.6);
    rig_assert_near(ours.min_speed / real.min_speed, 1, 0.02);
    rig_assert_near(ours.max_speed / real.max_speed, 1, 0.02);
    free(audio.samples);
    ht_tape_destroy(tape);
}

static void loader_and_rom_agree_on_level_and_speed(void **state)
{
    (void)state;
    for (ht_kind kind = HT_KIND_SYSTEM; kind <= HT_KIND_BASIC; kind++) {
        assert_same_margins(rig_rom(RIG_GENIE), HT_MACHINE_HT, kind);
        assert_same_margins(rig_rom(RIG_ROM_1_3), HT_MACHINE_MODEL1, kind);
        assert_same_margins(rig_rom(RIG_MODEL3), HT_MACHINE_MODEL3, kind);
        assert_same_margins(rig_rom(RIG_MODEL3), HT_MACHINE_MODEL3_1500, kind);
        assert_same_margins(rig_rom(RIG_LEVEL1), HT_MACHINE_LEVEL1, kind);
    }
    assert_same_margins(rig_rom(RIG_GENIE), HT_MACHINE_HT, HT_KIND_DATA);
}

/* Cuts ever more of the sync pause, and mutes a millisecond at ever later places. */
static void loader_and_rom_agree_on_pauses_and_lost_pulses(void **state)
{
    (void)state;
    ht_verify_options real = {.rom = rig_rom(RIG_GENIE)};
    ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_BASIC, 10);
    unsigned failures[2] = {0};
    for (int step = 0; step < 40; step++) {
        rig_audio audio = rig_master(tape, &(ht_master_options){.leader_s = 0.001});
        if (step % 2)
            rig_cut(&audio, audio.from_s + 0.0323, 0.00005 * step);
        else
            rig_mute(&audio, audio.from_s + 0.0087 * step, 0.001);
        ht_verdict ours = rig_verify(tape, &audio, NULL);
        rig_assert_verdict(rig_verify(tape, &audio, &real), ours.load, ours.reason);
        failures[step % 2] += ours.load != HT_LOAD_OK;
        free(audio.samples);
    }
    assert_in_range(failures[0], 3, 17);
    assert_in_range(failures[1], 3, 17);
    ht_tape_destroy(tape);
}

/* ---- What real ROMs do ---- */

static const char LISTING[] = "10 A=1'hi there\n"
                              "20 IFATHEN1:ELSE2\n"
                              "30 ?a$;\"ab\n"
                              "40 SCORE=2[3\n"
                              "50 GO TO 5:GO SUB 6:G O T O 7\n"
                              "60 if a<=b then print tab(3);tab (4) else 10\n"
                              "70 DATA a?,\"b:c\":END\n"
                              "80   REM print  \n"
                              "90 FORI=STOPTOINPUTSTEP1E-5:DEFINTA-Z:ONERRORGOTO0\n"
                              "65529 PRINT#-1,MID$(A$,1,2);@:ERR=ERL\n";

static void type_listing(const char *listing)
{
    for (const char *end; (end = strchr(listing, '\n')); listing = end + 1) {
        char line[80] = "";
        memcpy(line, listing, (size_t)(end - listing));
        type_line(line);
    }
}

static void typed_lines_tokenise_as_ours_do(void **state)
{
    (void)state;
    static const char *const ROMS[] = {RIG_GENIE, RIG_ROM_1_2, RIG_ROM_1_3};
    for (size_t row = 0; row < RIG_COUNT(ROMS); row++) {
        boot(rig_rom(ROMS[row]), HT_MACHINE_HT, 48);
        type_listing(LISTING);
        ht_tape *tape = rig_listing_tape(HT_MACHINE_HT, LISTING);
        ht_bytes ours = ht_bytes_from(ht_file_bytes(ht_tape_file(tape, 0)), 4);
        assert_int_equal(ht_u16(computer.memory + HT_AT_BASIC_END), 0x42E9 + ours.size);
        assert_memory_equal(computer.memory + 0x42E9, ours.data, ours.size);
        ht_tape_destroy(tape);
    }
}

/* A recorder on the output port. Each sample is the mean of the level during it. */
typedef struct {
    float samples[RECORDED_FRAMES];
    double from_s, frame;
    float level;
} recorder;

static void record(void *context, double seconds, unsigned level)
{
    recorder *deck = context;
    double end = fmin((seconds - deck->from_s) * 44100, RECORDED_FRAMES);
    while (deck->frame < end) {
        double next = fmin(floor(deck->frame) + 1, end);
        deck->samples[(size_t)deck->frame] += deck->level * (float)(next - deck->frame);
        deck->frame = next;
    }
    deck->level = (const float[]){0, 0.5F, -0.5F, 0}[level];
}

static void assert_csave_decodes(const char *rom, ht_machine machine, const char *listing)
{
    boot(rig_rom(rom), machine, 48);
    type_listing(listing);
    recorder *deck = calloc(1, sizeof *deck);
    deck->from_s = (double)computer.cpu.t / computer.clock_hz;
    computer.record = record;
    computer.context = deck;
    type_line(machine == HT_MACHINE_LEVEL1 ? "CSAVE" : "CSAVE\"A\"");
    run_until_the_motor_stops();
    record(deck, (double)computer.cpu.t / computer.clock_hz + 0.01, 0);

    ht_audio *audio;
    ht_tape *heard = ht_tape_create(), *typed = rig_listing_tape(machine, listing);
    ht_decoder *decoder = ht_decoder_create(NULL);
    assert_int_equal(ht_audio_wrap(deck->samples, RECORDED_FRAMES, 1, 44100, &audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_listen(decoder, audio, NULL), HT_OK);
    assert_int_equal(ht_decoder_finish(decoder, heard, NULL), HT_OK);
    assert_int_equal(ht_tape_count(heard), 1);
    ht_status status = ht_file_status(ht_tape_file(heard, 0));
    if (!ht_status_is_sound(status))
        fail_msg("the CSAVE of %s is %s", ht_machine_name(machine), ht_status_name(status));
    ht_bytes got = ht_file_bytes(ht_tape_file(heard, 0)),
             wanted = ht_file_bytes(ht_tape_file(typed, 0));
    assert_int_equal(got.size, wanted.size);
    assert_memory_equal(got.data, wanted.data, wanted.size);

    rig_audio played = {deck->samples, RECORDED_FRAMES, 44100, 0, 14};
    rig_assert_verdict(rig_verify(typed, &played, NULL), HT_LOAD_OK, "");
    ht_decoder_destroy(decoder);
    ht_audio_destroy(audio);
    ht_tape_destroy(heard);
    ht_tape_destroy(typed);
    free(deck);
}

static void a_real_csave_decodes_exactly_and_loads(void **state)
{
    (void)state;
    const char *plain = "10 PRINT \"SAVED\"\n20 GOTO 10\n";
    assert_csave_decodes(RIG_GENIE, HT_MACHINE_HT, LISTING);
    assert_csave_decodes(RIG_ROM_1_3, HT_MACHINE_MODEL1, plain);
    assert_csave_decodes(RIG_MODEL3, HT_MACHINE_MODEL3, plain);
    assert_csave_decodes(RIG_MODEL3, HT_MACHINE_MODEL3_1500, plain);
    /* Level I would store a space after the number, which our text, like its LIST, adds. */
    assert_csave_decodes(RIG_LEVEL1, HT_MACHINE_LEVEL1, "10PRINT \"SAVED\"\n20GOTO 10\n");
}

static void assert_runs(ht_bytes rom, ht_tape *tape, const char *expected)
{
    ht_buffer screen = {0};
    rig_assert_verdict(
        rig_verify(tape, NULL, &(ht_verify_options){.rom = rom, .run_s = 1, .screen = &screen}),
        HT_LOAD_OK, "");
    if (!strstr(ht_buffer_string(&screen), expected))
        fail_msg("the screen shows:\n%s", ht_buffer_string(&screen));
    ht_buffer_free(&screen);
    ht_tape_destroy(tape);
}

/* LD HL,4B4Fh; LD (3F00h),HL; JR $. That is "OK", at the start of a line. */
#define SAYS_OK "UOK    <\x08\0\x70\x21\x4F\x4B\x22\0\x3F\x18\xFE\xA2x\0\x70"

static void programs_run_and_show_their_screen(void **state)
{
    (void)state;
    const char *listing = "10 CLS:PRINT 6*7:SET(0,3):SET(2,4):SET(3,5)\n20 GOTO 20\n";
    const char *screen = " 42\n\U0001FB00\U0001FB22\n";
    ht_bytes rom = rig_rom(RIG_GENIE);
    assert_runs(rom, rig_listing_tape(HT_MACHINE_HT, listing), screen);
    assert_runs(rom, rig_tape(HT_MACHINE_HT, RIG_BYTES(SAYS_OK)), "\nOK");
    rom = rig_rom(RIG_MODEL3);
    assert_runs(rom, rig_listing_tape(HT_MACHINE_MODEL3_1500, listing), screen);
    rom = rig_rom(RIG_LEVEL1);
    assert_runs(rom, rig_listing_tape(HT_MACHINE_LEVEL1, listing), screen);
}

static void load_from_the_external_socket(ht_tape *tape, const char *listing, const char *command)
{
    rig_audio audio = rig_master(tape, NULL);
    ht_player player = rig_player(&audio);
    computer.external_deck = true;
    ht_computer_insert(&computer, &(ht_playback){&player, 0, 9, 0, 1}, NULL);
    type_listing(listing);
    type_line(command);
    run_until_the_motor_stops();
    ht_computer_insert(&computer, NULL, NULL);
    free(audio.samples);
    ht_tape_destroy(tape);
}

static void the_external_socket_works_as_we_tell_owners(void **state)
{
    (void)state;
    ht_bytes rom = rig_rom(RIG_GENIE);
    boot(rom, HT_MACHINE_HT, 16);
    load_from_the_external_socket(rig_listing_tape(HT_MACHINE_HT, "10 END\n"), "",
                                  "CLOAD#-2,\"A\"");
    assert_memory_equal(computer.memory + 0x42E9, "\xEF\x42\x0A\0\x80\0\0\0", 8);

    boot(rom, HT_MACHINE_HT, 16);
    load_from_the_external_socket(rig_tape(HT_MACHINE_HT, RIG_BYTES("AB\r")), "1 INPUT#-2,A$\n",
                                  "RUN");
    assert_memory_equal(computer.memory + 0x41E8, "AB", 3);

    boot(rom, HT_MACHINE_HT, 16);
    ht_tape *tape = rig_tape(HT_MACHINE_HT, RIG_BYTES(SAYS_OK));
    ht_buffer told = {0};
    ht_load_instructions(ht_tape_file(tape, 0), &told, NULL);
    char line[100];
    assert_int_equal(
        sscanf(ht_buffer_string(&told), "%*[^(](external socket: first type %99[^a]", line), 1);
    assert_non_null(strstr(ht_buffer_string(&told), "/533"));
    ht_buffer_free(&told);
    type_line(line);
    load_from_the_external_socket(tape, "SYSTEM\n", "/533");
    assert_memory_equal(computer.memory + 0x7000, "\x21\x4F\x4B\x22", 4);
}

/* Whatever we let through, the ROM must find room for. */
static void the_biggest_program_that_we_accept_fits(void **state)
{
    (void)state;
    ht_verify_options options = {.rom = rig_rom(RIG_GENIE), .ram_kib = 4};
    unsigned fitted = 0;
    for (size_t size = 2470; size < 2600; size += 13) {
        ht_tape *tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_BASIC, size);
        ht_verdict verdict = rig_verify(tape, NULL, &options);
        assert_true(verdict.load == HT_LOAD_OK || verdict.load == HT_LOAD_TOO_BIG);
        fitted += verdict.load == HT_LOAD_OK;
        ht_tape_destroy(tape);
    }
    assert_in_range(fitted, 1, 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_takes_the_published_times),
        {"real_roms_take_the_same_times", reading_takes_the_published_times, NULL, NULL, &computer},
        cmocka_unit_test(loader_and_rom_agree_on_level_and_speed),
        cmocka_unit_test(loader_and_rom_agree_on_pauses_and_lost_pulses),
        cmocka_unit_test(typed_lines_tokenise_as_ours_do),
        cmocka_unit_test(a_real_csave_decodes_exactly_and_loads),
        cmocka_unit_test(programs_run_and_show_their_screen),
        cmocka_unit_test(the_external_socket_works_as_we_tell_owners),
        cmocka_unit_test(the_biggest_program_that_we_accept_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
