/* Simulated tapes that are known to mislead a decoder, each with the mistake that it invites. */
#include "tests/simulator/parts.h"
#include "tests/simulator/simulator.h"

#include <setjmp.h>
#include <stdarg.h>

#include <string.h>

#include <cmocka.h>

static void assert_outcome(sim_signal signal, const sim_damage *damage, uint64_t seed,
                           sim_outcome worst)
{
    const sim_outcome outcome = sim_trial(signal, damage, seed);
    if (outcome > worst)
        fail_msg("%s, seed %u: %s", sim_signal_name(signal), (unsigned)seed,
                 sim_outcome_name(outcome));
}

static void named_damage(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        uint64_t seed;
        sim_signal signal;
        sim_outcome worst;
    } TRAPS[] = {
        {"hiss+1dB", 28, SIM_500, SIM_EXACT},      /* noise after the file moved its last slot */
        {"8kHz", 2, SIM_500, SIM_EXACT},           /* a leader was taken at four times its period */
        {"cut-short", 0, SIM_250, SIM_LOST},       /* it passed for an unknown record */
        {"deck-dubbed", 1, SIM_1500, SIM_EXACT},   /* the long first start bit was not heard */
        {"hole", 12, SIM_1500, SIM_LOST},          /* a block mark slipped into an end mark */
        {"clipped", 0, SIM_CGENIE, SIM_LOST},      /* the level held at the end made a sure 0 */
        {"deck-tinny", 10, SIM_CGENIE, SIM_EXACT}, /* it was taken for 1500 baud */
        {"hum", 42, SIM_PRIMO, SIM_EXACT}, /* the whitener learned to cancel a run of ones */
        {"print-through", 41, SIM_500, SIM_EXACT},     /* its echo took over its last cell */
        {"whole-side", 43, SIM_500_MODEL3, SIM_EXACT}, /* speech spoiled a file's end */
        {"flutter-3%", 43, SIM_500_MODEL3,
         SIM_EXACT}, /* a narrow pulse, read late, passed for a click */
        {"print-through", 203, SIM_500_MODEL3, SIM_EXACT}, /* the echo of its start made a file */
        {"whole-side", 201, SIM_250, SIM_EXACT},           /* music took over a slow file's end */
        {"shoebox", 200, SIM_250, SIM_DOUBTED}, /* a cell cut by a hole kept two copies apart */
        {"long-pauses", 205, SIM_CGENIE, SIM_EXACT}, /* the level held in a pause made a 0 */
        {"fair", 14, SIM_PRIMO, SIM_EXACT},          /* its header was taken for a Colour Genie's */
        {"takes-hiss", 902, SIM_500_MODEL3, SIM_EXACT},    /* noise shortened its last cell */
        {"repeat", 903, SIM_1500, SIM_LOST},               /* the joint lay in a line's last byte */
        {"repeat", 1072, SIM_1500, SIM_EXACT},             /* it passed for junk between blocks */
        {"repeat", 1125, SIM_PRIMO, SIM_EXACT},            /* it was cut out at the wrong place */
        {"repeat", 1038, SIM_250, SIM_LOST},               /* the sum held by chance */
        {"splice", 1111, SIM_PRIMO, SIM_LOST},             /* the same */
        {"whole-side", 7007, SIM_1500, SIM_EXACT},         /* a quiet file passed for an echo */
        {"whole-side", 1203, SIM_500_MODEL3, SIM_DOUBTED}, /* a lock from speech kept a file */
        {"attic", 1200, SIM_250, SIM_EXACT},               /* its echo passed for a repeat */
        {"hiss+3dB", 2036, SIM_CGENIE, SIM_DOUBTED}, /* the held level passed for more cells */
        {"pauses", 2047, SIM_1500, SIM_LOST}, /* two slips in one line made up for each other */
        {"clicks", 3, SIM_500, SIM_EXACT},    /* clicks that ring were left, and made pulses */
        {"deck-askew", 30004, SIM_1500, SIM_EXACT}, /* a bent baseline moved its last middle edge */
        {"clicks", 32049, SIM_500, SIM_LOST}, /* a click in a slot left little beside a pulse */
    };
    for (size_t i = 0; i < sizeof TRAPS / sizeof *TRAPS; i++)
        assert_outcome(TRAPS[i].signal, sim_named(TRAPS[i].name), TRAPS[i].seed, TRAPS[i].worst);
}

