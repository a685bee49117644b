#include "decode/align/align.h"

#include <math.h>
#include <stdlib.h>

enum {
    CLOSING_CELLS = 7 /* writers that stop before their last byte is out are not rare */
};

static const float OFF_ANCHOR = 1e-12F;
static const float WRONG_START_BIT = 1e-4F;
static const float PLAIN_DOUBT = 1e-3F;
static const float NEGLIGIBLE = 3e-10F; /* beside the chance of a miscount, which every cell has */
static const float COMPENSATED = 1e-3F; /* a miscount between anchors needs a second to hide it */
/* The odds that a step must have to take whole bytes. Below them, the record's numbers are more
 * likely wrong, as when a program has been at its own links. */
static const float LEAST_ODDS = 1e-5F;

/* A weight for each lane. In lane `n`, the cell of step `k` has phase (k + n) modulo the stride, so
 * a path that loses no cell keeps its lane. */
typedef struct {
    float of[HT_PHASES_MAX];
} lanes;

typedef struct {
    int slip;
    uint8_t lane;
    bool anchored;
    float misplaced; /* the chance that the lane is wrong */
    float miscount, harm;
} choice;

/* The passes stop only at steps where something may have happened, and once a byte. */
typedef struct {
    int step;
    float slipped; /* the odds of a joint that left no trace, in the quiet steps after it */
    lanes seen;    /* what it and those say of the lane */
    lanes forward;
} stop;

typedef struct {
    const ht_timing *timing;
    int stride;
    choice *choices;
    stop *stops;
    int stop_count;
} aligner;

static int phase_of(const aligner *a, int k, int lane)
{
    return (k + lane) % a->stride;
}

static int lane_of(const aligner *a, int k, int phase)
{
    return (phase + a->stride - k % a->stride) % a->stride;
}

static inline float total_of(const lanes *weights)
{
    const float *w = weights->of;
    return ((w[0] + w[4]) + (w[1] + w[5])) + ((w[2] + w[6]) + (w[3] + w[7])) + w[8];
}

static inline lanes product(const lanes *a, const lanes *b)
{
    lanes both;
    for (int lane = 0; lane < HT_PHASES_MAX; lane++)
        both.of[lane] = a->of[lane] * b->of[lane];
    return both;
}

/* What the cell itself says of its phase. `first` is the lane in which it starts a byte. */
static inline void observe(const aligner *a, int k, int first, lanes *seen)
{
    const int llr = (int)a->timing->cells->at[a->timing->steps[k].cell].llr;
    const float wrong = a->stride > 8 && abs(llr) < 16 * HT_NAT ? ht_error_chance(llr) : 0;
    if (a->stride > 8)
        seen->of[first] *= 2 * (llr > 0 ? wrong + WRONG_START_BIT : 1 - wrong);
    for (int lane = 0; a->choices[k].anchored && lane < a->stride; lane++)
        seen->of[lane] *= lane == first ? 1 : OFF_ANCHOR;
}

static bool list_stops(aligner *a)
{
    const ht_timing *t = a->timing;
    int room = t->count / a->stride + 2;
    for (int k = 0; k < t->count; k++)
        room += !t->steps[k].quiet;
    stop *at = a->stops = malloc((size_t)room * sizeof *at);
    for (int k = 0, first = 0; at && k < t->count; k++, first = (first ? first : a->stride) - 1) {
        const ht_step *step = &t->steps[k];
        if (first == 0 || !step->quiet) {
            at = a->stops + a->stop_count++;
            *at = (stop){k, 0, {{1, 1, 1, 1, 1, 1, 1, 1, (float)(a->stride > 8)}}, {{0}}};
        } else {
            const int late = first + t->late_phase;
            const float scale = 1 / step->inside;
            at->seen.of[late < a->stride ? late : 0] *= step->between * scale;
            at->slipped += t->traceless * ht_minf(scale, 1 / step->between);
        }
        observe(a, k, first, &at->seen);
    }
    return a->stops != NULL;
}

