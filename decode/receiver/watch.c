/* Decides where to search for another lock, and where that takes over. */
#include "decode/receiver/state.h"

#include <math.h>

enum {
    SHORTEST_PROBE = 256,
    SPLIT_STEP = 512,
    LEADER_SLICES = 3,
    LONGEST_AUDIT_GAP = 16 * HOP,
};

static const float POOR_FIT = 0.15F;
/* In a leader, old and new lock fit alike; the new one, which has seen data, is to be believed. */
static const float NEW_LOCK_LEAD = 0.2F; /* of the nats that it explains */

/* Where the new lock should take over from the current one, for the least cost in all. */
static int64_t find_split(const ht_receiver *r, const ht_lock *found, int64_t from, int64_t to)
{
    float old_costs[(LOOKBACK + HT_PROBE_SAMPLES) / SPLIT_STEP];
    const int steps = (int)(to - from) / SPLIT_STEP;
    window w = ht_receiver_pass(r, r->watch.search.pass, &r->lock, from, to);
    const int offset = (int)(from - w.origin);
    for (int i = 0; i < steps; i++)
        old_costs[i] = ht_fit_cost(w.pass, offset + i * SPLIT_STEP, offset + (i + 1) * SPLIT_STEP);
    w = ht_receiver_pass(r, r->watch.search.pass, found, from, to);
    int best = 0;
    float saved = 0;
    float most_saved = 0;
    for (int i = 0; i + 1 < steps; i++) {
        const int at = offset + i * SPLIT_STEP;
        const ht_fit fit = ht_fit_measure(w.pass, at, at + SPLIT_STEP);
        const float explained =
            SPLIT_STEP / 2.0F * logf((fit.power + 1e-14F) / (fit.residual + 1e-14F));
        saved += ht_fit_cost(w.pass, at, at + SPLIT_STEP) -
                 (found->proven ? NEW_LOCK_LEAD * explained : 0) - old_costs[i];
        if (saved > most_saved) {
            most_saved = saved;
            best = i + 1;
        }
    }
    return from + best * SPLIT_STEP;
}

static void change_lock(ht_receiver *r, window w, const ht_lock *found, int64_t probe,
                        int64_t probe_end)
{
    const int64_t furthest = later(probe - LOOKBACK, 0);
    int64_t split = furthest;
    if (r->lock.modem) {
        ht_settle(r, w, probe);
        split = find_split(r, found, later(furthest, earlier(r->settled, probe)), probe_end);
        ht_hand_on(r, w, split);
        ht_take_back(r, split);
    }
    /* Another modem has a track of its own, so the two may overlap. */
    r->cursor = found->modem == r->lock.modem ? split : furthest;
    r->last_cell = found->modem == r->lock.modem ? r->last_cell : -1;
    r->lock = *found;
    r->coach = (coach){.next_quieting = r->coach.next_quieting};
    r->watch.next_audit = 0;
    r->watch.audit_gap = SLICE;
}

static bool needs_search(ht_receiver *r, window w, int64_t at, int64_t to)
{
    if (!r->lock.modem)
        return true;
    if (r->end - at < SLICE) /* a recording's last few cells fit many modems */
        return false;
    const ht_fit fit = fit_between(w, at, to);
    const bool good = fit.residual < HT_GOOD_FIT * fit.power;
    const bool data_begins = fit.varied && r->watch.monotone_slices >= LEADER_SLICES;
    r->watch.monotone_slices = fit.varied ? 0 : r->watch.monotone_slices + 1;
    if (!ht_fit_is_regular(&fit)) {
        r->watch.audit_gap = SLICE / 2; /* what comes next may be anything */
        return true;
    }
    /* At twice its period any file reads as ones, so equal bits are audited within the look-back.
     */
    const bool audit =
        at >= r->watch.next_audit || (!fit.varied && at >= r->watch.searched + LOOKBACK / 2);
    /* A leader fits many locks, and one that has got used to a poor fit may be the wrong one. */
    return !fits_as_usual(r, &fit) || (fit.varied && !r->lock.proven) || (data_begins && !good) ||
           (fit.residual > POOR_FIT * fit.power && audit);
}

static bool search_at(ht_receiver *r, window w, int64_t at, int64_t to)
{
    const int64_t end = earlier(at + HT_PROBE_SAMPLES, r->end);
    const ht_fit fit = r->lock.modem ? fit_between(w, at, earlier(end, to)) : (ht_fit){0};
    /* Where a steady leader stops fitting, its data may have begun. */
    const bool hopeful =
        (fit.varied && ht_fit_is_regular(&fit)) || at - r->watch.searched > 2 * SLICE;
    r->watch.searched = end;
    r->watch.audit_gap = earlier(2 * r->watch.audit_gap, LONGEST_AUDIT_GAP);
    r->watch.next_audit = at + r->watch.audit_gap;
    r->lock.proven |= fit.varied;
    ht_lock found;
    if (!ht_acquire(&r->watch.search, samples_at(r, at), (int)(end - at),
                    fit.cells > 2 ? &r->lock : NULL, hopeful, &found))
        return false;
    change_lock(r, w, &found, at, end);
    return true;
}

bool ht_search_window(ht_receiver *r, window w, int64_t to)
{
    for (int64_t at = later(r->cursor, r->watch.searched); at + SHORTEST_PROBE <= to;
         at = later(at + SLICE, r->watch.searched)) {
        if (needs_search(r, w, at, earlier(at + SLICE, to)) && search_at(r, w, at, to))
            return true;
    }
    return false;
}
