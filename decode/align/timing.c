#include "decode/align/timing.h"

#include "decode/dsp/smooth.h"

#include <math.h>
#include <stdlib.h>

enum {
    LONGEST_HOLE_S = 10,
    FOLDED_BYTES = 12,
    MOST_FOLDS = 64,
    SAMPLED = 4096, /* steps are enough to measure the spread */
};

static const float CUTS_HIDE = 0.25F;     /* as often as specks: few have just the right length */
static const float LEAST_SPREAD = 0.008F; /* of a cell */
static const float GAP_FROM = 0.45F;      /* cells */
static const float ODD_FROM = 8;          /* standard errors */
static const float WOW = 0.012F;          /* what time may be off by, across a hole */
static const float FADED_DB = 3.5F, FADED_ODDS = 30;
static const float STRAY = 0.03F;  /* the level that is held in a pause passes for a cell */
static const float SPOILED = 0.4F; /* the chance that a cell is wrong if a flaw starts in it */

static const ht_cell *cell_of(const ht_timing *t, int k)
{
    return &t->cells->at[t->steps[k].cell];
}

/* The cells that fit into the silence before one, by the clock. */
static float late_by_time(const ht_timing *t, int at)
{
    const double pace_s = ht_cells_pace_s(t->cells, at - 128, at + 128);
    return (float)(fmin(ht_cell_step_s(t->cells->at + at), LONGEST_HOLE_S) / pace_s) - 1;
}

/* Writers pause after the sync byte, and noise in a pause can pass for a cell that says nothing. */
static bool is_ghost(const ht_timing *t, int at)
{
    const ht_cell *cells = t->cells->at;
    return at == 0 && t->cells->count > 1 && cells[0].blank && abs(cells[0].llr) < 3 * HT_NAT &&
           abs(cells[1].llr) > 16 * HT_NAT;
}

static void list_steps(ht_timing *t)
{
    for (int at = 0, erased = 0; at < t->cells->count; at++) {
        const ht_cell *cell = &t->cells->at[at];
        if (cell->erased || is_ghost(t, at)) {
            erased++;
            continue;
        }
        const bool is_long = cell->late > 16 * HT_LATE_UNIT && at > 0 && !erased;
        const float late =
            is_long ? late_by_time(t, at) : (float)erased + (float)cell->late / HT_LATE_UNIT;
        t->steps[t->count++] = (ht_step){.cell = at, .late = late};
        erased = 0;
    }
}

/* A deck shifts each edge or pulse by what lies around it, and that is no rhythm. */
static void remove_pattern_shift(ht_timing *t)
{
    enum {
        PATTERNS = 8,
        EACH = 128
    };
    float late[PATTERNS][EACH], shift[PATTERNS];
    int counts[PATTERNS] = {0};
    for (int turn = 0; turn < 2; turn++) {
        uint32_t bits = 0;
        for (int k = 0, next = 0; k < t->count; k++) {
            bits = bits << 1 | (cell_of(t, k)->llr > 0);
            const unsigned pattern = bits % PATTERNS;
            if (turn)
                t->steps[k].late -= shift[pattern];
            if (turn || k < next)
                continue;
            /* Where bytes repeat, a pattern is tied to the gap after them. */
            const bool repeats = ((bits ^ bits >> t->stride) & 0x1FF) == 0;
            if (counts[pattern] < EACH && !repeats && k % t->stride != t->late_phase)
                late[pattern][counts[pattern]++] = t->steps[k].late;
            next = k + t->count / 2048 * 6 + 1;
        }
        for (int i = 0; i < PATTERNS && !turn; i++)
            shift[i] = counts[i] >= 8
                           ? ht_clamp(ht_quantile(late[i], counts[i], 0.42F), -0.15F, 0.15F)
                           : 0;
    }
}

/* Folds a few bytes' steps: by how much the latest phase is later than the rest, and than the next
 * latest. */
static void fold(const ht_step *steps, int stride, float *gap, float *lead)
{
    float late[HT_PHASES_MAX] = {0}, total = 0, first = -1, second = -1;
    for (int k = 0; k < FOLDED_BYTES * stride; k++)
        late[k % stride] += fabsf(steps[k].late) < 0.3F ? steps[k].late / FOLDED_BYTES : 0;
    for (int phase = 0; phase < stride; phase++) {
        total += late[phase];
        second = ht_maxf(second, ht_minf(first, late[phase]));
        first = ht_maxf(first, late[phase]);
    }
    *gap = first - (total - first) / (float)(stride - 1);
    *lead = first - second;
}

