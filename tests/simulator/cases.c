/* The named kinds of damage. Each applies to every signal. */
#include "tests/simulator/simulator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LIMIT SIM_LIMIT_DB

static const sim_case CASES[] = {
    {"fair", {0}, false},
    {"data", {.kind = SIM_DATA}, false},
    {"inverted", {.polarity = -1}, false},
    {"short-leader", {.leader_bytes = 12}, false},
    {"pauses", {.pauses = 30, .pause_s = 0.02}, false},
    {"long-pauses", {.kind = SIM_DATA, .pauses = 4, .pause_s = 1.5}, false},

    {"deck-hifi", {.deck = SIM_DECK_HIFI}, false},
    {"deck-portable", {.deck = SIM_DECK_PORTABLE}, false},
    {"deck-askew", {.deck = SIM_DECK_ASKEW}, false},
    {"deck-dubbed", {.deck = SIM_DECK_DUBBED}, false},
    {"deck-muffled", {.deck = SIM_DECK_MUFFLED}, false},
    {"deck-tinny", {.deck = SIM_DECK_TINNY}, false},
    {"deck-boomy", {.deck = SIM_DECK_BOOMY}, false},

    {"slow-15%", {.speed = 0.85}, false},
    {"fast-15%", {.speed = 1.15}, false},
    {"half-speed", {.speed = 0.5}, false},
    {"double-speed", {.speed = 2, .deck = SIM_DECK_HIFI}, false},
    {"drift-25%", {.speed = 1.05, .drift = -0.25}, false},
    {"wow-5%", {.wow = 0.05}, false},
    {"wow-10%", {.wow = 0.1}, false},
    {"flutter-3%", {.flutter = 0.03}, false},
    {"spin-up", {.spin_up_s = 0.25}, false},

    {"hiss+8dB", {.hiss_db = LIMIT + 8}, false},
    {"hiss+3dB", {.hiss_db = LIMIT + 3}, false},
    {"hiss+1dB", {.hiss_db = LIMIT + 1}, false},
    {"hiss-pink", {.hiss_db = LIMIT + 7, .hiss_tilt = -3}, false},
    {"hiss-blue", {.hiss_db = LIMIT + 9, .hiss_tilt = 3}, false},
    {"hum", {.hum = 3}, false},
    {"whine", {.whine = 0.6}, false},
    {"rumble", {.rumble = 1.2}, false},
    {"clicks", {.clicks_per_s = 6}, false},
    {"speech-over", {.speech = 0.4}, false},
    {"offset", {.offset = 4}, false},

    {"pumping", {.pumping_db = 16, .hiss_db = 42}, false},
    {"print-through", {.print_through = 0.2}, false},
    {"dropouts-10dB", {.dropouts = 8, .dropout_db = 10}, false},
    {"creases", {.dropouts = 10, .dropout_s = 0.008, .dropout_db = 14, .hiss_db = 44}, false},
    {"dust", {.dropouts = 4, .dropout_s = 0.003, .dropout_db = 14, .hiss_db = 44}, false},
    {"dropouts-20dB", {.dropouts = 6, .dropout_db = 20, .hiss_db = 44}, false},

    {"clipped", {.overload = 5}, false},
    {"8-bit-11kHz", {.rate_hz = 11025, .bits = 8}, false},
    {"8kHz", {.rate_hz = 8000, .bits = 16}, false},
    {"96kHz", {.rate_hz = 96000}, false},
    {"mp3", {.mp3 = true}, false},

    {"stereo-dead", {.channels = SIM_STEREO_DEAD}, false},
    {"stereo-inverted", {.channels = SIM_STEREO_INVERTED}, false},
    {"stereo-delayed", {.channels = SIM_STEREO_DELAYED}, false},
    {"stereo-music", {.channels = SIM_STEREO_MUSIC}, false},
    {"stereo-holes", {.channels = SIM_STEREO, .holes = 2}, false},
    {"stereo-hiss", {.channels = SIM_STEREO_DELAYED, .hiss_db = LIMIT}, false},
    {"copies-holes", {.copies = 2, .holes = 1}, false},
    {"takes-holes", {.takes = 3, .holes = 2}, false},
    {"takes-hiss", {.takes = 3, .hiss_db = LIMIT - 1}, false},
    {"two-versions", {.second_version = true, .hiss_db = LIMIT + 8}, false},
    {"whole-side", {.other_files = 4}, false},
    {"all-machines", {.other_files = 5, .other_machines = true}, false},

    {"attic",
     {.deck = SIM_DECK_ASKEW,
      .speed = 0.93,
      .wow = 0.02,
      .hum = 0.8,
      .dropouts = 5,
      .dropout_db = 8,
      .print_through = 0.08,
      .hiss_db = 30},
     false},
    {"shoebox",
     {.deck = SIM_DECK_PORTABLE,
      .speed = 0.96,
      .wow = 0.015,
      .hum = 0.5,
      .copies = 2,
      .holes = 1,
      .hiss_db = 25},
     false},
    {"microphone",
     {.deck = SIM_DECK_TINNY,
      .rumble = 0.4,
      .speech = 0.15,
      .clicks_per_s = 1,
      .hiss_tilt = -3,
      .hiss_db = 30,
      .mp3 = true},
     false},
    {"flat-batteries",
     {.deck = SIM_DECK_PORTABLE,
      .drift = -0.15,
      .wow = 0.03,
      .flutter = 0.01,
      .whine = 0.2,
      .pumping_db = 6,
      .overload = 2,
      .hiss_db = 32},
     false},

    {"tiny-file", {.kind = SIM_SYSTEM, .file_size = 9, .tight = true}, false},
    {"backwards", {.backwards = true}, false},
    {"thumps", {.thumps = 4}, false},
    {"echo-near", {.echo = 0.5, .echo_s = 0.001}, false},
    {"echo-far", {.echo = 0.5, .echo_s = 0.03}, false},
    {"room", {.room = 0.6, .file_size = 1200, .hiss_db = 44}, false},
    {"slipping-belt", {.belt = 0.18}, false},
    {"squeal", {.squeal = 0.15}, false},
    {"snag", {.snag = 0.5}, false},
    {"chewed", {.chewed_db = 15, .hiss_db = 44}, false},
    {"loose-contact", {.loose_contact = 0.2, .hiss_db = 44}, false},
    {"suppression", {.suppression = 0.15, .hiss_db = 44}, false},
    {"buffer-repeat", {.buffers = 3, .buffer = SIM_BUFFER_REPEAT, .buffer_s = 0.001}, false},
    {"buffer-insert", {.buffers = 3, .buffer = SIM_BUFFER_INSERT, .buffer_s = 0.004}, false},
    {"old-underneath", {.underneath = 0.4}, false},
    {"two-programs", {.channels = SIM_STEREO_OTHER}, false},

    {"buffer-zero", {.buffers = 3, .buffer = SIM_BUFFER_ZERO, .buffer_s = 0.0007}, true},
    {"buffer-drop", {.buffers = 3, .buffer = SIM_BUFFER_DROP, .buffer_s = 0.0005}, true},
    {"specks", {.specks = 6, .speck_s = 0.001}, true},
    {"nicks", {.specks = 12, .speck_s = 0.003}, true},
    {"same-flaws", {.takes = 3, .specks = 4, .speck_s = 0.002, .same_flaws = true}, true},
    {"second-drowned", {.other_files = 1, .room = 6, .only_second = true}, true},
    {"remains", {.remains = true}, true},
    {"hiss-1dB", {.hiss_db = LIMIT - 1}, true},
    {"hiss-3dB", {.hiss_db = LIMIT - 3}, true},
    {"hole", {.holes = 1}, true},
    {"small-holes", {.holes = 2, .hole_s = 0.012}, true},
    {"splice", {.splice_s = 0.12}, true},
    {"repeat", {.repeat_s = 0.2}, true},
    {"lost-start", {.lost_start = true}, true},
    {"cut-short", {.cut_short = true}, true},
};

const sim_case *sim_case_at(size_t index)
{
    return index < sizeof CASES / sizeof *CASES ? &CASES[index] : NULL;
}

const sim_damage *sim_named(const char *name)
{
    for (size_t i = 0; sim_case_at(i); i++)
        if (strcmp(CASES[i].name, name) == 0)
            return &CASES[i].damage;
    fprintf(stderr, "the simulator has no case called %s\n", name);
    abort();
}
