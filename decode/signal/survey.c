#include "decode/signal/survey.h"

#include "decode/dsp/vector.h"
#include "formats/buffer.h"

#include <math.h>
#include <stdlib.h>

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
    return ht_clamp_int((int)((seconds - survey->start_s) / survey->step_s), 0, survey->count - 1);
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
        all.peak = ht_maxf(all.peak, point->peak);
        all.clipped += point->clipped / (float)(last - first + 1);
        all.cells += point->cells;
        all.speed_sum += point->speed_sum;
        all.snr_sum += point->snr_sum;
    }
    return all;
}

void ht_survey_scale_speed(ht_survey *survey, double from_s, double to_s, float factor)
{
    if (survey->count == 0)
        return;
    for (int i = ht_survey_index(survey, from_s); i <= ht_survey_index(survey, to_s); i++)
        survey->points[i].speed_sum *= factor;
}

void ht_survey_forget_cells(ht_survey *survey, double from_s, double to_s)
{
    if (survey->count == 0)
        return;
    for (int i = ht_survey_index(survey, from_s); i <= ht_survey_index(survey, to_s); i++)
        survey->points[i] =
            (ht_survey_point){.peak = survey->points[i].peak, .clipped = survey->points[i].clipped};
}

double ht_survey_signal_db(const ht_survey_point *point)
{
    const double snr = point->cells > 0 ? point->snr_sum / (float)point->cells : 0;
    return snr > 0 ? 10 * log10(snr * snr / 2) : 0;
}
