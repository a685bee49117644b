#include "decode/modem/square.h"

#include "decode/dsp/smooth.h"
#include "decode/modem/likelihood.h"

#include <math.h>

enum {
    GROUP = 8,          /* samples that share one level */
    AROUND_GROUPS = 40, /* to each side */
    UNITS_MAX = HT_WINDOW_MAX,
};

static const float FAINTEST = 0.04F; /* of the usual level */
static const float OPEN_END_ERRORS = 6.5F;
static const float RINGING =
    0.15F; /* what is this much weaker than its surroundings is no signal */

/* Its spectrum peaks at the mean rate of edges, and falls off as a square wave's. */
static float prior(const ht_estimate *estimate, int lag)
{
    const float segment = (estimate->length[0] * estimate->middle[0] + ht_unit(estimate)) / 2;
    return expf(-(float)lag / (1.5F * segment)) *
           cosf((float)HT_PI * (float)lag / (1.1F * segment));
}

/* The signal's size, by groups: before any bit is known, that is its level. */
HT_WIDE static void find_levels(ht_pass *pass, int groups, float *levels)
{
    float *size = ht_signal_of(&pass->stores.modem[1]);
    float *around = ht_signal_of(&pass->stores.modem[2]);
    for (int i = 0; i < groups; i++) {
        const float *z = pass->equalised + i * GROUP;
        size[i] = (((fabsf(z[0]) + fabsf(z[1])) + (fabsf(z[2]) + fabsf(z[3]))) +
                   ((fabsf(z[4]) + fabsf(z[5])) + (fabsf(z[6]) + fabsf(z[7])))) /
                  GROUP;
    }
    ht_running_mean(size, levels, groups, (int)(pass->estimate->length[0] / GROUP / 2) + 1);
    ht_running_mean(size, around, groups, AROUND_GROUPS);
    const float least = ht_minf(2 * pass->estimate->noise, FAINTEST) + 1e-6F;
    for (int i = 0; i < groups; i++) {
        const float level = ht_maxf(levels[i], ht_maxf(RINGING * around[i], least));
        levels[i] = levels[i] > level / 2 ? 1 / level : 0;
    }
}

/* Edges are zero crossings. A level meets the signal as far as that lies on its side. */
static void find_events(ht_pass *pass)
{
    const float *z = pass->equalised;
    float *scales = ht_signal_of(&pass->stores.modem[0]);
    const int groups = pass->count / GROUP + 1;
    find_levels(pass, groups, scales);
    int *crossings = (int *)ht_signal_of(&pass->stores.modem[1]), count = 0;
    float total = 0;
    for (int t = 0; t < groups * GROUP; t++) {
        const float scale = scales[t / GROUP], step = ht_clamp(z[t] * scale, -1.3F, 1.3F);
        pass->sum[t] = total + step / 2;
        total += step;
        crossings[count] = t;
        count += (z[t] > 0) != (z[t + 1] > 0) && scale > 0;
    }
    ht_fill(pass->sum + groups * GROUP, total, HT_PAD / 2);
    pass->event_count = 0;
    for (int i = 0; i < count && crossings[i] < pass->count; i++) {
        const int t = crossings[i];
        pass->events[pass->event_count++] =
            (ht_event){(float)t + z[t] / (z[t] - z[t + 1]), 0, z[t] > 0 ? -1 : 1};
    }
}

/* Adds the step that takes the drive from `*now` to a level. */
static void drive_to(ht_drive *drive, float time, float level, float *now)
{
    ht_drive_add(drive, time, level - *now);
    *now = level;
}

/* Whether a cell's closing edge goes all the way to the other level, and not just to rest. */
static bool ends_flipped(const ht_pass *pass, const ht_decision *cell)
{
    const int end = ht_clamp_int((int)(cell->time + cell->length), 0, pass->count),
              unit = (int)ht_unit(pass->estimate);
    float before = 0, after = 0;
    for (int t = 1; t <= unit; t++) {
        before += pass->equalised[end + 1 - t];
        after += pass->equalised[end + t];
    }
    return !cell->open && after * before < -0.6F * before * before;
}

