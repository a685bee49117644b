#include "decode/account.h"

#include "decode/judge/judge.h"
#include "formats/buffer.h"
#include "formats/foreign.h"

#include <math.h>
#include <stdlib.h>

enum {                 /* in points of the survey, three a second */
    LEADER_POINTS = 9, /* more than a leader's garbled start or an echo */
    TONE_POINTS = 2,
    DATA_POINTS = 3,
    COMB_POINTS = 14,
};

/* Sound is what stands this far over the quietest part, and within this of the loudest. */
static const double OVER_QUIET_DB = 12, UNDER_LOUD_DB = 30;
static const double STEADY_FROM_DB = 12;
static const double STEADY_SPEED = 0.02; /* a tune changes its pitch by more */
static const double NEXT_TO_FILE_S = 0.7;
static const double LOADER_WITHIN_S = 6;
static const double STEP_S = (double)HT_FRAME_SAMPLES / HT_WORKING_RATE_HZ;
static const float COMB_SHARE = 0.15F;

/* The maker with most votes between two times. One vote for no known computer is too little. */
static ht_maker elect(const ht_take *take, double from_s, double to_s)
{
    int votes[HT_MAKER_COUNT] = {0};
    for (const ht_survey *s = take->surveys; s < take->surveys + HT_MAX_CHANNELS; s++) {
        for (int i = s->count > 0 ? ht_survey_index(s, from_s) : 0;
             i < s->count && s->points[i].seconds < to_s; i++)
            votes[s->points[i].maker]++;
    }
    votes[HT_MAKER_NONE] = 0;
    votes[HT_MAKER_OTHER] -= votes[HT_MAKER_OTHER] == 1;
    ht_maker best = HT_MAKER_NONE;
    for (ht_maker maker = HT_MAKER_OURS; maker < HT_MAKER_COUNT; maker++)
        best = votes[maker] > votes[best] ? maker : best;
    return best;
}

bool ht_is_foreign(const ht_take *take, const ht_copy *copy)
{
    return !copy->proven && elect(take, copy->from_s, copy->to_s) > HT_MAKER_OURS;
}

/* A stretch of sound as it goes on, and the runs of points that it ends with. */
typedef struct {
    ht_stretch stretch;
    double speed;
    int cells;                 /* that a modem follows at one speed */
    int tone, data;            /* of a leader, and of broader sound as loud right after one */
    int comb;                  /* of steady sound with a clock in it */
    int points, broad, combed; /* all of the stretch's, and those that are broad or have a comb */
    int changes;               /* since the last steady point */
    float tone_power, tone_breadth; /* at its narrowest */
} listening;

/* However distorted, a file is a tone that turns into a steady rush, or pulses with their comb of
 * lines. Speech and music change too often for either. */
static void hear_point(listening *l, const ht_survey *survey, const ht_survey_point *point,
                       const ht_reading *reading)
{
    const ht_sound sound = ht_survey_sound(survey, point, true);
    const float power = point->traits.power, breadth = point->traits.breadth;
    const bool as_loud = power < 10 * l->tone_power && 8 * power > l->tone_power;
    l->points++;
    l->broad += sound == HT_SOUND_BROAD;
    l->changes = sound == HT_SOUND_CHANGING ? l->changes + 1 : 0;
    if (sound == HT_SOUND_TONE) {
        l->tone = as_loud ? l->tone + 1 : 1;
        l->tone_power = power;
        l->tone_breadth = l->tone > 1 ? fminf(l->tone_breadth, breadth) : breadth;
    } else if (l->changes > 2 || !as_loud) {
        l->tone = 0;
    }
    /* A room may narrow the rush, and a run of equal bytes is a tone again. */
    const bool is_rush =
        sound == HT_SOUND_BROAD || (sound == HT_SOUND_TONE && breadth > 2 * l->tone_breadth);
    l->data = l->tone >= TONE_POINTS ? l->data + is_rush : 0;
    const bool has_comb = sound != HT_SOUND_HISS && point->traits.lines > COMB_SHARE;
    l->comb = has_comb && l->changes < 2 ? l->comb + !l->changes : 0;
    l->combed += has_comb && !l->changes;
    const bool same_speed = fabs(reading->speed - l->speed) < STEADY_SPEED * l->speed;
    l->cells = reading->signal_db > STEADY_FROM_DB && same_speed ? l->cells + 1 : 0;
    l->speed = reading->speed;
    l->stretch.pulses |=
        l->cells >= LEADER_POINTS || l->data >= DATA_POINTS || l->comb >= COMB_POINTS;
    l->stretch.to_s = reading->seconds + STEP_S / 2;
}

