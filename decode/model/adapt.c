#include "decode/model/adapt.h"

#include "decode/dsp/smooth.h"
#include "decode/dsp/toeplitz.h"
#include "decode/model/equaliser.h"

#include <math.h>

enum {
    WHITENER_TAPS = 24,
    STEADY_SAMPLES = 512, /* the noise's power is taken as constant for this long */
    AROUND = HT_PAD / 4,
    CLOCK_CELLS = 3,
};

/* A leader excites few frequencies, and many responses fit it. The one taken is close to the last
 * one, and short: a tap's price grows with the square of its distance from the middle. */
static const float STEP_PRICE = 0.01F, TAIL_PRICE = 4e-5F;
/* Nothing is trusted to be quieter than this share of the signal's power. */
static const float NOISE_FLOOR = 1e-3F;
static const float CLOCK_SHARE = 0.6F; /* the rest is left for the gaps between bytes */
static const float BIT_NATS = 1;
static const float FINEST_TIMING = 0.25F; /* samples */

static ht_filter response_of(const ht_estimate *estimate)
{
    ht_filter filter = {.first = -HT_REACH, .count = HT_TAPS};
    ht_move(filter.taps, estimate->response, HT_TAPS);
    return filter;
}

void ht_add_heard(ht_pass *pass, const ht_estimate *estimate, float factor, float *signal)
{
    const ht_filter response = response_of(estimate);
    estimate->modem->modulation->drive(pass, 0, pass->path.count);
    ht_render(pass, &response, factor, signal);
}

/* The samples between two positions, less the drive through the response. */
static float *subtract(ht_pass *pass, const ht_estimate *estimate, int from, int to)
{
    float *left = ht_signal_of(&pass->stores.adapt[0]);
    const ht_filter response = response_of(estimate);
    ht_move(left + from - AROUND, pass->samples + from - AROUND, to - from + 2 * AROUND);
    ht_render(pass, &response, -1, left);
    return left + from;
}

/* Under a taper, so that the ends add no spectrum. */
static void measure_lags(ht_pass *pass, const float *signal, int count, float *lags, int lag_count)
{
    float *tapered = ht_signal_of(&pass->stores.adapt[1]);
    ht_move(tapered, signal, count);
    ht_taper(tapered, count, count / 8);
    ht_autocorrelate(tapered, count, lags, lag_count);
    for (int i = 0; i < lag_count; i++)
        lags[i] *= 1.186F; /* what the taper took */
}

static ht_filter whitener_for(const float *noise_lags, float signal_power)
{
    float lags[WHITENER_TAPS];
    ht_filter whitener = {.count = WHITENER_TAPS};
    ht_move(lags, noise_lags, WHITENER_TAPS);
    lags[0] += NOISE_FLOOR * signal_power + 1e-20F;
    lags[0] += 0.1F * ht_whitener(lags, 8, whitener.taps);
    ht_whitener(lags, WHITENER_TAPS, whitener.taps);
    return whitener;
}

static float describe(ht_pass *pass, const float *samples, const float *noise, int count,
                      const float *lags)
{
    const ht_filter whitener = whitener_for(lags, ht_power(samples, count));
    const float least = NOISE_FLOOR * ht_dot(whitener.taps, whitener.taps, WHITENER_TAPS);
    float *white = ht_signal_of(&pass->stores.adapt[1]);
    ht_filter_run(&whitener, noise, white, count);
    float nats = 0;
    for (int at = 0; at < count; at += STEADY_SAMPLES) {
        const int size = ht_clamp_int(count - at, 1, STEADY_SAMPLES);
        nats += (float)size / 2 *
                logf(ht_power(white + at, size) + least * ht_power(samples + at, size) + 1e-14F);
    }
    return nats;
}

float ht_cost_as_noise(ht_pass *pass, const float *samples, int count)
{
    float lags[WHITENER_TAPS];
    measure_lags(pass, samples, count, lags, WHITENER_TAPS);
    return describe(pass, samples, samples, count, lags);
}

/* Longer than a cell, a pulse could not be told from its neighbours in a leader. */
static int response_reach(const ht_estimate *estimate, bool varied)
{
    const float cells = varied ? 0.9F : 0.47F;
    return estimate->modem->modulation->integrates
               ? HT_REACH
               : ht_clamp_int((int)(estimate->length[0] * cells), 4, HT_REACH);
}