/* Carries the weights over the step of a stop, either way, and scales them to a total of about 1.
 */
static inline lanes carry(const aligner *a, const stop *at, const lanes *from, bool backwards)
{
    const ht_timing *t = a->timing;
    const int k = at->step;
    const ht_step *step = &t->steps[k];
    const float total = total_of(from) + 1e-37F;
    lanes to = {{0}};
    if (ht_step_is_plain(t, k)) {
        const float weight = 1 / (step->inside + step->between), scale = weight / total;
        const float slipped = ht_plain_slip(t, k) * weight + at->slipped;
        const int late = lane_of(a, k, t->late_phase);
        for (int lane = 0; lane < HT_PHASES_MAX; lane++)
            to.of[lane] = from->of[lane] * scale * (lane == late ? step->between : step->inside) +
                          (lane < a->stride ? slipped : 0);
        return to;
    }
    for (int lane = 0; lane < a->stride; lane++) {
        for (int shift = 0; shift < a->stride; shift++) {
            const float weight = ht_shift_weight(t, k, phase_of(a, k, lane), shift, NULL);
            const int next = (lane + shift) % a->stride;
            to.of[backwards ? lane : next] += weight * (from->of[backwards ? next : lane] / total);
        }
    }
    const float scale = 1 / (total_of(&to) + 1e-37F);
    for (int lane = 0; lane < a->stride; lane++)
        to.of[lane] *= scale;
    return to;
}

static void run_forward(const aligner *a, bool headed)
{
    lanes weights = {{1}};
    for (int lane = 1; lane < a->stride && !headed; lane++)
        weights.of[lane] = 1;
    for (stop *at = a->stops; at < a->stops + a->stop_count; at++) {
        weights = at->step > 0 || headed ? carry(a, at, &weights, false) : weights;
        weights = at->forward = product(&weights, &at->seen);
    }
}

/* A signal ends with a byte, or with a stray cell after one; or it is cut anywhere. */
static void run_backward(const aligner *a)
{
    int k = a->timing->count;
    lanes weights = {{0}};
    for (int phase = 0; phase < a->stride; phase++)
        weights.of[lane_of(a, k, phase)] = phase == 0 ? 1 : phase == 1 ? 0.1F : 0.01F;
    for (int i = a->stop_count - 1; i >= 0; i--) {
        const stop *at = &a->stops[i];
        lanes both = product(&weights, &at->forward);
        int best = 0;
        for (int lane = 1; lane < a->stride; lane++)
            best = both.of[lane] > both.of[best] ? lane : best;
        const float own = both.of[best] + 1e-37F;
        both.of[best] = 0;
        const float misplaced = total_of(&both) / (total_of(&both) + own);
        for (; k > at->step; k--) {
            a->choices[k - 1].lane = (uint8_t)best;
            a->choices[k - 1].misplaced = misplaced;
        }
        weights = product(&weights, &at->seen);
        weights = carry(a, at, &weights, true);
    }
}

/* The phase that the cell of step `k` would have if no cell were lost there. */
static int phase_before(const aligner *a, int k)
{
    return phase_of(a, k, k > 0 ? a->choices[k - 1].lane : 0);
}

/* Returns whether any step is in doubt. */
static bool choose_slips(const aligner *a, bool headed)
{
    const ht_timing *t = a->timing;
    bool troubled = false;
    for (int k = 0, lane = 0; k < t->count; lane = a->choices[k++].lane) {
        choice *c = &a->choices[k];
        const int shift = c->lane - lane + (c->lane < lane ? a->stride : 0);
        if (k == 0 && !headed) {
            c->slip = shift;
        } else if (shift == 0 && (t->steps[k].quiet || ht_step_is_plain(t, k))) {
            c->miscount = t->joint * 0.02F / (t->steps[k].inside + t->steps[k].between);
        } else {
            const int phase = phase_before(a, k);
            const float total = ht_shift_weight(t, k, phase, shift, &c->slip);
            const float weight = ht_step_weight(t, k, phase, c->slip, &c->harm);
            c->slip = ht_clamp_int(c->slip, -k, INT32_MAX);
            c->miscount = 1 - weight / total;
            c->harm /= weight;
        }
        troubled |= c->slip != 0 || c->miscount > 1e-6F || c->misplaced > 1e-6F;
    }
    return troubled;
}