static void drive_cells(ht_pass *pass, int from, int to, bool fitted)
{
    const ht_path *path = &pass->path;
    float now = 0;
    pass->drive.count = 0;
    for (int k = from; k < to; k++) {
        const ht_decision *cell = &path->at[k];
        const float gain = cell->heard ? cell->level : 0;
        const float level = (float)cell->sign * (fitted ? gain : 1),
                    end = cell->time + cell->length;
        drive_to(&pass->drive, cell->time, level, &now);
        if (cell->middle < end - 0.01F)
            drive_to(&pass->drive, cell->middle, -level, &now);
        if (k + 1 < to && ht_follows(path, k + 1))
            continue;
        /* A writer that has finished may leave its port as it is. */
        const bool flips = ends_flipped(pass, cell);
        const float held = cell->open || flips ? end + HT_REACH : end;
        if (flips)
            drive_to(&pass->drive, end, -now, &now);
        drive_to(&pass->drive, k + 1 < path->count ? ht_minf(held, cell[1].time) : held, 0, &now);
    }
}

static void drive(ht_pass *pass, int from, int to)
{
    drive_cells(pass, from, to, true);
}

/* Gives each cell the amplitude that fits it, and leaves the residual. A writer's output between
 * the cells is no noise on them. */
static void fit_cells(ht_pass *pass, const float *model)
{
    const float *z = pass->equalised;
    const float usual = ht_square(pass->estimate->noise);
    int done = 0;
    for (ht_decision *cell = pass->path.at; cell < pass->path.at + pass->path.count; cell++) {
        const int from = ht_clamp_int((int)cell->time + 1, done, pass->count);
        const int to = ht_clamp_int((int)(cell->time + cell->length) + 1, from, pass->count);
        for (; done < from; done++)
            pass->residual[done] = z[done] * z[done] < 4 * usual ? z[done] : pass->estimate->noise;
        float both = 0, own = 1e-9F, left = 0, offset = 0;
        for (int t = from; t < to; t++) {
            both += z[t] * model[t];
            own += model[t] * model[t];
        }
        cell->amplitude = both / own;
        for (; done < to; done++) {
            pass->residual[done] = z[done] - cell->amplitude * model[done];
            left += ht_square(pass->residual[done]);
            offset += pass->residual[done];
        }
        const float size = (float)(to - from + (to == from));
        cell->residual = left / size - ht_square(offset / size); /* an offset favours no reading */
    }
    ht_fill(pass->residual + done, pass->estimate->noise, pass->count + HT_NOISE_BLOCK - done);
}

/* The share of one unit's own level that the equalised signal shows within it. */
static float unit_gain(const ht_estimate *estimate)
{
    const ht_filter *q = &estimate->equalised;
    float gain = 0;
    for (int i = 0; i < q->count; i++)
        gain += q->taps[i] * ht_maxf(1 - fabsf((float)(q->first + i)) / ht_unit(estimate), 0);
    return ht_maxf(gain, 0.2F);
}

/* Appends how far each unit of a segment lies beyond its level, on its own side. */
static int measure_units(const ht_pass *pass, const float *model, const ht_decision *cell,
                         bool second, float *out, float *signs)
{
    const float from = second ? cell->middle : cell->time;
    const float length = (second ? cell->time + cell->length : cell->middle) - from;
    const int count = ht_clamp_int((int)(length / (ht_unit(pass->estimate) * cell->pace) + 0.5F),
                                   length > 0.01F, 3);
    const float step = count ? length / (float)count : 0,
                sign = (float)(second ? -cell->sign : cell->sign);
    int t = (int)from + 1;
    for (int i = 0; i < count; i++) {
        const int first = t, end = (int)(from + step * (float)(i + 1)) + 1;
        float sum = 0;
        for (; t < end; t++)
            sum += pass->equalised[t] - cell->level * model[t];
        signs[i] = sign;
        out[i] = sign * sum / (float)(end > first ? end - first : 1);
    }
    return count;
}

/* How far a cell's first segment lies on its own side of the mean of the two lengths; 1 if it is as
 * due. Where no later edges hold the clock, that is all that keeps another reading out. */
