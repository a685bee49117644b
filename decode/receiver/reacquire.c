/* Decides where to search for another estimate, and where that takes over. */
#include "decode/receiver/state.h"

#include "decode/model/acquire.h"
#include "decode/model/adapt.h"

#include <math.h>

enum {
    SHORTEST_PROBE = 256,
    SPLIT_STEP = 512,
    LEVEL_BLOCK = 680,
    LEADER_SLICES = 3,
    TUNE_FRAMES = 8,
    LONGEST_NOTE = 7,          /* slices; a musical note fits as a leader */
    STEADY_GAP = 4 * SLICE,    /* the longest wait between two searches in steady sound, */
    UNSTEADY_GAP = 16 * SLICE, /* in speech, music and hiss, */
    TUNE_GAP = 64 * SLICE,     /* in a plain tune, */
    AUDIT_GAP = 16 * HOP,      /* and in a signal that fits poorly but as usual */
};

static const float SILENCE = 1e-13F;
static const float POOR_FIT = 0.15F;
static const float CONSTANT_RANGE = 1.05F, STEADY_RANGE = 1.25F; /* in power */
static const float TUNE_BREADTH = 0.11F;
static const float OVER_HISS = 1.4F;

/* Where the new estimate should take over from the current one, for the most to be read. In a
 * leader both fit alike; the new one, which has seen data, is to be believed. */
static int64_t find_split(const ht_receiver *r, const ht_estimate *found, int64_t from, int64_t to)
{
    float leads[HOP / SPLIT_STEP];
    const int steps = (int)(to - from) / SPLIT_STEP;
    for (int turn = 0; turn < 2; turn++) {
        const window w = ht_receiver_read(r, r->work->spare, turn ? found : &r->estimate, from, to);
        for (int i = 0; i < steps; i++) {
            const ht_fit fit = fit_between(w, from + i * SPLIT_STEP, from + (i + 1) * SPLIT_STEP);
            const float quality = ht_fit_quality(&fit) * (1 - ht_minf(fit.misfit, 1));
            leads[i] = turn ? leads[i] - quality - 0.05F : quality;
        }
    }
    int best = 0;
    float saved = 0, most = 0;
    for (int i = 0; i + 1 < steps; i++) {
        saved += leads[i];
        best = saved > most ? i + 1 : best;
        most = ht_maxf(most, saved);
    }
    return from + best * SPLIT_STEP;
}

static void change_estimate(ht_receiver *r, window w, const ht_estimate *found, int64_t probe,
                            int64_t probe_end)
{
    const bool same_modem = found->modem == r->estimate.modem;
    int64_t split = later(probe - LOOKBACK, 0);
    if (r->estimate.modem) {
        ht_settle(r, w, probe);
        const int64_t from = later(split, earlier(r->settled, probe));
        int64_t own_end = probe_end - from <= HOP ? find_split(r, found, from, probe_end) : from;
        /* Another modem has a stream of its own, so the two may overlap. */
        split = same_modem ? own_end : split;
        if (own_end > r->cursor)
            ht_emit(r, w, own_end);
        ht_take_back(r, own_end);
        r->earlier = r->estimate.proven ? r->estimate : r->earlier;
    }
    r->estimate = *found;
    r->watch.changes++;
    r->watch.found = probe;
    if (!same_modem) {
        const ht_cells *stream = &r->setup.streams[found->modem->index];
        /* What that modem has read before stays. */
        while (stream->count > 0 && split < probe &&
               seconds_at(r, (double)split) < ht_cell_s(stream->at + stream->count - 1) + 0.01)
            split += SPLIT_STEP / 4;
        r->last.position = -1;
    }
    r->cursor = split;
    r->lessons = (ht_lessons){0};
    if (found->proven || !same_modem)
        r->watch.gap = r->watch.next = 0;
}

/* A leader, or any square signal, even keeps its level from moment to moment. */
static bool is_level(const ht_receiver *r, int64_t at)
{
    float least = INFINITY, most = 0;
    for (int64_t from = at; from + LEVEL_BLOCK <= earlier(at + HT_PROBE_SAMPLES, r->end);
         from += LEVEL_BLOCK) {
        const float power = ht_power(samples_at(r, from), LEVEL_BLOCK);
        least = ht_minf(least, power);
        most = ht_maxf(most, power);
    }
    return most < STEADY_RANGE * least;
}

/* A tape's signal keeps its spectrum, or in a room at least its level, as speech and music do not.
 */
static bool is_steady(const ht_receiver *r, int64_t at)
{
    for (int64_t end = at + 2 * HT_FRAME_SAMPLES; at < end; at += HT_FRAME_SAMPLES) {
        const ht_frame_traits *now = &point_at(r, at)->traits,
                              *before = &point_at(r, at - HT_FRAME_SAMPLES)->traits;
        const float range = ht_maxf(now->power, before->power) / ht_minf(now->power, before->power);
        if (now->likeness < (range < CONSTANT_RANGE ? 0.65F : range < STEADY_RANGE ? 0.88F : 0.96F))
            return false;
    }
    return true;
}

static bool is_hiss(const ht_receiver *r, int64_t at)
{
    return sound_at(r, at + SLICE) == HT_SOUND_HISS &&
           sound_at(r, at + HT_PROBE_SAMPLES) == HT_SOUND_HISS;
}

/* Narrow sound that keeps changing, up to here and just after. */
static bool is_tune(const ht_receiver *r, int64_t at)
{
    int changes = 0;
    for (int back = -1; back < TUNE_FRAMES - 1; back++) {
        const ht_survey_point *point = point_at(r, at - back * HT_FRAME_SAMPLES);
        if (point->traits.breadth > TUNE_BREADTH)
            return false;
        changes += point->traits.likeness < 0.85F;
    }
    return changes >= TUNE_FRAMES / 2;
}

