#include "decode/take.h"

#include "decode/judge/advice.h"
#include "decode/signal/condition.h"
#include "formats/buffer.h"

#include <math.h>
#include <stdlib.h>

enum {
    LOST_FROM_POINTS = 9
}; /* 3 s: more than a leader's garbled start or an echo */

/* Sound is what stands this far over the quietest part, and within this of the loudest. */
static const double OVER_QUIET_DB = 12;
static const double UNDER_LOUD_DB = 30;
static const double STEADY_FROM_DB = 12;
static const double STEADY_SPEED = 0.02; /* a tune changes its pitch by more */
static const double NEXT_TO_FILE_S = 0.7;
static const float LEVEL1_SLOWNESS = 3833.0F / 2009; /* the cells, in microseconds */

ht_file *ht_take_complete_file(const ht_take *take, const ht_copy *copy, ht_file *file)
{
    if (!file)
        return NULL;
    file->sample_rate_hz = take->rate_hz;
    if (ht_advise(file, &take->surveys[copy->channel], copy->complete))
        return file;
    ht_file_destroy(file);
    return NULL;
}

bool ht_take_reading(const ht_take *take, size_t index, ht_reading *reading)
{
    const ht_survey_point *best = NULL;
    float peak = 1e-6F;
    for (int i = 0; i < HT_MAX_CHANNELS; i++) {
        const ht_survey *survey = &take->surveys[i];
        if (index >= (size_t)survey->count)
            continue;
        const ht_survey_point *point = &survey->points[index];
        best = !best || point->snr_sum > best->snr_sum ? point : best;
        peak = ht_maxf(peak, point->traits.peak);
        reading->seconds = point->seconds + survey->step_s / 2;
    }
    if (!best)
        return false;
    /* A few cells that were heard in noise or music are no signal. */
    const bool pulses = best->cells >= 24;
    reading->level_db = 20 * log10f(peak);
    reading->speed = pulses ? best->speed_sum / (float)best->cells : 0;
    reading->signal_db = pulses ? ht_survey_signal_db(best) : 0;
    return true;
}

static double sound_from_db(const ht_take *take)
{
    double quietest = 0;
    double loudest = -INFINITY;
    ht_reading reading;
    for (size_t i = 0; ht_take_reading(take, i, &reading); i++) {
        quietest = fmin(quietest, reading.level_db);
        loudest = fmax(loudest, reading.level_db);
    }
    return fmax(fmin(quietest + OVER_QUIET_DB, loudest - 3), fmax(loudest - UNDER_LOUD_DB, -80));
}

/* What was heard as cells in speech or music has no speed to report. */
static void forget_cells(ht_take *take, ht_stretch stretch)
{
    for (int i = 0; i < HT_MAX_CHANNELS; i++)
        ht_survey_forget_cells(&take->surveys[i], stretch.from_s + 0.1, stretch.to_s - 0.1);
}

static bool add_stretch(ht_take *take, ht_stretch stretch)
{
    if (!stretch.pulses)
        forget_cells(take, stretch);
    ht_stretch *grown = ht_array_grow(take->stretches, take->stretch_count, sizeof *grown);
    if (!grown)
        return false;
    take->stretches = grown;
    take->stretches[take->stretch_count++] = stretch;
    return true;
}

/* Whether a time lies in or next to a copy. `next` moves on with the times that are asked. */
static bool is_covered(const ht_copies *copies, int *next, double seconds)
{
    while (*next < copies->count && copies->at[*next].to_s + NEXT_TO_FILE_S < seconds)
        ++*next;
    return *next < copies->count && copies->at[*next].from_s - NEXT_TO_FILE_S < seconds;
}

/* Pulses that run into a file are its leader, broken by a dropout or followed by the wrong modem.
 * `steady` counts the readings at the stretch's end that are so. */
static void give_to_leader(ht_take *take, ht_stretch *stretch, int steady, ht_copy *copy)
{
    const double step_s = (double)HT_FRAME_SAMPLES / HT_WORKING_RATE_HZ;
    stretch->pulses = false;
    if (steady == 0)
        return;
    stretch->to_s = fmax(stretch->to_s - (steady + 3) * step_s, stretch->from_s);
    forget_cells(take, (ht_stretch){stretch->to_s, copy->from_s, false});
    copy->from_s = fmin(copy->from_s, stretch->to_s);
}

/* One modem reads both pulse codes, and measures both against 500 baud. */
void ht_take_correct_speeds(ht_take *take, const ht_copies *copies)
{
    for (int c = 0; c < copies->count; c++) {
        const ht_copy *copy = &copies->at[c];
        for (int i = 0; i < HT_MAX_CHANNELS && copy->slow; i++)
            ht_survey_scale_speed(&take->surveys[i], copy->from_s, copy->to_s, LEVEL1_SLOWNESS);
    }
}

bool ht_take_find_stretches(ht_take *take, ht_copies *copies)
{
    const double sound_db = sound_from_db(take);
    const double half_step_s = 0.5 * HT_FRAME_SAMPLES / HT_WORKING_RATE_HZ;
    ht_stretch open = {.from_s = -1};
    int next = 0;
    int steady = 0;
    double speed = 0;
    for (size_t i = 0;; i++) {
        ht_reading reading;
        const bool more = ht_take_reading(take, i, &reading);
        if (more && reading.level_db > sound_db && !is_covered(copies, &next, reading.seconds)) {
            open.from_s = open.from_s < 0 ? fmax(reading.seconds - half_step_s, 0) : open.from_s;
            open.to_s = reading.seconds + half_step_s;
            const bool same_speed = fabs(reading.speed - speed) < STEADY_SPEED * speed;
            steady = reading.signal_db > STEADY_FROM_DB && same_speed ? steady + 1 : 0;
            speed = reading.speed;
            open.pulses |= steady >= LOST_FROM_POINTS;
            continue;
        }
        if (open.pulses && more && is_covered(copies, &next, reading.seconds))
            give_to_leader(take, &open, steady, &copies->at[next]);
        if (open.from_s >= 0 && open.to_s > open.from_s && !add_stretch(take, open))
            return false;
        if (!more)
            return true;
        open = (ht_stretch){.from_s = -1};
        steady = 0;
    }
}

void ht_take_free(ht_take *take)
{
    for (int i = 0; i < HT_MAX_CHANNELS; i++)
        ht_survey_free(&take->surveys[i]);
    free(take->stretches);
}