static float odds_of(const aligner *a, int k, int more)
{
    const int phase = phase_before(a, k), slip = a->choices[k].slip;
    return ht_step_weight(a->timing, k, phase, slip + more, NULL) /
           ht_step_weight(a->timing, k, phase, slip, NULL);
}

/* Makes `bytes` of the cells from step `from` up to step `to`. */
static void fit_count(const aligner *a, int from, int to, int bytes)
{
    int more = bytes * a->stride - (to - from);
    for (int k = from + 1; k <= to; k++)
        more -= a->choices[k].slip;
    float total = 0, most = 0, passed = 0;
    int best = 0;
    for (int k = from + 1; k <= to && more != 0; k++) {
        const float odds = a->choices[k].slip + more >= from - to ? odds_of(a, k, more) : 0;
        best = odds > most ? k : best;
        most = ht_maxf(most, odds);
        total += odds;
    }
    if (more != 0 && most < LEAST_ODDS)
        return;
    for (int k = from + 1; k <= to; k++) {
        choice *c = &a->choices[k];
        passed += more != 0 ? odds_of(a, k, more) / total : 0;
        c->misplaced += k < best ? ht_minf(passed, 1) : more != 0 ? ht_maxf(1 - passed, 0) : 0;
        c->miscount *= COMPENSATED;
    }
    if (more != 0) {
        choice *c = &a->choices[best];
        const float weight =
            ht_step_weight(a->timing, best, phase_before(a, best), c->slip += more, &c->harm);
        c->harm /= weight;
    }
}

static void fit_counts(const aligner *a, const ht_anchor *anchors, int anchor_count, bool mark)
{
    const ht_timing *t = a->timing;
    for (int i = 0, k = 0, last = -1; i < anchor_count; i++) {
        while (k < t->count && t->steps[k].cell < anchors[i].cell)
            k++;
        if (k < t->count && mark)
            a->choices[k].anchored = true;
        else if (k < t->count && last >= 0 && k > last && anchors[i - 1].bytes >= 0)
            fit_count(a, last, k, anchors[i - 1].bytes);
        last = k;
    }
}

/* Adds erased cells, evenly spread in time up to `tick`. */
static void add_erased(ht_alignment *out, int count, int source, uint32_t from, uint32_t to)
{
    for (int i = 1; i <= count; i++) {
        const uint32_t tick =
            from + (uint32_t)((int64_t)(to > from ? to - from : 0) * i / (count + 1));
        out->at[out->count++] = (ht_placed){{.tick = tick, .erased = true}, source, 0};
    }
}

/* The flaw may have swallowed a pulse, but it can hardly have made a whole one. */
static void doubt_beside_flaw(const ht_timing *t, int k, const choice *c, ht_cell *last,
                              ht_cell *next)
{
    const bool is_hole = c->slip > 0 && t->steps[k].late > 0.5F && t->even && !next->seam;
    if (last)
        ht_cell_doubt(last, is_hole && !last->blank ? c->harm / 400 : c->harm);
    if (!is_hole)
        ht_cell_doubt(next, c->harm / 4);
}

/* Where clock and data pulses changed places, the last 1 of the run may be a 0. So may the 1
 * before it, if silence that was closed up has moved the next clock into its slot. */
static void doubt_swapped_run(const ht_timing *t, int k, ht_alignment *out)
{
    const int start = ht_swapped_run_start(t, k);
    if (start < 0 || out->count == 0)
        return;
    ht_placed *placed = &out->at[out->count - 1];
    ht_cell_doubt(&placed->cell, 0.5F);
    while (placed > out->at && placed->source >= t->steps[start].cell)
        placed--;
    if (placed->cell.llr > 0 && t->cells->at[t->steps[start].cell].seam)
        ht_cell_doubt(&placed->cell, 0.5F);
}

