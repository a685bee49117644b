#include "decode/judge/cause.h"

#include "decode/dsp/smooth.h"

#include <math.h>
#include <stdlib.h>

enum {
    NEAR_BYTES = 24,
    MOST_POINTS = 256,
    NEAR_CELLS = 40,
    CELLS_AT_A_CUT = 3,
};

static const float CLIPPED_PEAK = 0.5F, FAINT_PEAK = 0.01F;
static const float PLAIN_ECHO = 0.06F;
static const float BELT_SWING = 0.14F, STRETCHED_SPEED = 0.85F;
static const float SUPPRESSED = 6; /* in power */
static const double FADED_DB = 4;
static const double AT_THE_EDGE_S = 1;

typedef struct {
    const ht_copy *copy;
    const ht_survey *survey;
    float speed; /* the file's usual one */
    ht_diagnosis found;
} examination;

static void find_at(examination *e, ht_cause_kind kind, double seconds)
{
    ht_finding *finding = &e->found.of[kind];
    finding->found = true;
    if (finding->count < HT_ADVICE_PLACES)
        finding->seconds[finding->count] = seconds;
    finding->count++;
}

/* A belt that slips shakes the speed all along; a stretched spot is the exception. */
static void examine_speed(examination *e, int first, int last)
{
    float speeds[MOST_POINTS], swings[MOST_POINTS];
    int count = 0;
    for (int i = first; i <= last; i += (last - first) / MOST_POINTS + 1) {
        const ht_survey_point *point = &e->survey->points[i];
        if (point->cells < 24)
            continue;
        speeds[count] = point->speed_sum / (float)point->cells;
        swings[count] = (point->fastest - point->slowest) / speeds[count];
        count++;
    }
    e->speed = ht_quantile(speeds, count, 0.5F);
    e->found.of[HT_CAUSE_BELT].found = count > 2 && ht_quantile(swings, count, 0.4F) > BELT_SWING;
}

/* Noise suppression takes a steady leader for noise: it fades, and comes back with the data. */
static bool is_suppressed(const ht_survey *survey, int first)
{
    float start = 0, least = INFINITY;
    for (int i = ht_clamp_int(first - 16, 0, first); i < first; i++) {
        const float power = survey->points[i].traits.power;
        least = power > start || (i > 0 && power > 2 * survey->points[i - 1].traits.power)
                    ? power
                    : ht_minf(least, power);
        start = ht_maxf(start, power);
    }
    const float data = survey->points[ht_clamp_int(first + 1, 0, survey->count - 1)].traits.power;
    return first >= 3 && survey->points[first - 1].cells > 0 &&
           survey->points[first - 2].cells > 0 && SUPPRESSED * least < ht_minf(start, data) &&
           survey->points[first - 1].traits.power < 2 * least;
}