/* The `k`th of `count` steps from all over the file. Runs of whole bytes hold each phase equally
 * often; every so-manieth step could be always the one with the gap. */
static float sampled_late(const ht_timing *t, int k, int count)
{
    const int start = k - k % t->stride;
    return t->steps[(int64_t)start * t->count / count + k % t->stride].late;
}

/* A true gap follows every byte. Data that repeats can mimic one, but only here and there. */
static void measure_rhythm(ht_timing *t, const ht_tuning *tuning)
{
    const int span = FOLDED_BYTES * t->stride, folds = ht_clamp_int(t->count / span, 0, MOST_FOLDS);
    const int count = ht_clamp_int(t->count, 0, SAMPLED);
    float sizes[SAMPLED], gaps[MOST_FOLDS], leads[MOST_FOLDS];
    for (int k = 0; k < count; k++)
        sizes[k] = fabsf(sampled_late(t, k, count));
    t->spread = ht_maxf(ht_quantile(sizes, count, 0.6F) / 0.9F,
                        t->even ? LEAST_SPREAD : 2.5F * LEAST_SPREAD);
    for (int k = 0; k < count;
         k++) /* no gap makes a cell early, so this side shows how it shakes */
        sizes[k] = -sampled_late(t, k, count);
    t->spread = ht_maxf(t->spread, ht_minf(ht_quantile(sizes, count, 0.975F) / 2.3F, 0.1F));
    for (int i = 0; i < folds; i++)
        fold(t->steps + i * (t->count / folds), t->stride, gaps + i, leads + i);
    const float gap = ht_quantile(gaps, folds, 0.5F);
    t->gap = folds > 0 && ht_quantile(leads, folds, 0.25F) > 0.4F * gap && gap > t->spread
                 ? tuning->rhythm * gap
                 : 0;
}

/* A pulse that was only timed badly makes one step long and the next one short. */
static float lasting_lateness(const ht_timing *t, int k)
{
    const float late = t->steps[k].late;
    float least = late;
    for (int other = k - 1; other <= k + 1 && fabsf(late) < GAP_FROM; other += 2) {
        const float sum = other >= 0 && other < t->count ? late + t->steps[other].late : late;
        least = fabsf(sum) < fabsf(least) ? sum : least;
    }
    return least;
}

/* A writer stops and starts at full level; a dropout fades out or in. */
static bool fades_at(const ht_timing *t, int k)
{
    const int after = t->steps[k].cell, before = k > 0 ? t->steps[k - 1].cell + 1 : 0;
    const double around = fmin(ht_cells_level_db(t->cells, before - 40, before - 8),
                               ht_cells_level_db(t->cells, after + 8, after + 40));
    return k > 0 && fmin(ht_cells_level_db(t->cells, before - 2 - t->droops, before - t->droops),
                         ht_cells_level_db(t->cells, after, after + 2)) < around - FADED_DB;
}

static void find_fades(ht_timing *t)
{
    for (int k = 0; k < t->count; k++) {
        const float late = t->steps[k].late;
        t->steps[k].faded =
            (fabsf(late) > ht_minf(GAP_FROM / 2, ODD_FROM * t->spread)) && fades_at(t, k);
    }
}

/* What has happened once on a tape is likely to happen again. */
static void count_mishaps(ht_timing *t, const ht_tuning *tuning)
{
    float joints = 0, gaps = 0, pauses = 0, wiped = 0, notched = 0;
    for (int k = 1; k < t->count; k++) {
        const ht_cell *cell = cell_of(t, k);
        const float late = t->steps[k].late;
        notched += (float)cell->notched;
        wiped += (float)cell->wiped;
        if (fabsf(late) < ODD_FROM * t->spread)
            continue;
        const bool may_pause =
            late > GAP_FROM && (late > 2.5F || k % t->stride == 0) && !t->steps[k].faded;
        pauses += (float)may_pause;
        gaps += (float)(late > GAP_FROM && !may_pause);
        joints += (float)(lasting_lateness(t, k) < -ODD_FROM * t->spread);
    }
    const float cells = (float)t->count + 1000;
    const float room = (float)ht_cells_pace_s(t->cells, 0, 512) / 0.002F; /* for a speck to hide */
    t->joint = tuning->joint + joints / cells;
    t->hole = tuning->hole + gaps / 2 / cells;
    t->pause = tuning->pause + (pauses + gaps / 2) / cells * (float)t->stride;
    t->hidden_by_flaw = tuning->hidden_speck * (t->even ? room * room : CUTS_HIDE) / cells;
    t->hidden = t->even ? t->hidden_by_flaw * (wiped + (notched > 0 ? 0.3F : 0)) : 0;
}

