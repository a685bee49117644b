/* Damage of kinds and strengths drawn by chance, which finds what lies between the named cases. */
#include "tests/simulator/parts.h"

#include <math.h>

static bool chance(sim_dice *dice, double share)
{
    return sim_between(dice, 0, 1) < share;
}

/* In this share of the tapes a strength between the two, even on a log scale; in the others 0. */
static double maybe(sim_dice *dice, double share, double low, double high)
{
    return chance(dice, share) ? exp(sim_between(dice, log(low), log(high))) : 0;
}

static unsigned count_if(sim_dice *dice, double strength, size_t most)
{
    return strength > 0 ? 1 + (unsigned)sim_below(dice, most) : 0;
}

static void draw_tape(sim_damage *d, sim_dice *dice)
{
    d->dropout_s = maybe(dice, 0.45, 0.001, 0.1);
    d->dropouts = count_if(dice, d->dropout_s, 4);
    d->dropout_db = sim_between(dice, 4, 35);
    d->hole_s = maybe(dice, 0.1, 0.001, 0.3);
    d->holes = count_if(dice, d->hole_s, 1);
    d->pumping_db = maybe(dice, 0.1, 3, 24);
    d->print_through = maybe(dice, 0.12, 0.03, 0.35);
    if (d->kind != SIM_DATA) { /* in which nothing can show a joint that keeps the rhythm */
        d->splice_s = maybe(dice, 0.05, 0.002, 0.5);
        d->repeat_s = maybe(dice, 0.05, 0.002, 1);
    }
}

static void draw_playback(sim_damage *d, sim_dice *dice)
{
    d->deck = (sim_deck)sim_below(dice, SIM_DECK_NONE + 1);
    d->speed = maybe(dice, 0.3, 0.8, 1.25);
    d->wow = maybe(dice, 0.2, 0.005, 0.07);
    d->flutter = maybe(dice, 0.15, 0.003, 0.04);
    d->hiss_db = sim_between(dice, SIM_LIMIT_DB + 3, 55);
    d->hum = maybe(dice, 0.15, 0.1, 5);
    d->whine = maybe(dice, 0.1, 0.05, 1);
    d->rumble = maybe(dice, 0.1, 0.1, 2);
    d->speech = maybe(dice, 0.12, 0.05, 0.8);
    d->clicks_per_s = maybe(dice, 0.2, 0.2, 10);
}

static void draw_transfer(sim_damage *d, sim_dice *dice)
{
    static const double RATES_HZ[] = {8000, 11025, 16000, 22050, 48000};
    d->overload = maybe(dice, 0.15, 1.2, 20);
    d->rate_hz = chance(dice, 0.15) ? RATES_HZ[sim_below(dice, 5)] : 0;
    d->mp3 = chance(dice, 0.08);
    d->channels =
        chance(dice, 0.15) ? (sim_channels)(1 + sim_below(dice, SIM_STEREO_DELAYED)) : SIM_MONO;
    d->takes = chance(dice, 0.08) ? 2 : 1;
}

static void draw_mishaps(sim_damage *d, sim_dice *dice)
{
    d->belt = maybe(dice, 0.04, 0.03, 0.2);
    d->squeal = maybe(dice, 0.04, 0.02, 0.15);
    d->snag = maybe(dice, 0.04, 0.45, 0.9);
    d->backwards = chance(dice, 0.02);
    d->speck_s = maybe(dice, 0.05, 0.001, 0.004);
    d->specks = d->speck_s > 0 ? 3 + count_if(dice, 1, 6) : 0;
    d->chewed_db = maybe(dice, 0.04, 6, 18);
    d->underneath = maybe(dice, 0.03, 0.1, 0.5);
    d->thumps = count_if(dice, maybe(dice, 0.05, 1, 1), 4);
    d->echo = maybe(dice, 0.05, 0.1, 0.6);
    d->echo_s = maybe(dice, 1, 0.0007, 0.03);
    d->room = maybe(dice, 0.02, 0.05, 1);
    d->loose_contact = maybe(dice, 0.05, 0.1, 0.7);
    d->buffer_s = maybe(dice, 0.1, 0.0003, 0.004);
    d->buffers = count_if(dice, d->buffer_s, 3);
    d->buffer = (sim_buffer)sim_below(dice, SIM_BUFFER_DROP + 1);
}

sim_damage sim_mixture(uint64_t seed)
{
    sim_dice dice = sim_dice_for(seed, "mixture", 0);
    sim_damage d = {.file_size = 400, .leader_bytes = 64};
    /* Mostly files without checksums, as those have the least to protect them. */
    d.kind = chance(&dice, 0.6) ? SIM_BASIC : chance(&dice, 0.5) ? SIM_DATA : SIM_SYSTEM;
    d.copies = chance(&dice, 0.08) ? 2 : 1;
    d.pause_s = maybe(&dice, 0.15, 0.001, 0.3);
    d.pauses = count_if(&dice, d.pause_s, 8);
    draw_tape(&d, &dice);
    draw_playback(&d, &dice);
    draw_transfer(&d, &dice);
    draw_mishaps(&d, &dice);
    return d;
}
