/* From the decisions of a pass to the cells of a stream. */
#include "decode/modem/likelihood.h"
#include "decode/receiver/state.h"

#include "decode/dsp/smooth.h"
#include "decode/model/refit.h"

#include <math.h>

enum {
    CELLS_TO_SHOW_DATA = 44,
};

static const float BROKEN_FROM = 0.3F; /* cells */
static const float OTHER_NATS = 10;
static const float CLIPPED_SAG = 0.75F, CLIPPED_NATS = 5;

/* The tape's pace at each cell, from the steps on both sides. Their median passes over the gap
 * after each byte, and over a joint. */
static const float *smooth_paces(ht_pass *pass)
{
    const ht_path *path = &pass->path;
    float *steps = ht_signal_of(&pass->stores.adapt[0]),
          *paces = ht_signal_of(&pass->stores.adapt[1]);
    for (int k = 0; k < path->count; k++) {
        const ht_decision *cell = &path->at[k];
        const bool timed = ht_follows(path, k + 1) && cell->heard && cell[1].heard;
        steps[k] =
            timed ? (cell[1].time - cell->time) / pass->estimate->length[cell->bit] : cell->pace;
    }
    ht_running_median(steps, paces, path->count);
    return paces;
}

/* What the slot before a cell would say, were the tape running the other way. */
static float weigh_behind(const ht_pass *pass, const ht_decision *cell)
{
    const float slot = ht_maxf(2 * cell->time - cell->middle, 0);
    const float value = ht_largest(pass->equalised + (int)slot - 1, 4);
    return ht_clamp((value - cell->level / 2) * cell->level /
                        ht_square(cell->noise + cell->level / 8),
                    -12, 12);
}

/* A second signal's bits are free to explain what a wrong bit of the first leaves over. */
static void doubt_under_other(ht_path *path)
{
    for (ht_decision *cell = path->at; cell < path->at + path->count; cell++) {
        const float nats = fabsf(cell->llr);
        cell->llr = copysignf(ht_clamp(2 * nats - OTHER_NATS, nats / 4, nats), cell->llr);
    }
}

/* Clipping hides most of a fade. So where a clipped clock pulse does sag, the data pulse beside it
 * may be gone. */
static void doubt_under_clipping(ht_path *path)
{
    for (ht_decision *cell = path->at + 2; cell + 3 < path->at + path->count; cell++) {
        const float around = ht_maxf(ht_minf(cell[-2].amplitude, cell[-1].amplitude),
                                     ht_minf(cell[2].amplitude, cell[3].amplitude));
        if (cell->heard && ht_minf(cell->amplitude, cell[1].amplitude) < CLIPPED_SAG * around)
            cell->llr = ht_maxf(cell->llr, -CLIPPED_NATS);
    }
}

static ht_cell make_cell(const ht_pass *pass, const ht_decision *d, float peak, float late)
{
    const int8_t llr = ht_llr_of(copysignf(ht_maxf(fabsf(d->llr), 0.25F), d->llr));
    ht_cell cell = {
        .late = (int16_t)ht_round(ht_clamp(late * HT_LATE_UNIT, -1000, INT16_MAX)),
        .llr = llr,
        .own = llr,
        .error = (int8_t)ht_round(ht_clamp(d->error * HT_ERROR_UNIT, -INT8_MAX, INT8_MAX)),
        .level_db =
            (int8_t)ht_round(ht_clamp(8.686F * ht_log(d->level * peak), -INT8_MAX, INT8_MAX)),
        .broken = d->broken || fabsf(late) > BROKEN_FROM,
        .blank = !d->bit && pass->estimate->modem->modulation->zero == 0,
        .notched = d->notch != HT_NOTCH_NONE,
        .wiped = d->notch == HT_NOTCH_TOTAL,
    };
    if (cell.broken)
        cell.behind = ht_llr_of(weigh_behind(pass, d));
    return cell;
}

static void survey_cell(ht_survey_point *point, const ht_decision *d, float speed, float level,
                        float late)
{
    const bool is_first = point->cells++ == 0;
    point->speed_sum += speed;
    point->snr_sum += d->level / d->noise;
    point->level += level;
    point->jitter += ht_minf(fabsf(late), BROKEN_FROM);
    point->slowest = is_first ? speed : ht_minf(point->slowest, speed);
    point->fastest = ht_maxf(point->fastest, speed);
    point->faintest = is_first ? level : ht_minf(point->faintest, level);
}