/* Student's t, with 9 degrees of freedom. */
static float on_time(float late, float spread)
{
    const float base = 1 / (1 + late * late / (9 * spread * spread));
    return 0.39F / spread * ht_square(ht_square(base)) * base;
}

/* Where the speed shakes, the steps around show it. */
static float spread_at(const ht_timing *t, int k)
{
    float sizes[4];
    for (int i = 0; i < 4; i++)
        sizes[i] = fabsf(t->steps[ht_clamp_int(k + (i < 2 ? i - 3 : i), 0, t->count - 1)].late);
    const float second = ht_minf(ht_maxf(ht_minf(sizes[0], sizes[1]), ht_minf(sizes[2], sizes[3])),
                                 ht_minf(ht_maxf(sizes[0], sizes[1]), ht_maxf(sizes[2], sizes[3])));
    return ht_clamp(2 * second, t->spread, 0.15F + t->spread);
}

/* Any length is as likely as twice that, from a twentieth of a cell on. */
static float any_length(float cells)
{
    return 0.1F / ht_maxf(fabsf(cells), 0.05F);
}

static float pause_weight(const ht_timing *t, int k)
{
    const float late = t->steps[k].late, chance = k == 0 ? 0.3F : t->pause;
    if (late <= 0)
        return 0;
    return chance * any_length(late) / (late > GAP_FROM && t->steps[k].faded ? FADED_ODDS : 1);
}

static void weigh_steps(ht_timing *t)
{
    t->traceless = t->joint * any_length(2);
    const float gap_spread = sqrtf(ht_square(t->spread) + ht_square(t->gap / 4));
    for (int k = 0; k < t->count; k++) {
        ht_step *step = &t->steps[k];
        const bool is_usual = step->late > -3 * t->spread && step->late < t->gap + 3 * t->spread;
        const float spread = is_usual ? t->spread : spread_at(t, k);
        const float late = is_usual ? step->late : lasting_lateness(t, k);
        step->inside = on_time(late, spread);
        const float gapped = on_time(step->late - t->gap, ht_maxf(spread, gap_spread));
        const float odd = is_usual ? 0 : ht_maxf(on_time(late - t->gap, spread), step->inside);
        step->between = (t->gap > 0 ? ht_maxf(gapped, odd) : step->inside) + pause_weight(t, k);
        const ht_cell *cell = cell_of(t, k);
        step->quiet = is_usual && step->inside + step->between > 0.5F && !cell->seam &&
                      (t->even || abs(cell->llr) > 16 * HT_NAT);
    }
}

bool ht_timing_measure(ht_timing *timing, const ht_cells *cells, ht_machine machine,
                       const ht_tuning *tuning)
{
    const ht_signal signal = ht_machine_get(machine)->signal;
    *timing = (ht_timing){.cells = cells,
                          .stride = ht_stride(machine),
                          .even = signal != HT_SIGNAL_1500 && signal != HT_SIGNAL_PRIMO,
                          .droops = signal == HT_SIGNAL_CGENIE,
                          .late_phase = signal == HT_SIGNAL_1500,
                          .steps = malloc(((size_t)cells->count + 1) * sizeof(ht_step))};
    if (!timing->steps)
        return false;
    list_steps(timing);
    remove_pattern_shift(timing);
    measure_rhythm(timing, tuning);
    find_fades(timing);
    count_mishaps(timing, tuning);
    weigh_steps(timing);
    return true;
}

bool ht_step_is_plain(const ht_timing *timing, int k)
{
    const ht_step *step = &timing->steps[k];
    return step->late < GAP_FROM && step->inside + step->between > 0.5F &&
           !cell_of(timing, k)->seam;
}

