#include "decode/receiver/acquire.h"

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
static const float LATER_ROUND_LEAD = 0.1F;
static const float LEADER_LEAD = 0.3F; /* of the nats that a lock explains */
static const float LOCK_COST = 30;     /* for all that a lock has fitted to these very samples */

static const float MOST_EXPLAINED = 50; /* in power; the costs have a floor */
static const float SILENCE = 1e-13F;
static const float PLAIN_RESIDUAL = 0.08F;
static const float TONE_GONE = 0.25F;
static const float LEAST_PROMISE = 0.3F;
static const float HIGH_PROMISE = 0.72F;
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
    ht_lock *tone;
    bool plain; /* pulses leave so little over that nothing else can be the signal */
} contest;

static ht_fit try_lock(const contest *c, const ht_lock *lock)
{
    ht_pass_try(c->pass, lock, c->samples, c->count);
    return ht_fit_measure(c->pass, 0, c->count);
}

typedef struct {
    ht_lock lock;
    ht_fit fit;
    float cost;
} entrant;

/* Trains a lock whose pass has just run. A round that misreads the signal teaches it that the
 * signal is noise, so the best round counts and not the last. The cost is infinite if it is
 * hopeless. */
static entrant train(const contest *c, ht_lock lock, int rounds)
{
    entrant best = {.cost = INFINITY};
    for (int round = 0; round < rounds; round++) {
        ht_learn(&lock, c->pass, 0, c->count, 1);
        const ht_fit fit = try_lock(c, &lock);
        if (lock.modem->code ? fit.residual > HOPELESS_RESIDUAL * fit.power ||
                                   (round > 0 && !ht_fit_is_regular(&fit))
                             : fit.cells == 0)
            return (entrant){.cost = INFINITY};
        const float cost = ht_fit_cost(c->pass, 0, c->count);
        if (cost < best.cost + LATER_ROUND_LEAD * (float)c->count)
            best = (entrant){lock, fit, cost};
    }
    return best;
}

/* A musical note fits as a leader, but hardly better than as coloured noise. */
static bool is_mere_note(const contest *c, const entrant *e)
{
    const float explained = logf(ht_minf(e->fit.power / e->fit.residual, MOST_EXPLAINED)) / 2;
    return !e->fit.varied && c->noise_cost - e->cost < LEADER_LEAD * explained * (float)c->count;
}

/* Trains a lock whose pass has just run, and keeps it if it is the best. */
static void enter(contest *c, const ht_lock *lock, bool incumbent)
{
    const entrant e = train(c, *lock, incumbent ? 1 : SEED_ROUNDS);
    const ht_fit *fit = &e.fit;
    const bool pulses = !lock->modem->code;
    /* Pulses that are nearly all ones are more likely a leader of half the period. */
    if (isinf(e.cost) || (!incumbent && pulses && fit->ones > fit->cells * 3 / 4))
        return;
    if (pulses && fit->residual < PLAIN_RESIDUAL * fit->power && fit->pauses <= 2) {
        c->plain = true;
        *c->tone = e.lock;
    }
    const float handicap = incumbent ? 0 : LEAD_OF_INCUMBENT * (float)c->count;
    if (!ht_fit_is_regular(fit) || fit->heard < (incumbent ? HEARD_TO_RELEARN : HEARD_TO_LOCK) ||
        is_mere_note(c, &e) || e.cost >= c->noise_cost || e.cost + handicap >= c->best_cost)
        return;
    c->best = e.lock;
    c->best.residual = fit->residual;
    c->best.proven = fit->varied;
    c->best_cost = e.cost + handicap;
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
static bool sounds_like_hiss(const ht_search *search, const float *samples, int count, float power)
{
    float *squares = search->pass->scratch[0];
    for (int t = 0; t < count; t++)
        squares[t] = ht_square(samples[t]) / power;
    const float kurtosis = ht_dot(squares, squares, count) / (float)count;
    return power < 3 * search->hiss_power && kurtosis > 2.7F;
}

/* Relearns the current lock, and returns how it fitted before. */
static ht_fit enter_incumbent(contest *c, const ht_lock *current)
{
    const ht_fit fit = try_lock(c, current);
    if (fit.cells > 0) {
        c->best_cost = ht_fit_cost(c->pass, 0, c->count) - LEAD_TO_REPLACE * (float)c->count;
        enter(c, current, true);
    }
    return fit;
}

/* `hopeful` says that some lock has heard bits here, so that a long trial is worth its time.
 * Returns whether it was in vain: there was sound to try, and nothing in it looked like data. */
static bool enter_challengers(const ht_search *search, contest *c, bool quiet, bool hopeful)
{
    const bool rhythmic = c->plain || enter_seeds(c, search->only, false, c->count) > 0;
    float promise = 0;
    if (!c->plain && !quiet) {
        const bool brief = !hopeful && !c->best.proven && c->count > BRIEF_TRIAL;
        promise = enter_seeds(c, search->only, true, brief ? BRIEF_TRIAL : c->count);
    }
    return (rhythmic || !quiet) && !c->best.proven && promise <= HIGH_PROMISE;
}

/* What passed for a note may have been a leader, and the file after it too short to wait for.
 * Returns whether the tone still fits but has turned to data. */
static bool follow_tone(ht_search *search, const contest *c)
{
    if (!search->tone.modem)
        return false;
    const ht_fit fit = try_lock(c, &search->tone);
    const bool gone = fit.residual > TONE_GONE * fit.power;
    if (gone)
        search->tone.modem = NULL;
    if (gone || fit.varied)
        search->vain_tries = 0;
    return !gone && fit.varied;
}

/* Through speech and music every few stretches will do, as a new lock looks back. */
static bool may_skip(ht_search *search)
{
    search->vain_tries++;
    return search->vain_tries > 2 * PATIENCE && search->vain_tries % PATIENCE != 0;
}

bool ht_acquire(ht_search *search, const float *samples, int count, const ht_lock *current,
                bool hopeful, ht_lock *found)
{
    const float power = ht_dot(samples, samples, count) / (float)count;
    contest c = {.pass = search->pass,
                 .samples = samples,
                 .count = count,
                 .best_cost = INFINITY,
                 .tone = &search->tone};
    if (power < SILENCE) {
        search->vain_tries = 0;
        return false;
    }
    const bool after_tone = !current && follow_tone(search, &c);
    if (!hopeful && may_skip(search))
        return false;

    const bool quiet = sounds_like_hiss(search, samples, count, power);
    c.noise_cost =
        ht_fit_cost_as_noise(c.pass, samples, count) - LEAD_OVER_NOISE * (float)count - LOCK_COST;
    if (after_tone) {
        try_lock(&c, &search->tone);
        enter(&c, &search->tone, true);
    }
    const ht_fit fit = current ? enter_incumbent(&c, current) : (ht_fit){0};
    if (!enter_challengers(search, &c, quiet, hopeful))
        search->vain_tries = 0;
    if (c.best.modem)
        *found = c.best;
    else if (fit.cells == 0)
        search->hiss_power = search->hiss_power > 0 ? ht_minf(search->hiss_power, power) : power;
    return c.best.modem != NULL;
}
