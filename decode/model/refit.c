#include "decode/model/refit.h"

#include "decode/dsp/smooth.h"
#include "decode/model/equaliser.h"

#include <math.h>
#include <string.h>

enum {
    AROUND = 448, /* samples, for the path and the averages to settle */
    LONGEST = 6144,
    DULL_STEPS = 3,
    NEAR_CELLS = 3,
};

static const float FAINT_LEVEL = 0.7F;
static const float OFF_PACE = 1.12F;
static const float BETTER = 1.1F;
static const float CHOICE_NATS = 1.4F; /* the best of several readings is less sure than it seems */
static const float SURE_NATS = 15;
/* Spacing loss falls exponentially with frequency, which in time is a Lorentzian. This is its half
 * width in samples at the first step: 7 dB less at 3 kHz. Each step doubles it. */
static const float FIRST_WIDTH = 0.9F;

typedef struct {
    int from, to;
    float faintest, slowest, fastest; /* level and pace */
    const float *samples, *boost;     /* to be read, and as in ht_pass */
} stretch;

/* With the same energy, a level means what it did. */
static void keep_energy(ht_estimate *changed, const ht_estimate *estimate)
{
    const float scale = sqrtf(ht_dot(estimate->response, estimate->response, HT_TAPS) /
                              (ht_dot(changed->response, changed->response, HT_TAPS) + 1e-30F));
    for (int i = 0; i < HT_TAPS; i++)
        changed->response[i] *= scale;
}

/* Where the signal is faint, so is the misfit that passes for noise elsewhere. */
static ht_estimate duller(const ht_estimate *estimate, int step)
{
    const float width = ldexpf(FIRST_WIDTH, step);
    ht_estimate dull = *estimate;
    ht_fill(dull.response, 0, HT_TAPS);
    for (int shift = -HT_REACH; shift <= HT_REACH; shift++) {
        const int first = shift < 0 ? -shift : 0;
        ht_add_scaled(dull.response + first + shift, estimate->response + first,
                      1 / (1 + ht_square((float)shift / width)),
                      HT_TAPS - (shift < 0 ? -shift : shift));
    }
    keep_energy(&dull, estimate);
    return dull;
}

static ht_estimate slower(const ht_estimate *estimate, const ht_sinc *sinc, float pace)
{
    float padded[3 * HT_TAPS] = {0};
    ht_move(padded + HT_TAPS, estimate->response, HT_TAPS);
    ht_estimate slow = *estimate;
    const float scale = estimate->modem->modulation->integrates ? 1 / pace : 1;
    for (int i = 0; i < HT_TAPS; i++)
        slow.response[i] =
            scale * ht_sinc_read(sinc, padded + HT_TAPS + HT_REACH, (float)(i - HT_REACH) / pace);
    slow.length[0] *= pace;
    slow.length[1] *= pace;
    slow.jitter *= pace;
    return slow;
}

static float sureness(const ht_decision *cell)
{
    return cell->heard ? ht_minf(fabsf(cell->llr), SURE_NATS + 5) : 0;
}

/* A cell in doubt, or at which the signal starts or stops, amid cells that are faint or off pace.
 */
static bool is_suspect(const ht_path *path, int k, stretch *s)
{
    const ht_decision *cell = &path->at[k];
    if (!cell->heard || (sureness(cell) > SURE_NATS && ht_follows(path, k) &&
                         ht_follows(path, k + 1) && cell[-1].heard && cell[1].heard))
        return false;
    stretch near = {.faintest = 1, .slowest = 1, .fastest = 1};
    int heard = 0;
    float loudest = 1;
    for (int i = k < NEAR_CELLS ? 0 : k - NEAR_CELLS; i <= k + NEAR_CELLS && i < path->count; i++) {
        heard += path->at[i].heard;
        near.faintest = ht_minf(near.faintest, path->at[i].heard ? path->at[i].level : 1);
        loudest = ht_maxf(loudest, path->at[i].heard ? path->at[i].level : 1);
    }
    near.faintest /= loudest;
    const bool is_amid = k >= NEAR_CELLS && k + NEAR_CELLS < path->count &&
                         cell[-NEAR_CELLS].heard && cell[NEAR_CELLS].heard;
    if (is_amid && (heard <= 2 * NEAR_CELLS ||
                    (cell->broken && cell->time < cell[-1].time + 4 * cell[-1].length)))
        near.faintest = 0; /* what is missing amid the signal may be there, but dull */
    near.slowest = near.fastest = cell->pace;
    if (heard <= NEAR_CELLS ||
        (near.faintest > FAINT_LEVEL && cell->pace < OFF_PACE && cell->pace > 1 / OFF_PACE))
        return false;
    s->faintest = ht_minf(s->faintest, near.faintest);
    s->slowest = ht_maxf(s->slowest, near.slowest);
    s->fastest = ht_minf(s->fastest, near.fastest);
    return true;
}