/* Whether a search is due where nothing fits. Each vain one doubles the wait for the next. */
static bool is_due(const ht_receiver *r, int64_t at)
{
    const ht_watch *watch = &r->watch;
    const int count = (int)earlier(HT_PROBE_SAMPLES, r->end - at);
    const bool in_tune = is_tune(r, at);
    if (at >= watch->searched + (in_tune ? TUNE_GAP : UNSTEADY_GAP) ||
        (watch->searched == 0 && r->end < 2 * HOP))
        return true;
    if (at < watch->searched + earlier(watch->gap, STEADY_GAP))
        return false;
    const bool is_loud = ht_power(samples_at(r, at), count) > OVER_HISS * watch->hiss_power;
    if (is_loud && watch->gap < SLICE && !is_hiss(r, at) && !in_tune)
        return true;
    return (is_loud || sound_at(r, at + SLICE) == HT_SOUND_BROAD) &&
           (is_steady(r, at) || is_level(r, at));
}

/* Whether the estimate reads data again after a slice that it does not explain. */
static bool recovers(const ht_receiver *r, const slices *fits, int slice)
{
    int good = 0;
    for (int i = slice + 1; i < fits->count && r->estimate.proven; i++)
        good += fits->at[i].varied && is_explained(&r->estimate, &fits->at[i]);
    return good >= 2 && r->estimate.misfit < POOR_FIT;
}

static bool needs_search(ht_receiver *r, const slices *fits, int slice, int64_t at)
{
    ht_watch *watch = &r->watch;
    if (!r->estimate.modem)
        return is_due(r, at);
    if (r->other.modem) /* a probe has both signals, and cannot be compared */
        return false;
    if (r->end - at < SLICE / 2) /* a recording's last few cells fit many modems */
        return false;
    const ht_fit *fit = &fits->at[slice];
    const bool explained = is_explained(&r->estimate, fit),
               was_steady = watch->explained >= (r->estimate.proven ? LEADER_SLICES : LONGEST_NOTE);
    const bool data_begins = fit->varied && watch->monotone >= LEADER_SLICES;
    watch->explained = explained ? watch->explained + 1 : 0;
    watch->monotone = fit->varied ? 0 : watch->monotone + 1;
    if (!explained) {
        watch->gap = was_steady ? 0 : watch->gap; /* what comes next may be anything */
        return !recovers(r, fits, slice) &&
               ((was_steady && !is_hiss(r, at + SLICE)) || is_due(r, at));
    }
    const ht_modem *modem = r->estimate.modem;
    if (fit->varied && fit->misfit < HT_GOOD_FIT / 2 && !modem->modulation->integrates)
        r->estimate.proven |= !modem->is_alias(&fit->bits); /* no other signal passes for that */
    /* A leader fits many estimates, and one that has got used to a poor fit may be the wrong one.
     * At twice its period any file reads as ones, so equal bits are audited within the look-back.
     */
    const bool audit = at >= watch->next || (!fit->varied && at >= watch->searched + LOOKBACK / 2);
    const bool is_unproven = !r->estimate.proven || (audit && ht_favours_sibling(&r->estimate));
    return (fit->varied && is_unproven) || (data_begins && fit->misfit > HT_GOOD_FIT) ||
           (audit && (fit->misfit > POOR_FIT || fit->bits.ones == fit->bits.cells));
}

static bool search_at(ht_receiver *r, window w, const ht_fit *fit, int64_t at)
{
    ht_watch *watch = &r->watch;
    const int64_t end = earlier(at + HT_PROBE_SAMPLES, r->end);
    ht_probe probe = ht_probe_of(r->work, samples_at(r, at), (int)(end - at));
    const float power = ht_power(probe.samples, probe.count);
    watch->searched = end;
    watch->gap = earlier(later(2 * watch->gap, SLICE / 4), AUDIT_GAP);
    watch->next = at + 8 * watch->gap;
    r->estimate.proven |= fit && fit->varied && is_explained(&r->estimate, fit);
    const ht_contest contest = {
        r->setup.only, fit && fit->bits.cells > 2 ? &r->estimate : NULL,
        r->earlier.modem && power > OVER_HISS * watch->hiss_power ? &r->earlier : NULL,
        !fit && watch->gap > SLICE && !is_steady(r, at) && !is_level(r, at)};
    ht_estimate found;
    /* A musical note fits as a leader. A true one can wait, as the look-back will get its end. */
    const bool fits = power > SILENCE && ht_acquire(&probe, &contest, &found).found;
    if (fits && (found.proven || is_level(r, at) || is_steady(r, at + HT_FRAME_SAMPLES))) {
        change_estimate(r, w, &found, at, end);
        return true;
    }
    if (!contest.current && !fits && (watch->hiss_power == 0 || power < watch->hiss_power))
        watch->hiss_power = power + SILENCE;
    if (power < OVER_HISS * watch->hiss_power &&
        point_at(r, at)->traits.power < 4 * watch->hiss_power)
        watch->gap = 0; /* any sound that follows is news */
    return false;
}

bool ht_reacquire(ht_receiver *r, window w, const slices *fits, int64_t to)
{
    int slice = 0;
    for (int64_t at = r->cursor; at + SHORTEST_PROBE <= to; at += SLICE, slice++) {
        if (at + SLICE / 2 >= r->watch.searched &&
            needs_search(r, fits, slice, later(at, r->watch.searched)) &&
            search_at(r, w, r->estimate.modem ? &fits->at[slice] : NULL, at))
            return true;
    }
    return false;
}