/* One step of least squares, in the whitened signal so that hum and whine stay out of it. */
static void learn_response(ht_estimate *estimate, ht_pass *pass, int from, int count, float rate)
{
    const int reach = response_reach(estimate, false), taps = 2 * reach + 1;
    float lags[HT_TAPS], target[HT_TAPS], step[HT_TAPS];
    ht_autocorrelate(pass->samples + from, count, lags, 3);
    ht_filter whitener = whitener_for(estimate->noise_lags, lags[0]);
    /* A square wave's edges carry its response, but little of its power. */
    for (int i = WHITENER_TAPS; i > 0 && estimate->modem->modulation->integrates; i--)
        whitener.taps[i] -= 0.6F * whitener.taps[i - 1];
    whitener.count++;
    float *drive = ht_signal_of(&pass->stores.adapt[2]) + from;
    float *left = ht_signal_of(&pass->stores.adapt[1]);
    ht_filter_run(&whitener, subtract(pass, estimate, from, from + count), left, count);
    ht_fill(left - HT_REACH, 0, HT_REACH);
    ht_fill(left + count, 0, 2 * HT_REACH);
    ht_fill(drive, 0, count);
    ht_render(pass, &whitener, 1, drive - from);
    ht_taper(drive, count, count / 8);
    ht_taper(left, count, count / 8);

    float *kept = estimate->response + HT_REACH - reach;
    ht_autocorrelate(drive, count, lags, taps);
    ht_dots(drive, left - reach, count, target, taps);
    ht_matrix normal;
    ht_toeplitz_fill(&normal, lags, taps);
    for (int i = 0; i < taps; i++) {
        const float tail_price = TAIL_PRICE * ht_square((float)(i - reach)) * lags[0];
        normal.at[i][i] += STEP_PRICE * lags[0] + tail_price;
        target[i] = target[i] / (float)count - tail_price * kept[i];
    }
    if (ht_solve(&normal, target, taps, step))
        ht_add_scaled(kept, step, rate, taps);
    ht_taper(kept, taps, reach / 6);
    ht_fill(estimate->response, 0, HT_REACH - reach);
    ht_fill(kept + taps, 0, HT_REACH - reach);
}

/* Nothing else holds the response's middle at time 0. */
static void centre_response(float *response)
{
    float moment = 0, weight = 1e-30F;
    const float peak = ht_largest_magnitude(response, HT_TAPS) + 1e-15F;
    for (int i = 0; i < HT_TAPS; i++) {
        const float strength = ht_square(ht_square(response[i] / peak));
        moment += (float)(i - HT_REACH) * strength;
        weight += strength;
    }
    const int shift = ht_clamp_int((int)(moment / weight / 2), -1, 1);
    if (shift > 0)
        ht_move(response, response + 1, HT_TAPS - 1);
    else if (shift < 0)
        ht_move(response + 1, response, HT_TAPS - 1);
}

static float usual_ratio(const ht_modem *modem)
{
    return (float)(modem->cell_s[1] / modem->cell_s[0]);
}

/* `ones` is the share of ones among the cells, whose mean length is known best and is kept. */
static void limit_timing(ht_estimate *estimate, float ones)
{
    const ht_modem *modem = estimate->modem;
    float *length = estimate->length;
    const float mean = length[0] + ones * (length[1] - length[0]);
    const float ratio = ht_clamp(length[1] / length[0], usual_ratio(modem) / modem->slack,
                                 usual_ratio(modem) * modem->slack);
    const float usual = (float)(modem->cell_s[0] * HT_WORKING_RATE_HZ);
    length[0] =
        ht_clamp(mean / (1 + ones * (ratio - 1)), usual / modem->fastest, usual / modem->slowest);
    length[1] = length[0] * ratio;
    for (int bit = 0; bit < 2; bit++)
        estimate->middle[bit] =
            modem->middle[bit] < 1 ? ht_clamp(estimate->middle[bit], 0.4F, 0.6F) : 1;
}

