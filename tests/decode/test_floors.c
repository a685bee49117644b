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
    assert_floor(SIM_500, NAMES("dropouts-20dB"), 2 * TRIALS, 2 * TRIALS);
    assert_floor(SIM_500, NAMES("creases"), 2 * TRIALS, TRIALS);
    assert_floor(SIM_500, NAMES("dust"), 2 * TRIALS, 1);
}

static void mishaps_on_every_signal(void **state)
{
    (void)state;
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++)
        assert_floor(signal,
                     NAMES("backwards", "thumps", "slipping-belt", "buffer-repeat", "buffer-insert",
                           "two-programs"),
                     1, 1);
}

/* These need some seconds of data. */
static void echoes_and_second_signals(void **state)
{
    (void)state;
    assert_true(sim_rescues(SIM_500, "echo-far", 2, 2));
    assert_true(sim_rescues(SIM_500, "room", 2, 2));
    assert_true(sim_rescues(SIM_500, "old-underneath", 2, 2));
    assert_true(sim_rescues(SIM_1500, "echo-far", 2, 2));
    assert_true(sim_rescues(SIM_1500, "room", 2, 2));
    assert_true(sim_rescues(SIM_CGENIE, "echo-near", 2, 2));
    assert_true(sim_rescues(SIM_PRIMO, "room", 2, 2));
    assert_true(sim_rescues(SIM_PRIMO, "old-underneath", 1, 1));
    assert_true(sim_rescues(SIM_1500, "double-speed", 2, 2));
    assert_true(sim_rescues(SIM_500, "snag", 2, 2));
    assert_true(sim_rescues(SIM_1500, "chewed", 2, 2));
    assert_true(sim_rescues(SIM_1500, "tiny-file", 2, 2));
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
        cmocka_unit_test(mishaps_on_every_signal),
        cmocka_unit_test(echoes_and_second_signals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