static int cell_at(const ht_copy *copy, double seconds)
{
    int low = 0;
    for (int high = copy->cells.count; low < high;) {
        const int middle = (low + high) / 2;
        if ((ht_copy_time_s(copy, copy->cells.at + middle) < seconds) != copy->backwards)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The tape takes the level with it, and keeps the time; a cut does the opposite. */
static ht_cause_kind cause_between(const examination *e, double from_s, double to_s)
{
    const ht_cells *cells = &e->copy->cells;
    const int from = ht_clamp_int(cell_at(e->copy, from_s) - NEAR_CELLS, 0, cells->count);
    const int to = ht_clamp_int(cell_at(e->copy, to_s) + NEAR_CELLS, from, cells->count);
    const double level_db = ht_cells_level_db(cells, from - 256, to + 256);
    bool seam = false, jumped = false;
    int faint = 0;
    for (const ht_cell *cell = cells->at + from; cell < cells->at + to; cell++) {
        const int off_beat = abs(cell->late + HT_LATE_UNIT / 2) % HT_LATE_UNIT - HT_LATE_UNIT / 2;
        seam |= cell->seam;
        faint += cell->erased || cell->notched || cell->level_db < level_db - FADED_DB;
        jumped |= cell->broken && abs(off_beat) > HT_LATE_UNIT / 6;
    }
    /* The cells at a cut are faint too, as part of each is gone. */
    const bool faded = faint > (jumped ? CELLS_AT_A_CUT : 0);
    const ht_survey_point near =
        ht_survey_between(e->survey, fmin(from_s, to_s), fmax(from_s, to_s));
    if (seam)
        return HT_CAUSE_BUFFERS;
    if (near.cells > 0 && near.slowest < STRETCHED_SPEED * e->speed &&
        near.slowest < 0.85F * near.speed_sum / (float)near.cells &&
        near.speed_sum < 0.97F * e->speed * (float)near.cells && !e->found.of[HT_CAUSE_BELT].found)
        return HT_CAUSE_STRETCHED;
    if (faded)
        return HT_CAUSE_FLAW;
    return jumped ? HT_CAUSE_SPLICE : near.transients > 0 ? HT_CAUSE_CLICKS : HT_CAUSE_COUNT;
}

static bool is_unsure(const ht_file *file, size_t at)
{
    return file->marks[at].state == HT_BYTE_MISSING || file->marks[at].state == HT_BYTE_DOUBTFUL;
}

/* Returns how many places there are. Under a cause that is everywhere, only holes have their own.
 */
static int examine_places(examination *e, const ht_file *file, bool everywhere)
{
    int places = 0;
    for (size_t from = file->fragment ? NEAR_BYTES : 0; from < file->total; from++) {
        if (!is_unsure(file, from))
            continue;
        size_t last = from, missing = 0;
        for (size_t i = from; i < file->total && i < last + NEAR_BYTES; i++) {
            last = is_unsure(file, i) ? i : last;
            missing += file->marks[i].state == HT_BYTE_MISSING;
        }
        const ht_cause_kind kind =
            cause_between(e, file->marks[from].seconds, file->marks[last].seconds);
        if (kind != HT_CAUSE_COUNT && (!everywhere || missing > 2))
            find_at(e, kind, file->marks[from].seconds);
        places++;
        from = last;
    }
    return places;
}

static void examine_ends(examination *e, const ht_file *file)
{
    const ht_survey *survey = e->survey;
    const bool at_start = file->from_s < survey->points->seconds + AT_THE_EDGE_S;
    const bool at_end =
        file->to_s > survey->points[survey->count - 1].seconds + survey->step_s - AT_THE_EDGE_S;
    if (file->fragment)
        find_at(e, at_start ? HT_CAUSE_LATE_START : HT_CAUSE_LOST_START, file->from_s);
    if (!e->copy->complete)
        find_at(e, at_end ? HT_CAUSE_EARLY_END : HT_CAUSE_LOST_END, file->to_s);
}

static bool has_any(const ht_diagnosis *found, int from, int to)
{
    while (from < to && !found->of[from].found)
        from++;
    return from < to;
}

static bool has_weak_bit(const ht_file *file)
{
    for (size_t bit = 0; bit < 8 * file->size; bit++) {
        if (abs(file->marks[bit / 8].llr[bit % 8]) < 12 * HT_NAT)
            return true;
    }
    return false;
}

static void examine_damage(examination *e, const ht_file *file, const ht_survey_point *all)
{
    ht_finding *of = e->found.of;
    const bool explained = has_any(&e->found, 0, HT_CAUSE_NOISE);
    const bool noisy = !explained && e->found.signal_db < HT_NOISY_DB;
    const int places = examine_places(e, file, explained || noisy);
    of[HT_CAUSE_NOISE].found = places > 0 && (noisy || (!has_any(&e->found, 0, HT_CAUSE_COUNT) &&
                                                        e->found.signal_db < 2 * HT_NOISY_DB - 10));
    of[HT_CAUSE_CLIPPED].found =
        places > 0 && all->traits.clipped > HT_CLIPPED_SHARE && all->traits.peak > CLIPPED_PEAK;
    of[HT_CAUSE_FAINT].found = places > 0 && all->traits.peak < FAINT_PEAK;
    /* A tape is seldom spliced twice within one file. */
    for (size_t i = 0; (of[HT_CAUSE_SPLICE].count > 1 || of[HT_CAUSE_BUFFERS].found) &&
                       of[HT_CAUSE_SPLICE].found && i < of[HT_CAUSE_SPLICE].count;
         i++)
        find_at(e, HT_CAUSE_BUFFERS, of[HT_CAUSE_SPLICE].seconds[i % HT_ADVICE_PLACES]);
    of[HT_CAUSE_SPLICE].found &= !of[HT_CAUSE_BUFFERS].found;
    examine_ends(e, file);
    if (has_any(&e->found, 0, HT_CAUSE_COUNT))
        return;
    /* With no place to blame, the file is either as it was written, or a flaw left no other trace.
     */
    of[has_weak_bit(file) ? HT_CAUSE_FLAW : HT_CAUSE_MALFORMED].found = true;
}

ht_diagnosis ht_diagnose(const ht_file *file, const ht_copy *copy, const ht_survey *survey)
{
    examination e = {.copy = copy, .survey = survey};
    const double start_s = file->marks[0].seconds, end_s = file->marks[file->total - 1].seconds;
    const double from_s = fmin(start_s, end_s), to_s = fmax(start_s, end_s);
    const int first = ht_survey_index(survey, from_s), last = ht_survey_index(survey, to_s);
    const ht_survey_point all = ht_survey_between(survey, from_s, to_s);
    const bool sound = ht_status_is_sound(ht_file_status(file));
    ht_finding *of = e.found.of;
    e.found.signal_db = ht_survey_signal_db(&all);
    examine_speed(&e, first, last);
    of[HT_CAUSE_ECHO].found = all.echo > PLAIN_ECHO;
    of[HT_CAUSE_UNDERNEATH].found = all.other > 0;
    of[HT_CAUSE_SUPPRESSION].found = !copy->backwards && is_suppressed(survey, first);
    if (!sound)
        examine_damage(&e, file, &all);
    const bool told = of[HT_CAUSE_BUFFERS].found;
    for (int i = first; i <= last && !told; i++) {
        if (survey->points[i].buffers > 0)
            find_at(&e, HT_CAUSE_BUFFERS, survey->points[i].seconds + survey->step_s / 2);
    }
    of[HT_CAUSE_BACKWARDS].found = copy->backwards;
    return e.found;
}