static void mixtures(void **state)
{
    (void)state;
    static const struct {
        uint64_t seed;
        sim_signal signal;
    } TRAPS[] = {
        {328, SIM_500},          /* a line that gained a cell still ended in 00 */
        {2048, SIM_500},         /* a data record ran on into its echo */
        {2661, SIM_500},         /* a dropout took a data pulse whole */
        {3828, SIM_500_MODEL3},  /* a link in a dropout read as the end mark */
        {5354, SIM_CGENIE},      /* two faded cells had a wide margin */
        {3122, SIM_1500},        /* silence that was closed up made a 1 of a 0 */
        {6136, SIM_1500},        /* a garbled header passed for a short data record */
        {6483, SIM_500},         /* clipping hid a fade */
        {7433, SIM_500},         /* likewise */
        {6969, SIM_500},         /* clock pulses that were off their beat passed for data */
        {6781, SIM_1500},        /* the hiss in a hole was raised to the signal's level, and read */
        {6331, SIM_500_MODEL3},  /* a click passed for a pulse, though a second copy lacked it */
        {21440, SIM_500_MODEL3}, /* a click passed for a pulse, though it left a large residual */
        {21309, SIM_500_MODEL3}, /* the echo of the last clock passed for a faded data pulse */
    };
    for (size_t i = 0; i < sizeof TRAPS / sizeof *TRAPS; i++) {
        const sim_damage damage = sim_mixture(TRAPS[i].seed);
        assert_outcome(TRAPS[i].signal, &damage, TRAPS[i].seed, SIM_LOST);
    }
}

static void a_hole_between_two_bytes_is_no_pause(void **state)
{
    (void)state;
    const sim_damage damage = {.kind = SIM_DATA, .holes = 1, .hole_s = 0.005, .leader_bytes = 64};
    assert_outcome(SIM_500, &damage, 1, SIM_LOST);
}

static void extra_cells_are_not_laid_to_a_later_pause(void **state)
{
    (void)state;
    const sim_damage damage = {
        .kind = SIM_BASIC, .repeat_s = 0.006, .pauses = 60, .pause_s = 0.01, .leader_bytes = 64};
    assert_outcome(SIM_500, &damage, 48, SIM_LOST);
}

static void two_clicks_make_no_sure_pulse(void **state)
{
    (void)state;
    static const float CLICK[] = {1.2F, 2, 0.8F};
    const sim_damage damage = {.kind = SIM_BASIC,
                               .file_size = 60,
                               .leader_bytes = 48,
                               .deck = SIM_DECK_HIFI,
                               .polarity = 1};
    for (size_t trial = 0; trial < 8; trial++) {
        sim_recording recording = sim_record(SIM_500, &damage, 1);
        sim_audio *take = &recording.takes[0];
        const double slot_s = recording.bit_s[3 * 8] + 0.001; /* the name's first bit, a 0 */
        float *at = take->samples + (size_t)(slot_s * take->rate_hz) + trial;
        for (int i = 0; i < 3; i++) {
            at[i + 12] += CLICK[i];
            at[i] += CLICK[i];
        }
        assert_int_not_equal(sim_decode(&recording, NULL, NULL), SIM_SILENT);
        sim_recording_free(&recording);
    }
}