static float timing_margin(const ht_estimate *e, const ht_decision *cell)
{
    const float zero = e->length[0] * e->middle[0], one = e->length[1] * e->middle[1];
    const float pace = cell[cell->broken ? 0 : -1].pace;
    float place = ((cell->middle - cell->time) / pace - zero) / (one - zero);
    /* A bent baseline moves the middle edge of a cycle, but not its two ends apart. */
    if (!cell->open && e->middle[0] < 1)
        place = (place + (cell->length / pace - e->length[0]) / (e->length[1] - e->length[0])) / 2;
    return cell->bit ? 2 * place - 1 : 1 - 2 * place;
}

/* The units of all cells in a row: how far each lies beyond its level, and on which side. */
typedef struct {
    float *beyond, *signs;
    int rival;
    float scale;
    float squares, pairs; /* of the margins, over the residual's variance */
} unit_row;

/* Any other reading inverts a high unit and a low one, so a cell is as sure as its weakest such
 * pair. Its own units lie between `from` and `to`. */
static float weakest_pair(const ht_pass *pass, unit_row *row, int k, int from, int to)
{
    const ht_decision *cell = &pass->path.at[k];
    const float *units = row->beyond, *signs = row->signs,
                variance = ht_variance_at(pass, cell->middle);
    const float back = ht_follows(&pass->path, k) ? 1 : 0,
                on = ht_follows(&pass->path, k + 1) ? 1 : 0;
    const int rival = row->rival;
    float least = to > from ? cell->level : 0;
    for (int i = from; i < to; i++) {
        const float before =
            row->scale * (units[i] + units[i - rival] * (i - rival < from ? back : 1));
        const float after = row->scale * (units[i] + units[i + rival] * (i + rival >= to ? on : 1));
        least = signs[i - rival] != signs[i] ? ht_minf(least, before) : least;
        if (signs[i + rival] == signs[i])
            continue;
        least = ht_minf(least, after);
        row->squares += ht_minf(after * after / variance, 12);
        row->pairs++;
    }
    return least;
}

/* The last cells of a run have no later edges to hold the clock. And a biphase level that is left
 * standing bends the baseline, which tells the more the noisier the tape is. */
static float margin_at_end(const ht_pass *pass, const ht_decision *cell)
{
    const float timing = cell->level * (1.3F * timing_margin(pass->estimate, cell) - 1);
    const float bent = -OPEN_END_ERRORS * sqrtf(ht_variance_at(pass, cell->middle));
    return pass->estimate->middle[0] == 1 ? ht_minf(timing, bent) : timing;
}

/* Whether fewer than two cells are heard after it in its run. */
static bool is_near_end(const ht_path *path, int k)
{
    return !ht_follows(path, k + 1) || !path->at[k + 1].heard || !ht_follows(path, k + 2) ||
           !path->at[k + 2].heard;
}

static void find_margins(ht_pass *pass, const float *model)
{
    ht_path *path = &pass->path;
    const int rival = pass->estimate->modem->rival;
    unit_row row = {ht_signal_of(&pass->stores.modem[1]),
                    ht_signal_of(&pass->stores.likelihood[0]),
                    rival,
                    1 / (2 * unit_gain(pass->estimate)),
                    4,
                    4};
    int *ends = (int *)ht_signal_of(&pass->stores.modem[2]), count = 0;
    ht_fill(row.signs - rival, 0, rival);
    ht_fill(row.beyond - rival, 0, rival);
    for (int k = 0; k < path->count; k++) {
        for (int second = 0; second < 2 && path->at[k].heard && count < UNITS_MAX - 8; second++)
            count += measure_units(pass, model, &path->at[k], second, row.beyond + count,
                                   row.signs + count);
        ends[k] = count;
    }
    ht_fill(row.beyond + count, 0, rival);
    ht_fill(row.signs + count, 0, rival);
    for (int k = 0, from = 0; k < path->count; from = ends[k++]) {
        ht_decision *cell = &path->at[k];
        float least = weakest_pair(pass, &row, k, from, ends[k]);
        const bool is_last = is_near_end(path, k);
        least = is_last ? ht_minf(least, margin_at_end(pass, cell)) : least;
        /* What follows a last cycle is no click on it. In biphase it may be the cell's own half. */
        if (is_last && pass->estimate->middle[0] != 1)
            cell->residual = ht_minf(cell->residual, ht_square(cell->level / 6));
        cell->value = (cell->bit ? 1.0F : -1.0F) * ht_maxf(cell->level + least, cell->level / 100);
    }
    pass->variance_scale = 1.1F * row.squares / row.pairs;
}