bool ht_step_is_small_flaw(const ht_timing *timing, int k, int slip)
{
    const ht_timing *t = timing;
    const float late = t->steps[k].late;
    if (t->even)
        return k > 0 && slip == 1 && fabsf(late - 1) < 3 * t->spread + t->gap;
    const bool breaks = slip > 0 || (cell_of(t, k)->broken && fabsf(late) >= ODD_FROM * t->spread);
    return breaks && k > 2 && k + 4 < t->count && late < 2.5F && !t->steps[k].faded;
}

int ht_swapped_run_start(const ht_timing *timing, int k)
{
    if (!timing->even || fabsf(timing->steps[k].late - 0.5F) > GAP_FROM / 2)
        return -1;
    for (int at = k - 1; at > 0 && cell_of(timing, at)->llr > 0; at--)
        if (!timing->steps[at].quiet || !timing->steps[at - 1].quiet)
            return timing->steps[at].quiet ? at - 1 : at;
    return -1;
}

/* Where cells differ in length, a misread one is read as two, or two as one. */
static float miscounted(const ht_timing *t, int k)
{
    return t->even ? 0 : ht_error_chance(cell_of(t, k)->llr) * t->steps[k].inside / 4;
}

float ht_plain_slip(const ht_timing *timing, int k)
{
    return timing->traceless + miscounted(timing, k) / 2;
}

static float hole_weight(const ht_timing *t, int k, int slip)
{
    const bool seam = cell_of(t, k)->seam && t->steps[k].cell > 0;
    const float late = seam ? late_by_time(t, t->steps[k].cell) : t->steps[k].late;
    if (slip < 1 || late < (seam ? 0 : GAP_FROM / 2))
        return 0;
    const float spread = 2 * t->spread + t->gap / 2 + WOW * late +
                         (t->even ? 0 : 0.2F * late + 0.25F * sqrtf(late + 1));
    const float chance =
        seam ? 1 : t->hole * any_length(late) * (t->steps[k].faded ? FADED_ODDS : 1);
    return chance * on_time(late - (float)slip, spread);
}

float ht_step_weight(const ht_timing *timing, int k, int phase, int slip, float *harm)
{
    const ht_timing *t = timing;
    const ht_step *step = &t->steps[k];
    const float cut = (float)slip - step->late;
    /* A joint makes no long silence, unless one is put in as well. */
    const float silence = step->late > 2 ? any_length(step->late) / any_length(2) : 1;
    const float joint = t->joint * any_length(cut) * (cut > 0 ? 1 : 0.3F) * silence;
    const float hole = hole_weight(t, k, slip);
    float weight = joint + hole;
    if (harm)
        *harm = joint * ht_minf(3 * fabsf(cut), SPOILED) + hole * SPOILED;
    if (slip == 0)
        weight += phase == t->late_phase ? step->between : step->inside;
    else if (abs(slip) <= 2)
        weight += miscounted(t, k);
    /* A start bit that is drawn out for a pause may be heard as one cell, as none or as two. */
    if (step->late > GAP_FROM && phase == 0 && slip >= 0 && slip <= t->late_phase && t->late_phase)
        weight += pause_weight(t, k);
    if (step->late > GAP_FROM && slip == -1 && !cell_of(t, k)->blank && phase >= 1 &&
        phase <= 1 + t->late_phase)
        weight += STRAY * pause_weight(t, k);
    return weight;
}

float ht_shift_weight(const ht_timing *timing, int k, int phase, int shift, int *likeliest)
{
    const int stride = timing->stride;
    const ht_step *step = &timing->steps[k];
    const bool seam = cell_of(timing, k)->seam && step->cell > 0;
    const int by_time = (int)(seam ? late_by_time(timing, step->cell) : step->late) / stride;
    float total = 0, most = -1;
    for (int bytes = -2; bytes <= by_time + 2;
         bytes = bytes == 1 && by_time > 4 ? by_time - 2 : bytes + 1) {
        const int slip = shift + bytes * stride;
        const float weight = ht_step_weight(timing, k, phase, slip, NULL);
        total += weight;
        if (weight > most && likeliest)
            *likeliest = slip;
        most = ht_maxf(most, weight);
    }
    return total;
}