void ht_adapt_timing(ht_estimate *estimate, const ht_pass *pass, int from, int to)
{
    const float prior = 4; /* cells; a bit value that does not occur follows the other */
    const ht_path *path = &pass->path;
    const ht_estimate used = *pass->estimate;
    float counts[2] = {0}, stretch[2] = {0}, middle[2] = {0}, misses = prior * used.jitter;
    const int end = ht_path_find(path, (float)to);
    for (int k = ht_path_find(path, (float)from); k < end; k++) {
        const ht_decision *cell = &path->at[k];
        if (!cell->heard || !ht_follows(path, k) || !ht_follows(path, k + 1))
            continue;
        const float due = used.length[cell->bit] * cell[-1].pace;
        counts[cell->bit]++;
        stretch[cell->bit] += cell->length / used.length[cell->bit];
        middle[cell->bit] +=
            (cell->middle - cell->time) / ht_minf(cell->length, due + 2 * used.jitter);
        misses += ht_minf(fabsf(cell->length - due), 2.5F * used.jitter);
    }
    const float cells = counts[0] + counts[1];
    const float both = (stretch[0] + stretch[1] + 1e-3F) / (cells + 1e-3F);
    for (int bit = 0; bit < 2; bit++) {
        estimate->length[bit] =
            used.length[bit] * (stretch[bit] + prior * both) / (counts[bit] + prior);
        estimate->middle[bit] = (middle[bit] + prior * used.middle[bit]) / (counts[bit] + prior);
    }
    if (ht_minf(counts[0], counts[1]) >= 3 * prior)
        estimate->ratio =
            used.length[1] * stretch[1] * counts[0] / (used.length[0] * stretch[0] * counts[1]);
    estimate->jitter = ht_clamp(1.1F * misses / (cells + prior),
                                0.03F * ht_minf(ht_unit(estimate), 10), 0.14F * ht_unit(estimate));
    limit_timing(estimate, counts[1] / (cells + 1e-3F));
}

bool ht_favours_sibling(const ht_estimate *estimate)
{
    const ht_modem *own = estimate->modem, *other = own->sibling;
    if (!other || estimate->ratio == 0)
        return false;
    const float speed = (float)(other->cell_s[0] * HT_WORKING_RATE_HZ) / estimate->length[0];
    return fabsf(logf(estimate->ratio / usual_ratio(other))) <
               fabsf(logf(estimate->ratio / usual_ratio(own))) &&
           speed > other->slowest && speed < other->fastest;
}

void ht_take_sibling(ht_estimate *estimate)
{
    const float mean = ht_mean_length(estimate);
    estimate->modem = estimate->modem->sibling;
    estimate->length[0] = 2 * mean / (1 + estimate->ratio);
    estimate->length[1] = 2 * mean - estimate->length[0];
    limit_timing(estimate, 0.5F);
    ht_equaliser_design(estimate);
}

void ht_believe_path(ht_pass *pass)
{
    const float zero = pass->estimate->modem->modulation->zero;
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        if (cell->heard)
            continue;
        cell->heard = true;
        cell->level = cell->amplitude;
        cell->bit = zero == 0 ? cell->value > cell->amplitude / 2 : cell->bit;
    }
}

void ht_steady_path(ht_pass *pass)
{
    enum {
        AROUND_CELLS = 96
    };
    ht_path *path = &pass->path;
    const float zero = pass->estimate->modem->modulation->zero;
    float *own = ht_signal_of(&pass->stores.adapt[0]), *near = ht_signal_of(&pass->stores.adapt[1]);
    float *steady = ht_signal_of(&pass->stores.adapt[2]);
    for (int k = 0; k < path->count; k++)
        own[k] = path->at[k].amplitude;
    ht_running_mean(own, near, path->count, AROUND_CELLS / 8);
    ht_running_mean(own, steady, path->count, AROUND_CELLS);
    for (int k = 0; k < path->count; k++) {
        ht_decision *cell = &path->at[k];
        cell->heard = true;
        cell->roughness = 0;
        cell->level =
            ht_maxf(fabsf(near[k] - steady[k]) < 0.4F * steady[k] ? steady[k] : near[k], 1e-6F);
        cell->bit = zero == 0 ? cell->value > cell->level / 2 : cell->bit;
    }
}

