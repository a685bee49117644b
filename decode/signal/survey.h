/* What one channel was like over time, a point for each frame. */
#ifndef HTTAPE_SIGNAL_SURVEY_H
#define HTTAPE_SIGNAL_SURVEY_H

#include "decode/signal/condition.h"

#include <stdbool.h>
#include <stdint.h>

/* From this share of flat tops on, a recording is clipped. */
#define HT_CLIPPED_SHARE 0.004F

/* Whose data a two-level signal looks like. */
typedef enum {
    HT_MAKER_NONE, /* it is no such signal */
    HT_MAKER_OURS,
    HT_MAKER_OTHER,
    HT_MAKER_SPECTRUM,
    HT_MAKER_COMMODORE,
    HT_MAKER_COCO,
    HT_MAKER_KANSAS,
    HT_MAKER_COUNT,
} ht_maker;

typedef struct {
    double seconds; /* at which it starts */
    ht_frame_traits traits;
    uint8_t maker;               /* an ht_maker, where the receiver looked */
    uint8_t buffers, transients; /* that were taken out */
    int cells;
    float speed_sum, snr_sum; /* over the cells; snr is the level in standard errors */
    float slowest, fastest;   /* of their speeds, over a few cells */
    float level, faintest;    /* their gain: the sum, and the least over a few cells */
    float jitter;             /* the sum of their steps' errors, in cells */
    float echo, other;        /* the energy that was taken out, against the signal's */
} ht_survey_point;

typedef struct {
    ht_survey_point *points;
    int count;
    double step_s;
} ht_survey;

/* Returns false when memory runs out. */
bool ht_survey_add(ht_survey *survey, ht_survey_point point);
void ht_survey_free(ht_survey *survey);

/* The index of the point at a time, or of the nearest one. There must be one. */
int ht_survey_index(const ht_survey *survey, double seconds);

typedef enum {
    HT_SOUND_CHANGING, /* speech, most music, or the start of something */
    HT_SOUND_TONE,     /* steady and narrow, as a leader is */
    HT_SOUND_BROAD,    /* steady and broad, as data is */
    HT_SOUND_HISS,
} ht_sound;

/* What a point sounds like, by its spectrum and the one before. In a room, less of a likeness
 * counts as steady. */
ht_sound ht_survey_sound(const ht_survey *survey, const ht_survey_point *point, bool in_room);

/* The points between two times as one: the sums, the extremes, and the mean of `clipped`. */
ht_survey_point ht_survey_between(const ht_survey *survey, double from_s, double to_s);

void ht_survey_scale_speed(ht_survey *survey, double from_s, double to_s, float factor);
void ht_survey_forget_cells(ht_survey *survey, double from_s, double to_s);

/* One cell's energy over the noise density; 0 without cells. */
double ht_survey_signal_db(const ht_survey_point *point);

#endif