static bool find_stretch(const ht_pass *pass, int from, int end, stretch *s)
{
    const ht_path *path = &pass->path;
    *s = (stretch){.faintest = 1, .slowest = 1, .fastest = 1, .samples = pass->samples};
    for (int k = ht_path_find(path, (float)from); k < path->count && path->at[k].time < (float)end;
         k++) {
        const int time = (int)path->at[k].time;
        if (s->to > 0 && (time > s->to + AROUND || time > s->from + LONGEST))
            break;
        if (!is_suspect(path, k, s))
            continue;
        s->from = s->to > 0 ? s->from : ht_clamp_int(time - AROUND, 0, time);
        s->to = ht_clamp_int(time + 2 * AROUND, 0, pass->count);
    }
    return s->to > 0;
}

/* The cells of one path from where it parts from another up to where they meet again. */
typedef struct {
    const ht_decision *first;
    int count;
    float score, weakest;
} detour;

static void extend(detour *d)
{
    const ht_decision *cell = d->first + d->count++;
    d->score += sureness(cell) * cell->length;
    d->weakest = ht_minf(d->weakest, cell->broken ? 0 : sureness(cell));
}

/* A pulse that stands plainly over the noise is there, even if a noisier reading makes little of
 * it. */
static bool is_drowned(const detour *a, const detour *b)
{
    return a->count > 0 && b->count > 0 && a->first->value > 8 * a->first->noise &&
           !b->first->bit && b->first->value > 0;
}

/* By how much `b` is plainly the better. An edge that lies a sample later makes it no better. */
static float lead_of(const detour *b, const detour *a)
{
    return b->score - BETTER * a->score - (a->weakest > SURE_NATS ? SURE_NATS : 0);
}

/* Where the two disagree, the better one is only as sure as it is surer. */
static void take_better(detour a, detour b, ht_path *out)
{
    const detour *better = lead_of(&b, &a) > 0 && !is_drowned(&a, &b) ? &b : &a,
                 *worse = better == &a ? &b : &a;
    const bool agree = a.count == 1 && b.count == 1 && a.first->bit == b.first->bit;
    const float against = agree || worse->count == 0 || is_drowned(&a, &b) ? 0 : worse->weakest;
    for (int i = 0; i < better->count && out->count < HT_DECISIONS_MAX; i++) {
        ht_decision cell = better->first[i];
        cell.llr = copysignf(
            ht_maxf(fabsf(cell.llr) - against - (better == &b ? CHOICE_NATS : 0), 0.25F), cell.llr);
        cell.notch = agree && a.first->notch < b.first->notch ? a.first->notch : cell.notch;
        out->at[out->count++] = cell;
    }
}

static bool meet(const ht_decision *a, const ht_decision *b)
{
    return a->heard && b->heard && a->sign == b->sign &&
           fabsf(a->time - b->time) < ht_minf(a->length, b->length) / 5;
}

/* Returns what was gained. Before they first meet and after they last do, `path` stands. */
static float merge_paths(ht_path *path, ht_path *other, ht_path *out)
{
    int i = ht_path_find(path, other->at[0].time - 4), j = 0, first = -1, last = -1;
    detour a = {.first = path->at + i}, b = {.first = other->at};
    float gained = 0;
    out->count = 0;
    while (i < path->count && j < other->count) {
        if (meet(path->at + i, other->at + j)) {
            if (first >= 0) {
                take_better(a, b, out);
                gained += ht_maxf(lead_of(&b, &a), 0);
            }
            first = first < 0 ? i : first;
            last = i;
            a = (detour){path->at + i++, 0, 0, INFINITY};
            b = (detour){other->at + j++, 0, 0, INFINITY};
            extend(&a);
            extend(&b);
        } else if (path->at[i].time < other->at[j].time) {
            extend(&a);
            i++;
        } else {
            extend(&b);
            j++;
        }
    }
    const int count = path->count - (last - first) + out->count;
    if (gained == 0 || count > HT_DECISIONS_MAX)
        return 0;
    memmove(path->at + first + out->count, path->at + last,
            (size_t)(path->count - last) * sizeof *path->at);
    memcpy(path->at + first, out->at, (size_t)out->count * sizeof *path->at);
    path->count = count;
    return gained;
}

