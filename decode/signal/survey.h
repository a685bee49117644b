/* What one channel was like over time, a point for each frame. */
#ifndef HTTAPE_SURVEY_H
#define HTTAPE_SURVEY_H

#include <stdbool.h>

/* From this share of flat tops on, a recording is clipped. */
#define HT_CLIPPED_SHARE 0.004F

typedef struct {
    float peak, clipped; /* as in ht_frame */
    int cells;
    float speed_sum, snr_sum; /* over the cells; snr is the level in standard errors */
} ht_survey_point;

typedef struct {
    ht_survey_point *points;
    int count;
    double start_s, step_s;
} ht_survey;

/* Returns false when memory runs out. */
bool ht_survey_add(ht_survey *survey, ht_survey_point point);
void ht_survey_free(ht_survey *survey);

/* The index of the point at a time, or of the nearest one. There must be one. */
int ht_survey_index(const ht_survey *survey, double seconds);

/* The points between two times as one: the highest peak, the mean of `clipped`, and the sums. */
ht_survey_point ht_survey_between(const ht_survey *survey, double from_s, double to_s);

void ht_survey_scale_speed(ht_survey *survey, double from_s, double to_s, float factor);
void ht_survey_forget_cells(ht_survey *survey, double from_s, double to_s);

/* One cell's energy over the noise density; 0 without cells. */
double ht_survey_signal_db(const ht_survey_point *point);

#endif