/* Moves each edge part of the way to where a smooth clock would put it. */
static void steady_run(ht_pass *pass, ht_decision *cells, int count)
{
    const ht_estimate *e = pass->estimate;
    float *off = ht_signal_of(&pass->stores.adapt[0]), *once = ht_signal_of(&pass->stores.adapt[1]);
    float *smooth = ht_signal_of(&pass->stores.adapt[2]), due = 0;
    for (int k = 0; k < count; k++)
        due += e->length[cells[k].bit];
    const float pace = (cells[count - 1].time + cells[count - 1].length - cells->time) / due;
    due = cells->time;
    for (int k = 0; k < count; k++) {
        const float length = pace * e->length[cells[k].bit];
        off[k] = (cells[k].time + cells[k].middle - length * e->middle[cells[k].bit]) / 2 - due;
        due += length;
    }
    ht_running_mean(off, once, count, CLOCK_CELLS);
    ht_running_mean(once, smooth, count, CLOCK_CELLS);
    due = cells->time;
    for (int k = 0; k < count; k++) {
        ht_decision *cell = &cells[k];
        const float start = due + smooth[k], end = cell->time + cell->length;
        due += pace * e->length[cell->bit];
        const float stop = due + smooth[k + (k + 1 < count)];
        cell->time += CLOCK_SHARE * (start - cell->time);
        cell->middle +=
            CLOCK_SHARE * (start + (stop - start) * e->middle[cell->bit] - cell->middle);
        cell->length = end + CLOCK_SHARE * (stop - end) - cell->time;
    }
}

void ht_steady_clock(ht_pass *pass)
{
    ht_path *path = &pass->path;
    for (int from = 0, to = 1; from < path->count && pass->estimate->modem->modulation->integrates;
         from = to++) {
        while (ht_follows(path, to))
            to++;
        if (to - from > 16)
            steady_run(pass, path->at + from, to - from);
    }
}

/* Fills the drive, and returns the nats that its cells take and their mean level. */
static float drive_between(ht_pass *pass, int from, int to, float *level)
{
    const ht_path *path = &pass->path;
    float levels = 1e-3F, cells = 1e-3F, nats = 0, events = 0, misses = 0;
    for (int k = ht_path_find(path, (float)from); k < path->count && path->at[k].time < (float)to;
         k++) {
        const ht_decision *cell = &path->at[k];
        if (!cell->heard)
            continue;
        levels += cell->level;
        cells++;
        events += pass->estimate->middle[cell->bit] < 1 ? 2 : 1;
        misses += fabsf(cell->length -
                        pass->estimate->length[cell->bit] * cell[cell->broken ? 0 : -1].pace);
        nats += BIT_NATS + (cell->broken ? pass->tuning->gap_nats : 0);
    }
    pass->estimate->modem->modulation->drive(pass, ht_path_find(path, (float)from - HT_PAD / 2.0F),
                                             ht_path_find(path, (float)to + HT_PAD / 4.0F));
    *level = ht_maxf(levels / cells, 1e-3F);
    return nats + events * logf(1 + misses / cells / FINEST_TIMING);
}

static float describe_rest(ht_pass *pass, const ht_estimate *estimate, int from, int to,
                           float *lags)
{
    const float *noise = subtract(pass, estimate, from, to);
    measure_lags(pass, noise, to - from, lags, HT_TAPS);
    return describe(pass, pass->samples + from, noise, to - from, lags);
}

float ht_cost_of_cells(ht_pass *pass, int from, int to)
{
    float level = 0;
    return drive_between(pass, from, to, &level);
}

float ht_cost(ht_pass *pass, int from, int to)
{
    float lags[HT_TAPS];
    const float nats = ht_cost_of_cells(pass, from, to);
    return nats + describe_rest(pass, pass->estimate, from, to, lags);
}

float ht_adapt(ht_estimate *estimate, ht_pass *pass, int from, int to, float rate)
{
    float level = 0, lags[HT_TAPS];
    float nats = drive_between(pass, from, to, &level);
    learn_response(estimate, pass, from, to - from, rate);
    nats += describe_rest(pass, estimate, from, to, lags);
    for (int i = 0; i < HT_TAPS; i++) {
        estimate->noise_lags[i] += rate * (lags[i] - estimate->noise_lags[i]);
        estimate->response[i] *= level;
    }
    ht_adapt_timing(estimate, pass, from, to);
    centre_response(estimate->response);
    ht_equaliser_design(estimate);
    return nats;
}
