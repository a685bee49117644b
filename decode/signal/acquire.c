#include "decode/signal/acquire.h"

#include "decode/modem/modem.h"
#include "decode/signal/fit.h"
#include "decode/signal/learn.h"

#include <math.h>

enum {
    SEED_ROUNDS = 3,
    MOST_TRIED = 4,
    PATIENCE = 3,
    BRIEF_TRIAL = 1024
};

/* Leads in nats a sample. A pulse train has 0.2 over noise at 12 dB, and 0.07 at 8 dB. */
static const float LEAD_OVER_NOISE = 0.03F;
static const float LEAD_OF_INCUMBENT = 0.06F; /* a run of equal bits fits other signals as well */
static const float LEAD_TO_REPLACE = 0.04F;
static const float LOCK_COST = 30; /* for all that a lock has fitted to these very samples */

static const float PLAIN_RESIDUAL = 0.08F;
static const float LEAST_PROMISE = 0.3F;
static const float HIGH_PROMISE = 0.8F;
/* A square signal explains more than this at once, even at its noise limit. */
static const float HOPELESS_RESIDUAL = 0.65F;
/* The share of a stretch that must hold the signal. A lock learned from less is a poor one. */
static const float HEARD_TO_LOCK = 0.6F;
static const float HEARD_TO_RELEARN = 0.85F;

typedef struct {
    ht_pass *pass;
    const float *samples;
    int count;
    float noise_cost; /* every lock must cost less than this, */
    float best_cost;  /* and with its handicap less than this */
    ht_lock best;
    bool plain;  /* pulses leave so little over that nothing else can be the signal */
    bool steady; /* a lock hears a rhythm too even for speech */
} contest;

static ht_fit try_lock(const contest *c, const ht_lock *lock)
{
    ht_pass_try(c->pass, lock, c->samples, c->count);
    return ht_fit_measure(c->pass, 0, c->count);
}

/* Trains a lock on the samples, whose pass with it has just run, and keeps it if it is the best. */
static void enter(contest *c, ht_lock *lock, bool incumbent)
{
    ht_fit fit = {0};
    for (int round = 0; round < (incumbent ? 1 : SEED_ROUNDS); round++) {
        ht_learn(lock, c->pass, 0, c->count, 1);
        fit = try_lock(c, lock);
        if (lock->modem->code ? fit.residual > HOPELESS_RESIDUAL * fit.power ||
                                    (round > 0 && !ht_fit_is_regular(&fit))
                              : fit.cells == 0)
            return;
    }
    const float cost = ht_fit_cost(c->pass, 0, c->count);
    /* Pulses that are nearly all ones are more likely a leader of half the period. */
    if (!incumbent && !lock->modem->code && fit.ones > fit.cells * 3 / 4)
        return;
    const float handicap = incumbent ? 0 : LEAD_OF_INCUMBENT * (float)c->count;
    c->plain |= !lock->modem->code && fit.residual < PLAIN_RESIDUAL * fit.power && fit.pauses <= 2;
    if (!ht_fit_is_regular(&fit) || fit.heard < (incumbent ? HEARD_TO_RELEARN : HEARD_TO_LOCK) ||
        cost >= c->noise_cost || cost + handicap >= c->best_cost)
        return;
    c->best = *lock;
    c->best.residual = fit.residual;
    c->best.proven = fit.varied;
    c->best_cost = cost + handicap;
}

/* Trains the most promising seeds of the pulse modem or of the square ones, and returns the
 * highest promise. */
static float enter_seeds(contest *c, const ht_modem *only, bool squares, int trial)
{
    ht_seed seeds[HT_MODEM_COUNT * HT_SEEDS_MAX];
    int count = 0;
    for (int i = 0; i < HT_MODEM_COUNT; i++) {
        const ht_modem *modem = ht_modem_at(i);
        if ((!only || only == modem) && squares == (modem->code != NULL))
            count +=
                modem->seed(modem, c->pass, c->samples + c->count - trial, trial, seeds + count);
    }
    float highest = 0;
    for (int tried = 0; tried < MOST_TRIED && count > 0; tried++) {
        ht_seed *top = seeds;
        for (int i = 1; i < count; i++)
            top = seeds[i].promise > top->promise ? &seeds[i] : top;
        highest = ht_maxf(highest, top->promise);
        if (top->promise < ht_maxf(LEAST_PROMISE, 0.6F * highest))
            break;
        /* Each modem gets a turn before any gets a second. */
        for (int i = 0; i < count; i++)
            seeds[i].promise *= seeds[i].lock.modem == top->lock.modem ? 0.8F : 1;
        top->promise = -1;
        try_lock(c, &top->lock);
        enter(c, &top->lock, false);
    }
    return highest;
}

/* Gaussian noise has a kurtosis of 3; a square wave, of 1 to 2. */
static bool sounds_like_hiss(const ht_search *search, const contest *c, float power)
{
    float *squares = c->pass->scratch[0];
    for (int t = 0; t < c->count; t++)
        squares[t] = ht_square(c->samples[t]) / power;
    const float kurtosis = ht_dot(squares, squares, c->count) / (float)c->count;
    return power < 3 * search->hiss_power && kurtosis > 2.7F;
}

/* This is the dearest part, so through speech and music it is brief, and runs on every few
 * stretches only. */
static void try_squares(ht_search *search, contest *c)
{
    const int trial = c->steady || c->count < BRIEF_TRIAL ? c->count : BRIEF_TRIAL;
    search->vain_tries = c->steady ? 0 : search->vain_tries;
    if (search->vain_tries++ >= PATIENCE && search->vain_tries % PATIENCE != 0)
        return;
    if (enter_seeds(c, search->only, true, trial) > HIGH_PROMISE ||
        (c->best.modem && c->best.modem->code))
        search->vain_tries = 0;
}

bool ht_acquire(ht_search *search, const float *samples, int count, const ht_lock *current,
                ht_lock *found)
{
    const float size = (float)count;
    const float power = ht_dot(samples, samples, count) / size;
    if (power < 1e-13F) /* digital silence */
        return false;
    contest c = {.pass = search->pass, .samples = samples, .count = count, .best_cost = INFINITY};
    c.noise_cost =
        ht_fit_cost_as_noise(c.pass, samples, count) - LEAD_OVER_NOISE * size - LOCK_COST;
    const ht_fit fit = current ? try_lock(&c, current) : (ht_fit){0};
    c.steady = current && (current->modem->code ? fit.heard > HEARD_TO_LOCK
                                                : fit.heard > HEARD_TO_RELEARN && fit.pauses <= 1);
    if (fit.cells > 0) {
        c.best_cost = ht_fit_cost(c.pass, 0, count) - LEAD_TO_REPLACE * size;
        ht_lock relearned = *current;
        enter(&c, &relearned, true);
    }
    if (!c.plain)
        enter_seeds(&c, search->only, false, count);
    c.steady |= c.best.modem && c.best.proven; /* speech has no bits to speak of */
    if (!c.plain && !sounds_like_hiss(search, &c, power))
        try_squares(search, &c);

    if (c.best.modem)
        *found = c.best;
    else if (fit.cells == 0)
        search->hiss_power = search->hiss_power > 0 ? ht_minf(search->hiss_power, power) : power;
    return c.best.modem != NULL;
}
