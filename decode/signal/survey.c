#include "decode/signal/survey.h"

#include "decode/dsp/vector.h"
#include "formats/buffer.h"

#include <math.h>
#include <stdlib.h>

static const float TONE_BREADTH = 0.09F, HISS_BREADTH = 0.9F;
static const float STEADY_LIKENESS = 0.85F, STEADY_RANGE = 2;
/* In a room, the least wow changes the whole spectrum, and moves a tone on and off resonances. */
static const float ROOM_LIKENESS = 0.74F, ROOM_TONE_RANGE = 4, PURE_LINES = 0.95F;

bool ht_survey_add(ht_survey *survey, ht_survey_point point)
{
    ht_survey_point *grown = ht_array_grow(survey->points, (size_t)survey->count, sizeof *grown);
    if (!grown)
        return false;
    survey->points = grown;
    survey->points[survey->count++] = point;
    return true;
}

void ht_survey_free(ht_survey *survey)
{
    free(survey->points);
    *survey = (ht_survey){0};
}

int ht_survey_index(const ht_survey *survey, double seconds)
{
    int low = 0;
    for (int high = survey->count - 1; low < high;) {
        const int middle = (low + high + 1) / 2;
        if (survey->points[middle].seconds <= seconds)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

ht_sound ht_survey_sound(const ht_survey *survey, const ht_survey_point *point, bool in_room)
{
    const ht_frame_traits *now = &point->traits,
                          *before = &point[point > survey->points ? -1 : 0].traits;
    if (now->breadth > HISS_BREADTH)
        return HT_SOUND_HISS;
    const float range = in_room && now->lines > PURE_LINES ? ROOM_TONE_RANGE : STEADY_RANGE;
    if (now->likeness < (in_room ? ROOM_LIKENESS : STEADY_LIKENESS) ||
        now->power > range * before->power || before->power > range * now->power)
        return HT_SOUND_CHANGING;
    return now->breadth < TONE_BREADTH ? HT_SOUND_TONE : HT_SOUND_BROAD;
}

static void add_cells(ht_survey_point *all, const ht_survey_point *point)
{
    const bool is_first = all->cells == 0;
    all->slowest = is_first ? point->slowest : ht_minf(all->slowest, point->slowest);
    all->faintest = is_first ? point->faintest : ht_minf(all->faintest, point->faintest);
    all->fastest = ht_maxf(all->fastest, point->fastest);
    all->cells += point->cells;
    all->speed_sum += point->speed_sum;
    all->snr_sum += point->snr_sum;
    all->level += point->level;
    all->jitter += point->jitter;
}

ht_survey_point ht_survey_between(const ht_survey *survey, double from_s, double to_s)
{
    ht_survey_point all = {0};
    if (survey->count == 0)
        return all;
    const int first = ht_survey_index(survey, from_s);
    const int last = ht_survey_index(survey, to_s);
    for (int i = first; i <= last; i++) {
        const ht_survey_point *point = &survey->points[i];
        all.traits.peak = ht_maxf(all.traits.peak, point->traits.peak);
        all.traits.clipped += point->traits.clipped / (float)(last - first + 1);
        all.buffers = (uint8_t)ht_clamp_int(all.buffers + point->buffers, 0, UINT8_MAX);
        all.transients = (uint8_t)ht_clamp_int(all.transients + point->transients, 0, UINT8_MAX);
        all.echo = ht_maxf(all.echo, point->echo);
        all.other = ht_maxf(all.other, point->other);
        if (point->cells > 0)
            add_cells(&all, point);
    }
    return all;
}

void ht_survey_scale_speed(ht_survey *survey, double from_s, double to_s, float factor)
{
    if (survey->count == 0)
        return;
    for (int i = ht_survey_index(survey, from_s); i <= ht_survey_index(survey, to_s); i++) {
        survey->points[i].speed_sum *= factor;
        survey->points[i].slowest *= factor;
        survey->points[i].fastest *= factor;
    }
}

void ht_survey_forget_cells(ht_survey *survey, double from_s, double to_s)
{
    if (survey->count == 0)
        return;
    for (int i = ht_survey_index(survey, from_s); i <= ht_survey_index(survey, to_s); i++) {
        ht_survey_point *point = &survey->points[i];
        *point = (ht_survey_point){
            .seconds = point->seconds, .traits = point->traits, .maker = point->maker};
    }
}

double ht_survey_signal_db(const ht_survey_point *point)
{
    const double snr = point->cells > 0 ? point->snr_sum / (float)point->cells : 0;
    return snr > 0 ? 10 * log10(snr * snr / 2) : 0;
}
