#include "decode/tuning.h"

const ht_tuning ht_usual_tuning = {
    .gap_nats = 14,
    .agility = 0.4F,
    .outlier = 1e-4F,
    .fade = 1e-4F,
    .hidden_speck = 0.16F,

    .joint = 1e-6F,
    .hole = 1e-5F,
    .pause = 1e-3F,
    .rhythm = 1,

    .unseen_fault = 2e-4F,
    .other_version = 0.012F,

    .mends_buffers = true,
    .mends_transients = true,
    .refits = true,
    .cancels_echo = true,
    .cancels_others = true,
    .guesses = true,
};
