#include "decode/model/maker.h"

#include "decode/dsp/smooth.h"

#include <math.h>

enum {
    CYCLES_MAX = HT_HALVES_MAX / 2,
    FEWEST_CYCLES = 40,
    LONGEST_PERIOD = 18, /* of a leader, or of a chord */
    FRAMED_BYTES = 9,    /* with a start bit each, to be 1500 baud */
};

static const float NEAR = 0.13F;          /* in nepers */
static const float FEWEST_NEAR = 0.87F;   /* of the cycles */
static const float UNLIKE_HALVES = 0.14F; /* biphase has no cycles */

/* Cycles of two lengths. */
typedef struct {
    int count;
    bool is_long[CYCLES_MAX];
    float short_us, long_us;
    float near; /* the share that has either */
} code;

static code sort_cycles(const ht_view *view)
{
    code c = {0};
    float logs[CYCLES_MAX], sorted[CYCLES_MAX];
    const int first = view->starts_high == (view->unlike[0] <= view->unlike[1]) ? 0 : 1;
    for (int i = first; i + 1 < view->half_count; i += 2)
        logs[c.count++] = logf((view->halves[i] + view->halves[i + 1]) * 1e6F / HT_WORKING_RATE_HZ);
    ht_move(sorted, logs, c.count);
    float centres[2] = {ht_quantile(sorted, c.count, 0.12F), ht_quantile(sorted, c.count, 0.88F)};
    for (int round = 0; round < 2; round++) {
        float sums[2] = {centres[0], centres[1]}, counts[2] = {1, 1};
        for (int i = 0; i < c.count; i++) {
            const bool side = c.is_long[i] = 2 * logs[i] > centres[0] + centres[1];
            const bool near = fabsf(logs[i] - centres[side]) < NEAR;
            sums[side] += near ? logs[i] : 0;
            counts[side] += (float)near;
        }
        centres[0] = sums[0] / counts[0];
        centres[1] = sums[1] / counts[1];
        c.near = (counts[0] + counts[1] - 2) / (float)(c.count + 1);
    }
    c.short_us = expf(centres[0]);
    c.long_us = expf(centres[1]);
    return c;
}

static bool is_data(const code *c)
{
    for (int period = 1; period <= LONGEST_PERIOD; period++) {
        int changes = 0;
        for (int i = period; i < c->count; i++)
            changes += c->is_long[i] != c->is_long[i - period];
        if (changes < c->count / 6)
            return false;
    }
    return c->count >= FEWEST_CYCLES && c->near >= FEWEST_NEAR && c->long_us > 1.25F * c->short_us;
}

static bool has_start_bits(const code *c)
{
    for (int phase = 0; phase < 9; phase++) {
        for (int i = phase, run = 0; i < c->count; i += 9) {
            run = c->is_long[i] ? run + 1 : 0;
            if (run >= ht_clamp_int(c->count / 9, 0, FRAMED_BYTES))
                return true;
        }
    }
    return false;
}

/* In the Kansas City family a 1 lasts as long as a 0, so short cycles come in pairs. */
static bool has_paired_shorts(const code *c)
{
    int runs = 0, odd = 0;
    for (int i = 1, run = 0; i < c->count; i++) {
        runs += c->is_long[i] && run > 0;
        odd += c->is_long[i] && run % 2;
        run = c->is_long[i] ? 0 : run + 1;
    }
    return runs >= 4 && odd <= 1 + runs / 12;
}

static ht_maker maker_of_code(const code *c)
{
    const float ratio = c->long_us / c->short_us;
    if (ratio < 1.6F)
        return c->short_us > 335 && c->short_us < 440 && ratio < 1.5F ? HT_MAKER_COMMODORE
                                                                      : HT_MAKER_OTHER;
    if (ratio > 2.4F) /* the PRIMO */
        return HT_MAKER_OURS;
    if (has_paired_shorts(c))
        return HT_MAKER_KANSAS;
    if (has_start_bits(c))
        return HT_MAKER_OURS;
    if (c->long_us < 780 || c->long_us > 1080)
        return HT_MAKER_OTHER;
    return c->long_us < 912 ? HT_MAKER_COCO : HT_MAKER_SPECTRUM;
}

ht_maker ht_maker_of(ht_probe *probe)
{
    ht_crossings_find(probe);
    code best = {0};
    for (int i = 0; i < probe->crossings->count; i++) {
        const ht_view *view = &probe->crossings->views[i];
        if (ht_minf(view->unlike[0], view->unlike[1]) > UNLIKE_HALVES)
            continue;
        const code c = sort_cycles(view);
        if (c.near > best.near && is_data(&c))
            best = c;
    }
    return best.count > 0 ? maker_of_code(&best) : HT_MAKER_NONE;
}