/* A biphase level that is left standing sags through the middle, and the path may squeeze a 1 out
 * of that and run on into noise. The sag can make a 1 of a 0, but not the reverse. */
static void doubt_sag(ht_pass *pass)
{
    ht_path *path = &pass->path;
    for (int k = 0; k + 1 < path->count && pass->estimate->middle[0] == 1; k++) {
        ht_decision *cell = &path->at[k];
        const bool ends = is_near_end(path, k + 1);
        const bool squeezed = cell->length < 0.85F * cell->pace * pass->estimate->length[1];
        if (ends && cell->heard && cell->bit && squeezed && fabsf(cell[1].value) < cell->level / 10)
            cell->value = -cell->level / 100;
    }
}

static void observe(ht_pass *pass)
{
    float *model = ht_signal_of(&pass->stores.modem[0]);
    drive_cells(pass, 0, pass->path.count, false);
    ht_fill(model - HT_PAD, 0, pass->count + 2 * HT_PAD);
    ht_render(pass, &pass->estimate->equalised, 1, model);
    fit_cells(pass, model);
    ht_track_noise(pass);
    ht_track_gain(pass, 0.5F);
    find_margins(pass, model);
    doubt_sag(pass);
}

static const ht_modulation SQUARES = {.integrates = true,
                                      .zero = -1,
                                      .poorest_fit = 0.2F,
                                      .seed = ht_square_seed,
                                      .prior = prior,
                                      .find_events = find_events,
                                      .observe = observe,
                                      .drive = drive};

/* One cycle for each bit, high half first: short for a 1, and long for a 0. */
static const ht_node CYCLE_NODES[] = {{1, true, true}, {-1, false, true}, {-1, false, true}};
static const ht_arc CYCLE_ARCS[] = {
    {0, 1, false, HT_FIRST_PART, 1},
    {0, 2, true, HT_FIRST_PART, 1},
    {1, 0, false, HT_SECOND_PART, -1},
    {2, 0, true, HT_SECOND_PART, -1},
};

/* Biphase mark: the level flips at the start of each cell, and again in the middle of a 1. */
static const ht_node BIPHASE_NODES[] = {
    {1, true, true}, {-1, true, true}, {-1, false, true}, {1, false, true}};
static const ht_arc BIPHASE_ARCS[] = {
    {0, 1, false, HT_WHOLE_CELL, 1},  {0, 2, true, HT_FIRST_PART, 1},
    {1, 0, false, HT_WHOLE_CELL, -1}, {1, 3, true, HT_FIRST_PART, -1},
    {2, 0, true, HT_SECOND_PART, -1}, {3, 1, true, HT_SECOND_PART, 1},
};

/* Any code of whole cycles is good biphase, with its zeros in pairs. */
static bool has_paired_zeros(const ht_tally *bits)
{
    return bits->runs >= 16 && bits->odd_runs < bits->runs * 2 / 5;
}

#define SQUARE .modulation = &SQUARES, .slowest = 0.42F, .fastest = 2.35F

const ht_modem ht_model3_modem = {
    1,
    HT_MACHINE_MODEL3_1500,
    SQUARE,
    .graph = {CYCLE_NODES, CYCLE_ARCS, 3, 4, 2},
    .cell_s = {765e-6, 374e-6},
    .middle = {0.5F, 0.5F},
    .slack = 1.1F,
    .sibling = &ht_primo_modem,
    .rival = 1,
};

const ht_modem ht_cgenie_modem = {
    2,
    HT_MACHINE_CGENIE,
    SQUARE,
    .graph = {BIPHASE_NODES, BIPHASE_ARCS, 4, 6, 2},
    .cell_s = {915e-6, 935e-6},
    .middle = {1, 0.49F},
    .slack = 1.04F,
    .rival = 1,
    .is_alias = has_paired_zeros,
};

const ht_modem ht_primo_modem = {
    3,
    HT_MACHINE_PRIMO,
    SQUARE,
    .graph = {CYCLE_NODES, CYCLE_ARCS, 3, 4, 2},
    .cell_s = {1920e-6, 665e-6},
    .middle = {0.5F, 0.5F},
    .slack = 1.08F,
    .sibling = &ht_model3_modem,
    .rival = 3,
};