static double sound_from_db(const ht_take *take)
{
    double quietest = 0, loudest = -INFINITY;
    ht_reading reading;
    for (size_t i = 0; ht_take_reading(take, i, &reading); i++) {
        quietest = fmin(quietest, reading.level_db);
        loudest = fmax(loudest, reading.level_db);
    }
    return fmax(fmin(quietest + OVER_QUIET_DB, loudest - 3), fmax(loudest - UNDER_LOUD_DB, -80));
}

/* What was heard as cells in speech or music has no speed to report. */
static void forget_cells(ht_take *take, double from_s, double to_s)
{
    for (int i = 0; i < HT_MAX_CHANNELS; i++)
        ht_survey_forget_cells(&take->surveys[i], from_s + 0.1, to_s - 0.1);
}

/* Signal that runs into a file is its leader, broken by a dropout or followed by the wrong modem.
 */
static void give_to_leader(ht_take *take, listening *l, ht_copy *copy)
{
    const int points = ht_clamp_int(l->cells > l->comb ? l->cells : l->comb, l->tone, INT32_MAX);
    if (points == 0 || l->stretch.to_s - l->stretch.from_s > 30)
        return;
    l->stretch.pulses = false;
    l->stretch.to_s = fmax(l->stretch.to_s - (points + 3) * STEP_S, l->stretch.from_s);
    forget_cells(take, l->stretch.to_s, copy->from_s);
    copy->from_s = fmin(copy->from_s, l->stretch.to_s);
}

/* `file_end_s` is that of the last file before it: a loader may have a code of its own. */
static bool add_stretch(ht_take *take, ht_stretch stretch, double file_end_s)
{
    static const char *const NAMES[HT_MAKER_COUNT] = {[HT_MAKER_OTHER] = HT_ANOTHER_COMPUTER,
                                                      [HT_MAKER_SPECTRUM] = HT_SPECTRUM,
                                                      [HT_MAKER_COMMODORE] = HT_COMMODORE,
                                                      [HT_MAKER_COCO] = HT_COCO,
                                                      [HT_MAKER_KANSAS] = HT_KANSAS};
    const ht_maker maker = elect(take, stretch.from_s, stretch.to_s);
    const bool is_loaders =
        maker == HT_MAKER_OTHER && stretch.from_s < file_end_s + LOADER_WITHIN_S;
    stretch.pulses |=
        maker > HT_MAKER_OURS || (maker == HT_MAKER_OURS && stretch.to_s - stretch.from_s > 1);
    if (!stretch.pulses)
        forget_cells(take, stretch.from_s, stretch.to_s);
    ht_noted *grown = ht_array_grow(take->stretches, take->stretch_count, sizeof *grown);
    if (!grown)
        return false;
    take->stretches = grown;
    take->stretches[take->stretch_count++] = (ht_noted){stretch, is_loaders ? NULL : NAMES[maker]};
    return true;
}

/* Whether a time lies in or next to a copy. `next` moves on with the times that are asked. */
static bool is_covered(const ht_copies *copies, int *next, double seconds)
{
    while (*next < copies->count && copies->at[*next].to_s + NEXT_TO_FILE_S < seconds)
        ++*next;
    return *next < copies->count && copies->at[*next].from_s - NEXT_TO_FILE_S < seconds;
}

