#include "decode/model/acquire.h"

#include "decode/model/adapt.h"
#include "decode/model/equaliser.h"
#include "decode/modem/table.h"

#include <math.h>

enum {
    ROUNDS = 3,
    MOST_TRIED = 5
};

/* Leads in nats a sample. A pulse train has 0.2 over noise at 12 dB, and 0.07 at 8 dB. */
static const float LEAD_OVER_NOISE = 0.03F;
static const float LEAD_OF_INCUMBENT = 0.06F; /* a run of equal bits fits other signals as well */
static const float LEAD_TO_REPLACE = 0.04F;
static const float LEAD_OF_TONE =
    0.12F; /* a musical note fits as a leader, but hardly better than as noise */
static const float ESTIMATE_NATS = 30; /* for all that was fitted to these very samples */
static const float PLAIN_MISFIT =
    0.06F; /* with so little left over, nothing else can be the signal */
static const float HOPELESS_MISFIT = 0.6F;
/* The share of a stretch that must hold the signal. An estimate learned from less is a poor one. */
static const float LEAST_HEARD = 0.45F;

typedef struct {
    ht_estimate estimate;
    ht_fit fit;
    float nats;
} entrant;

typedef struct {
    ht_probe *probe;
    const ht_modem *only;
    bool holds; /* a proven estimate reads the probe as a run of equal cycles, as any other could */
    float noise_nats; /* every estimate must cost less than this, */
    entrant best;     /* and with its handicap less than this one */
} contest;

/* A round that misreads the signal teaches that the signal is noise, so the best round counts and
 * not the last. */
static entrant train(const contest *c, ht_estimate estimate, int rounds, float *first_nats)
{
    ht_pass *pass = c->probe->pass;
    const int count = c->probe->count;
    entrant best = {.nats = INFINITY};
    for (int round = 0; round < rounds; round++) {
        const ht_estimate used = estimate;
        ht_read(pass, &used, c->probe->samples, count);
        if (c->probe->lenient)
            ht_steady_path(pass);
        const ht_fit fit = ht_fit_measure(pass, 0, count);
        if (round == 0 && first_nats)
            *first_nats = fit.bits.cells > 0 ? ht_cost(pass, 0, count) : INFINITY;
        /* At first the noise may be anything, so every cell on the path counts as heard. */
        if (round == 0 && !first_nats)
            ht_believe_path(pass);
        else if (fit.heard < LEAST_HEARD / 2 || fit.misfit > HOPELESS_MISFIT)
            break;
        const float nats = ht_adapt(&estimate, pass, 0, count, 1);
        if (!c->only && ht_favours_sibling(&estimate))
            ht_take_sibling(&estimate);
        if (nats < best.nats && (round > 0 || first_nats))
            best = (entrant){estimate, fit, nats};
        if (nats > c->noise_nats + 0.25F * (float)count / (float)(1 + 2 * round))
            break;
    }
    return best;
}

static bool is_tone(const ht_fit *fit)
{
    const int ones = fit->bits.ones, zeros = fit->bits.cells - ones;
    return ht_fit_is_regular(fit) && fit->heard > 0.9F && (ones > 9 * zeros || zeros > 9 * ones);
}

static void enter(contest *c, entrant e, float handicap)
{
    const float count = (float)c->probe->count;
    if (isinf(e.nats) || !ht_fit_is_regular(&e.fit) || e.fit.heard < LEAST_HEARD)
        return;
    const ht_modem *modem = e.estimate.modem;
    if (handicap > 0 && modem->is_alias && modem->is_alias(&e.fit.bits))
        return;
    if (c->holds && is_tone(&e.fit))
        return;
    if (c->probe->lenient && e.fit.misfit > modem->modulation->poorest_fit)
        return;
    const float lead = e.fit.varied ? 0 : LEAD_OF_TONE;
    if (e.nats + lead * count >= c->noise_nats || e.nats + handicap * count >= c->best.nats)
        return;
    c->best = e;
    c->best.nats += handicap * count;
    c->best.estimate.misfit = e.fit.misfit;
    c->best.estimate.proven = e.fit.varied;
}

static bool is_settled(const contest *c)
{
    return c->best.estimate.proven && c->best.fit.misfit < PLAIN_MISFIT && c->best.fit.breaks <= 1;
}

static void enter_seeds(contest *c, int most)
{
    ht_seed seeds[HT_MODEM_COUNT * HT_SEEDS_MAX];
    int count = 0;
    for (int i = 0; i < HT_MODEM_COUNT; i++) {
        const ht_modem *modem = ht_modem_at(i);
        if (!c->only || c->only == modem)
            count += modem->modulation->seed(modem, c->probe, seeds + count);
    }
    float highest = 0;
    for (int tried = 0; tried < most && count > 0; tried++) {
        ht_seed *top = seeds;
        for (int i = 1; i < count; i++)
            top = seeds[i].promise > top->promise ? &seeds[i] : top;
        highest = ht_maxf(highest, top->promise);
        if (top->promise < (is_settled(c) ? 0.85F : 0.45F) * highest)
            break;
        /* Each modem gets a turn before any gets a second. */
        for (int i = 0; i < count; i++)
            seeds[i].promise *= seeds[i].estimate.modem == top->estimate.modem ? 0.8F : 1;
        top->promise = -1;
        ht_equaliser_design(&top->estimate);
        enter(c, train(c, top->estimate, ROUNDS, NULL),
              c->probe->lenient ? 1e-3F : LEAD_OF_INCUMBENT);
    }
}

ht_outcome ht_acquire(ht_probe *probe, const ht_contest *setup, ht_estimate *found)
{
    const float count = (float)probe->count;
    contest c = {.probe = probe, .only = setup->only, .best = {.nats = INFINITY}};
    const float noise_nats = ht_cost_as_noise(probe->pass, probe->samples, probe->count);
    c.noise_nats = noise_nats - LEAD_OVER_NOISE * count - ESTIMATE_NATS;
    c.noise_nats += probe->lenient ? count : 0;
    float nats = INFINITY;
    if (setup->current) {
        const entrant relearned = train(&c, *setup->current, 2, &nats);
        const bool is_sibling = relearned.estimate.modem == setup->current->modem->sibling;
        c.best.nats = nats - (is_sibling ? 0 : LEAD_TO_REPLACE * count);
        c.holds =
            setup->current->proven && setup->current->modem->sibling && is_tone(&relearned.fit);
        enter(&c, relearned, 0);
    }
    if (setup->earlier)
        enter(&c, train(&c, *setup->earlier, 2, &nats), 0);
    enter_seeds(&c, setup->brief ? 2 : MOST_TRIED);
    if (c.best.estimate.modem)
        *found = c.best.estimate;
    return (ht_outcome){c.best.estimate.modem != NULL, c.best.nats, noise_nats};
}