/* At this length, every fourth step was sampled, and the gap after each byte passed for jitter. */
static void a_cell_cut_short_is_noticed_in_a_long_file(void **state)
{
    (void)state;
    const sim_damage damage = {
        .kind = SIM_BASIC, .file_size = 2200, .leader_bytes = 48, .deck = SIM_DECK_HIFI};
    sim_recording recording = sim_record(SIM_500, &damage, 1);
    sim_audio *take = &recording.takes[0];
    size_t byte = 1000;
    while (recording.files[0].bytes.data[byte] < 'A' || recording.files[0].bytes.data[byte] > 'Z')
        byte++;
    const size_t at = (size_t)((recording.bit_s[8 * byte + 1] + 0.00042) * take->rate_hz);
    const size_t cut = (size_t)(0.0005 * take->rate_hz);
    take->frames -= cut;
    memmove(take->samples + at, take->samples + at + cut, (take->frames - at) * sizeof(float));
    assert_int_not_equal(sim_decode(&recording, NULL, NULL), SIM_SILENT);
    sim_recording_free(&recording);
}

static sim_recording short_code(void)
{
    const sim_damage damage = {
        .kind = SIM_SYSTEM, .file_size = 200, .leader_bytes = 48, .deck = SIM_DECK_HIFI};
    return sim_record(SIM_500, &damage, 1);
}

static void erase(sim_audio *take, double from_s, double seconds)
{
    memset(take->samples + (size_t)(from_s * take->rate_hz), 0,
           (size_t)(seconds * take->rate_hz) * sizeof(float));
}

static void zeros_that_bring_a_clock_into_a_slot_are_repaired(void **state)
{
    (void)state;
    sim_recording recording = short_code();
    size_t byte = 40;
    while ((recording.files[0].bytes.data[byte] & 0x78) != 0x30)
        byte++;
    erase(&recording.takes[0], recording.bit_s[8 * byte + 1] + 0.0006, 0.001); /* in 0 1 1 0 */
    assert_in_range(sim_decode(&recording, NULL, NULL), SIM_EXACT, SIM_DOUBTED);
    sim_recording_free(&recording);
}

static void a_speck_between_two_bytes_warns_of_one_in_the_name(void **state)
{
    (void)state;
    sim_recording recording = short_code();
    sim_speck(&recording.takes[0], recording.bit_s[8 * 60] - 0.0008, 0.003);
    sim_speck(&recording.takes[0], recording.bit_s[8 * 1 + 1] + 0.0005, 0.0013); /* a letter's 1 */
    sim_dice dice = {1};
    sim_add_gaussian(&dice, recording.takes[0].samples, recording.takes[0].frames, 0.005);
    assert_int_equal(sim_decode(&recording, NULL, NULL), SIM_LOST);
    sim_recording_free(&recording);
}

static void a_primo_block_that_lost_its_sync_is_missed(void **state)
{
    (void)state;
    const sim_damage damage = {.kind = SIM_SYSTEM, .file_size = 270, .deck = SIM_DECK_HIFI};
    sim_recording recording = sim_record(SIM_PRIMO, &damage, 1);
    const size_t block = 4U + recording.files[0].bytes.data[2];
    sim_speck(&recording.takes[0], recording.bit_s[8 * block] - 0.025, 0.02);
    assert_int_not_equal(sim_decode(&recording, NULL, NULL), SIM_SILENT);
    sim_recording_free(&recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_damage),
        cmocka_unit_test(mixtures),
        cmocka_unit_test(two_clicks_make_no_sure_pulse),
        cmocka_unit_test(a_cell_cut_short_is_noticed_in_a_long_file),
        cmocka_unit_test(zeros_that_bring_a_clock_into_a_slot_are_repaired),
        cmocka_unit_test(a_speck_between_two_bytes_warns_of_one_in_the_name),
        cmocka_unit_test(a_primo_block_that_lost_its_sync_is_missed),
        cmocka_unit_test(a_hole_between_two_bytes_is_no_pause),
        cmocka_unit_test(extra_cells_are_not_laid_to_a_later_pause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