static const ht_survey *loudest_survey(const ht_take *take, size_t index)
{
    const ht_survey *best = NULL;
    for (const ht_survey *s = take->surveys; s < take->surveys + HT_MAX_CHANNELS; s++) {
        if (index < (size_t)s->count &&
            (!best || s->points[index].traits.power > 2 * best->points[index].traits.power))
            best = s;
    }
    return best;
}

/* Whether cells without a start or a grammar are too doubtful to be any record's. */
static bool is_gibberish(const ht_take *take, const ht_copy *copy)
{
    ht_file *file =
        copy->headed || copy->kind != HT_KIND_UNKNOWN ? NULL : ht_judge(copy, take->tuning);
    size_t unsure = 0;
    for (size_t i = 0; file && i < file->total; i++)
        unsure += file->marks[i].state >= HT_BYTE_DOUBTFUL;
    const bool gibberish = file && unsure > file->total * 7 / 8;
    ht_file_destroy(file);
    return gibberish;
}

/* Returns how many were gibberish; `lost` gets their times. */
static int drop_false(const ht_take *take, ht_copies *copies, ht_stretch *lost)
{
    int count = 0;
    int kept = 0;
    for (int i = 0; i < copies->count; i++) {
        const ht_copy *copy = &copies->at[i];
        const bool foreign = ht_is_foreign(take, copy),
                   gibberish = !foreign && is_gibberish(take, copy);
        if (gibberish)
            lost[count++] = (ht_stretch){copy->from_s, copy->to_s, true};
        if (foreign || gibberish)
            ht_cells_free(&copies->at[i].cells);
        else
            copies->at[kept++] = copies->at[i];
    }
    copies->count = kept;
    return count;
}

static bool note_stretches(ht_take *take, ht_copies *copies)
{
    const double sound_db = sound_from_db(take);
    double file_end_s = -INFINITY;
    listening l = {.stretch.from_s = -1};
    int next = 0;
    for (size_t i = 0;; i++) {
        ht_reading reading;
        const bool more = ht_take_reading(take, i, &reading),
                   covered = more && is_covered(copies, &next, reading.seconds);
        if (more && !covered && reading.level_db > sound_db) {
            const ht_survey *survey = loudest_survey(take, i);
            l.stretch.from_s = l.stretch.from_s < 0 ? survey->points[i].seconds : l.stretch.from_s;
            hear_point(&l, survey, &survey->points[i], &reading);
            continue;
        }
        /* A short file is known by being nothing else from start to end. */
        l.stretch.pulses |=
            !covered && l.broad > 0 && l.combed > DATA_POINTS && l.combed >= l.points - 3;
        if (covered && l.stretch.pulses && l.data == 0)
            give_to_leader(take, &l, &copies->at[next]);
        if (l.stretch.from_s >= 0 && l.stretch.to_s > l.stretch.from_s &&
            !add_stretch(take, l.stretch, file_end_s))
            return false;
        if (!more)
            return true;
        file_end_s = covered ? copies->at[next].to_s : file_end_s;
        l = (listening){.stretch.from_s = -1};
    }
}

bool ht_account(ht_take *take, ht_copies *copies)
{
    ht_stretch *lost = calloc((size_t)copies->count + 1, sizeof *lost);
    const int count = lost ? drop_false(take, copies, lost) : 0;
    const bool noted = lost && note_stretches(take, copies);
    for (size_t i = 0; i < take->stretch_count; i++) {
        ht_stretch *stretch = &take->stretches[i].stretch;
        for (int k = 0; k < count; k++)
            stretch->pulses |= lost[k].from_s < stretch->to_s && stretch->from_s < lost[k].to_s;
    }
    free(lost);
    return noted;
}