/* Returns whether it read any cell better. */
static bool try_estimate(ht_pass *pass, ht_pass *spare, ht_estimate estimate, const stretch *s)
{
    const float pace = estimate.length[0] / pass->estimate->length[0];
    const int k = ht_path_find(&pass->path, (float)s->from + 1);
    ht_equaliser_design(&estimate);
    if (k < pass->path.count && pass->path.at[k].heard) {
        spare->anchor = pass->path.at[k].time - (float)s->from;
        spare->anchor_pace = pass->path.at[k].pace / pace;
    }
    spare->boost = s->boost ? s->boost + s->from : NULL;
    ht_read(spare, &estimate, s->samples + s->from, s->to - s->from);
    for (ht_decision *cell = spare->path.at; cell < spare->path.at + spare->path.count; cell++) {
        cell->time += (float)s->from;
        cell->middle += (float)s->from;
        cell->pace *= pace;
    }
    return spare->path.count > 0 &&
           merge_paths(&pass->path, &spare->path, &spare->merged) > ht_mean_length(&estimate);
}

/* An equaliser spreads the loud side of a sudden fade over the faint one. A two-level signal shows
 * its gain in every sample, so that can be undone first; by the quieter side, to keep steps sharp.
 */
static void even_out(ht_pass *pass, stretch *s)
{
    const int radius = (int)(ht_mean_length(pass->estimate) * 0.6F), from = s->from - HT_PAD,
              count = s->to - from + HT_PAD;
    float *even = ht_signal_of(&pass->stores.adapt[0]),
          *mean = ht_signal_of(&pass->stores.adapt[1]) + from,
          *boost = ht_signal_of(&pass->stores.adapt[2]);
    for (int t = from; t < from + count; t++)
        even[t] = fabsf(pass->samples[t]);
    ht_running_mean(even + from, mean, count, radius);
    const float usual = sqrtf(ht_power(mean, count)) + 1e-12F;
    for (int i = 0; i < count; i++) {
        const float before = mean[ht_clamp_int(i - radius, 0, i)],
                    after = mean[ht_clamp_int(i + radius, i, count - 1)];
        const float near =
            ht_maxf(fabsf(pass->samples[from + i]), fabsf(pass->samples[from + i - (i > 0)]));
        const float gain = near > 2.5F * ht_minf(before, after)
                               ? ht_maxf(mean[i], near / 2)
                               : ht_minf(mean[i], (ht_minf(before, after) + mean[i]) / 2);
        boost[from + i] = usual / ht_maxf(gain, usual / 12);
        even[from + i] = pass->samples[from + i] * boost[from + i];
    }
    s->samples = even;
    s->boost = boost;
}

void ht_refit(ht_pass *pass, ht_pass *spare, int from, int to)
{
    for (stretch s; from < to && find_stretch(pass, from, to, &s);
         from = ht_clamp_int(s.to - AROUND, from + AROUND, to)) {
        if (s.faintest < FAINT_LEVEL && pass->estimate->modem->modulation->integrates) {
            even_out(pass, &s);
            try_estimate(pass, spare, *pass->estimate, &s);
        }
        for (int step = 0; s.faintest < FAINT_LEVEL && step < DULL_STEPS; step++) {
            if (!try_estimate(pass, spare, duller(pass->estimate, step), &s) && step > 0)
                break;
        }
        for (int step = 1; step <= 3 && s.slowest > powf(1.26F, (float)step - 0.6F); step++)
            try_estimate(pass, spare, slower(pass->estimate, &pass->sinc, powf(1.26F, (float)step)),
                         &s);
        if (s.fastest < 1 / OFF_PACE)
            try_estimate(pass, spare, slower(pass->estimate, &pass->sinc, ht_maxf(s.fastest, 0.6F)),
                         &s);
    }
}
