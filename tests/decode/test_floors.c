/* A floor under each kind of damage, on short simulated files. */
#include "tests/simulator/simulator.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    SHORT_FILE = 160,
    SHORT_LEADER = 48,
    TRIALS = 2
};

static sim_damage shortened(const char *name)
{
    sim_damage damage = *sim_named(name);
    const bool needs_room =
        damage.holes > 0 || damage.dropouts > 0 || damage.drift != 0 || damage.spin_up_s > 0;
    damage.file_size = needs_room ? 2 * SHORT_FILE : SHORT_FILE;
    if (damage.leader_bytes == 0 && damage.spin_up_s == 0)
        damage.leader_bytes = SHORT_LEADER;
    return damage;
}

/* Every trial must give the right file; `exact` of them must also be called sound. */
static void assert_floor(sim_signal signal, const char *const *names, unsigned trials,
                         unsigned exact)
{
    for (; *names; names++) {
        const sim_damage damage = shortened(*names);
        const sim_tally tally = sim_trials(signal, &damage, 0, trials);
        if (tally.count[SIM_EXACT] < exact || tally.count[SIM_LOST] + tally.count[SIM_SILENT] > 0)
            fail_msg("%s, %s: %u exact, %u doubted, %u lost, %u silent", sim_signal_name(signal),
                     *names, tally.count[SIM_EXACT], tally.count[SIM_DOUBTED],
                     tally.count[SIM_LOST], tally.count[SIM_SILENT]);
    }
}

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define FLOOR(test, ...)                                                                           \
    static void test(void **state)                                                                 \
    {                                                                                              \
        (void)state;                                                                               \
        assert_floor(SIM_500, NAMES(__VA_ARGS__), TRIALS, TRIALS);                                 \
    }

FLOOR(writers, "fair", "data", "inverted", "short-leader", "pauses", "long-pauses")
FLOOR(decks, "deck-hifi", "deck-portable", "deck-askew", "deck-dubbed", "deck-muffled",
      "deck-tinny", "deck-boomy")
FLOOR(transports, "half-speed", "double-speed", "drift-25%", "wow-5%", "wow-10%", "flutter-3%",
      "spin-up")
FLOOR(hiss, "hiss+3dB", "hiss+1dB", "hiss-pink", "hiss-blue")
FLOOR(interference, "hum", "whine", "rumble", "clicks", "speech-over", "offset")
FLOOR(worn_tape, "pumping", "print-through", "dropouts-10dB", "attic")
FLOOR(transfers, "clipped", "8-bit-11kHz", "8kHz", "96kHz")
FLOOR(channels, "stereo-dead", "stereo-inverted", "stereo-delayed", "stereo-music", "stereo-hiss")
FLOOR(merges, "stereo-holes", "copies-holes", "takes-holes", "takes-hiss")

/* BASIC has no checksum to settle a faint bit, so some of these are doubted. */
static void deep_dropouts(void **state)
{
    (void)state;
    assert_floor(SIM_500, NAMES("creases", "dust", "dropouts-20dB"), 2 * TRIALS, 1);
}

static void relatives(void **state)
{
    (void)state;
    for (sim_signal signal = SIM_500_MODEL3; signal < SIM_SIGNAL_COUNT; signal++)
        assert_floor(signal,
                     NAMES("slow-15%", "fast-15%", "hum", "inverted", "dropouts-10dB",
                           "deck-muffled", "hiss+3dB"),
                     1, 1);
}

static void whole_sides(void **state)
{
    (void)state;
    assert_floor(SIM_500, NAMES("whole-side", "all-machines"), 1, 1);
}

static void what_is_past_rescue_is_never_called_sound(void **state)
{
    (void)state;
    for (size_t i = 0; sim_case_at(i); i++) {
        if (!sim_case_at(i)->hopeless)
            continue;
        const sim_damage damage = shortened(sim_case_at(i)->name);
        assert_int_equal(sim_trials(SIM_500, &damage, 0, TRIALS).count[SIM_SILENT], 0);
    }
}

/* Tapes on which the decoder once went wrong. */
static void known_traps(void **state)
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
        {"takes-hiss", 902, SIM_500_MODEL3, SIM_EXACT}, /* noise shortened its last cell */
        {"repeat", 903, SIM_1500, SIM_LOST},            /* the joint lay in a line's last byte */
        {"repeat", 1072, SIM_1500, SIM_EXACT},          /* it passed for junk between blocks */
        {"repeat", 1125, SIM_PRIMO, SIM_EXACT},         /* it was cut out at the wrong place */
        {"repeat", 1038, SIM_250, SIM_LOST},            /* the sum held by chance */
        {"splice", 1111, SIM_PRIMO, SIM_LOST},          /* the same */
        {"hiss+3dB", 2036, SIM_CGENIE, SIM_DOUBTED},    /* the held level passed for more cells */
        {"pauses", 2047, SIM_1500, SIM_LOST}, /* two slips in one line made up for each other */
    };
    for (size_t i = 0; i < sizeof TRAPS / sizeof *TRAPS; i++) {
        const sim_outcome outcome =
            sim_trial(TRAPS[i].signal, sim_named(TRAPS[i].name), TRAPS[i].seed);
        if (outcome > TRAPS[i].worst)
            fail_msg("%s, %s: %s", sim_signal_name(TRAPS[i].signal), TRAPS[i].name,
                     sim_outcome_name(outcome));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writers),
        cmocka_unit_test(decks),
        cmocka_unit_test(transports),
        cmocka_unit_test(hiss),
        cmocka_unit_test(interference),
        cmocka_unit_test(worn_tape),
        cmocka_unit_test(transfers),
        cmocka_unit_test(channels),
        cmocka_unit_test(merges),
        cmocka_unit_test(relatives),
        cmocka_unit_test(whole_sides),
        cmocka_unit_test(what_is_past_rescue_is_never_called_sound),
        cmocka_unit_test(deep_dropouts),
        cmocka_unit_test(known_traps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