/* The samples of digital silence that were taken out between two positions. */
static float silence_between(const ht_receiver *r, double from, double to)
{
    const ht_mends *mends = r->setup.mends;
    const double from_s = own_seconds_at(r, from);
    double seconds = 0;
    for (int i = ht_mends_before(mends, own_seconds_at(r, to)) - 1;
         i >= 0 && mends->at[i].at_s > from_s; i--) {
        if (mends->at[i].kind == HT_MEND_SILENCE)
            seconds += mends->at[i].behind_s - (i > 0 ? mends->at[i - 1].behind_s : 0);
    }
    return (float)(seconds * r->setup.rate_hz);
}

/* Silence may have been put in, or may have replaced the signal. If a short cycle and the silence
 * in it make a long one, nothing tells which. */
static bool may_be_shortened(const ht_receiver *r, const ht_decision *d, double position,
                             float pace)
{
    const float *length = r->estimate.length, lacking = pace * (length[0] - length[1]);
    const float reach = ht_unit(&r->estimate) / 2;
    const float silence = silence_between(r, position - reach, position + d->length + reach);
    return d->bit && silence > 0.6F * lacking && silence < 1.4F * lacking;
}

void ht_emit(ht_receiver *r, window w, int64_t to)
{
    const ht_estimate *e = &r->estimate;
    const ht_path *path = &w.pass->path;
    if (r->setup.tuning->refits)
        ht_refit(w.pass, r->work->spare, (int)(r->cursor - w.origin), (int)(to - w.origin));
    ht_spread_doubt(w.pass);
    if (r->other.modem)
        doubt_under_other(&w.pass->path);
    if (e->modem->modulation->zero == 0 &&
        point_at(r, (r->cursor + to) / 2)->traits.clipped > HT_CLIPPED_SHARE)
        doubt_under_clipping(&w.pass->path);
    const float *paces = smooth_paces(w.pass);
    const float peak = ht_largest_magnitude(e->response, HT_TAPS), speed = ht_speed_of(e);
    const double origin = (double)w.origin, unit = ht_unit(e);
    const double first = fmax(r->last.position + 1.2 * unit, (double)r->cursor - 2 * unit);
    const int end = ht_path_find(path, (float)(to - w.origin));
    for (int k = ht_path_find(path, (float)(first - origin)); k < end; k++) {
        const ht_decision *d = &path->at[k];
        if (!d->heard)
            continue;
        const double position = origin + d->time;
        const float late =
            r->last.position < 0 ? INT16_MAX : (float)(position - r->last.end) / r->last.length;
        ht_cell cell = make_cell(w.pass, d, peak, late);
        if (r->setup.mends->count > 0) {
            cell.seam = silence_between(r, r->last.position, position) > 0;
            if (may_be_shortened(r, d, position, paces[k]))
                cell.own = cell.llr = 1;
        }
        cell.tick = (uint32_t)(seconds_at(r, position) * HT_TICKS_PER_S + 1);
        ht_cells_add(&r->setup.streams[e->modem->index], cell);
        survey_cell(point_at(r, (int64_t)position), d, speed / paces[k], d->level * peak, late);
        r->last = (ht_last_cell){position, position + paces[k] * e->length[d->bit],
                                 paces[k] * ht_mean_length(e)};
    }
}

void ht_take_back(ht_receiver *r, int64_t from)
{
    ht_cells *stream = &r->setup.streams[r->estimate.modem->index];
    const int before = stream->count;
    ht_cells_take_back(stream, seconds_at(r, (double)from));
    const int count = stream->count;
    if (count == before)
        return;
    /* The first cell that goes says where the last one that stays ends. */
    const ht_cell *gone = stream->at + count;
    const double position = position_of(r, gone);
    r->last.position = count > 0 ? position_of(r, gone - 1) : -1;
    r->last.end = gone->broken ? r->last.position + r->last.length
                               : position - (double)gone->late / HT_LATE_UNIT * r->last.length;
}

void ht_settle(ht_receiver *r, window w, int64_t to)
{
    const int64_t span = later(SLICE, (int64_t)(CELLS_TO_SHOW_DATA * r->estimate.length[0]));
    for (int64_t end = to; end - SLICE >= later(r->cursor, r->settled - 2 * span); end -= SLICE) {
        const ht_fit fit = fit_between(w, later(end - span, w.origin), end);
        if (fit.varied && is_explained(&r->estimate, &fit)) {
            r->settled = later(r->settled, earlier(end + span, to));
            return;
        }
    }
}