/* The chance that a cell was changed without a trace. Where small flaws are seen, one in just the
 * right place may have taken a data pulse, or made a short cycle of a long one. */
static float hidden_chance(const aligner *a)
{
    const ht_timing *t = a->timing;
    float flaws = 0;
    for (int k = 0; a->choices && k < t->count; k++)
        flaws += (float)ht_step_is_small_flaw(t, k, a->choices[k].slip);
    return t->hidden + flaws * t->hidden_by_flaw;
}

/* Cells are misplaced together, so a small chance of that is counted once, where it arises. */
static void doubt_place(const ht_timing *t, const choice *c, float before, float hidden,
                        ht_placed *placed)
{
    const float misplaced = c->misplaced > PLAIN_DOUBT ? c->misplaced : 0;
    const bool may_hide = t->even ? placed->cell.blank : placed->cell.llr > 0;
    const float chance = misplaced / 2 + (may_hide ? hidden : 0);
    placed->miscount += misplaced == 0 ? ht_maxf(c->misplaced - before, 0) : 0;
    if (chance > NEGLIGIBLE)
        ht_cell_doubt(&placed->cell, chance);
}

static void lay_out(const aligner *a, ht_alignment *out)
{
    const ht_timing *t = a->timing;
    const float hidden = hidden_chance(a);
    int surplus = 0;
    uint32_t end = 0;
    for (int k = 0; a->choices && k < t->count; k++) {
        const choice *c = &a->choices[k];
        ht_placed next = {t->cells->at[t->steps[k].cell], t->steps[k].cell, c->miscount};
        if (c->harm > 0)
            doubt_beside_flaw(t, k, c, out->count > 0 ? &out->at[out->count - 1].cell : NULL,
                              &next.cell);
        doubt_swapped_run(t, k, out);
        /* Many surplus cells are what follows the joint, heard once more. */
        if (c->slip < -t->stride)
            surplus -= c->slip;
        else if (c->slip < 0)
            out->count = ht_clamp_int(out->count + c->slip, 0, out->count);
        add_erased(out, c->slip, next.source, k > 0 ? end : next.cell.tick, next.cell.tick);
        if (surplus > 0) {
            surplus--;
            continue;
        }
        doubt_place(t, c, k > 0 ? c[-1].misplaced : 0, hidden, &next);
        out->at[out->count++] = next;
        end = next.cell.tick;
    }
    const double pace_s = ht_cells_pace_s(t->cells, t->cells->count - 64, t->cells->count);
    add_erased(out, CLOSING_CELLS, t->cells->count, end,
               end + (uint32_t)((CLOSING_CELLS + 1) * pace_s * HT_TICKS_PER_S));
}

bool ht_align(const ht_timing *timing, bool headed, const ht_anchor *anchors, int anchor_count,
              ht_alignment *alignment)
{
    const size_t count = (size_t)timing->count + 1;
    aligner a = {timing, timing->stride, calloc(count, sizeof(choice)), NULL, 0};
    *alignment = (ht_alignment){0};
    if (a.choices)
        fit_counts(&a, anchors, anchor_count, true);
    if (a.choices && list_stops(&a)) {
        run_forward(&a, headed);
        run_backward(&a);
        alignment->troubled = choose_slips(&a, headed);
        fit_counts(&a, anchors, anchor_count, false);
        size_t room = count + CLOSING_CELLS;
        for (int k = 0; k < timing->count; k++)
            room += a.choices[k].slip > 0 ? (size_t)a.choices[k].slip : 0;
        alignment->at = malloc(room * sizeof *alignment->at);
    }
    if (alignment->at)
        lay_out(&a, alignment);
    free(a.stops);
    free(a.choices);
    return alignment->at != NULL;
}
