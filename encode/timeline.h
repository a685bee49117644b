/* The plan of a master: leaders, bytes, pauses and gaps in order of time, and a cursor that walks
 * along it and gives the edges. It points into the tape, and holds no samples. */
#ifndef HTTAPE_TIMELINE_H
#define HTTAPE_TIMELINE_H

#include "encode/waveform.h"

typedef enum {
    HT_RUN_SILENCE,
    HT_RUN_LEADER, /* `value`, `count` times */
    HT_RUN_BYTES,
    HT_RUN_PAUSE,
    HT_RUN_END,
} ht_run_kind;

typedef struct {
    ht_run_kind kind;
    uint8_t value;
    const ht_waveform *wave;
    const uint8_t *bytes;
    size_t count;    /* of steps: a byte each, or 1 for the kinds that have none */
    double length_s; /* of a silence or a pause */
    double from_s;   /* set by the timeline, as is the level before the run */
    int level;
} ht_run;

typedef struct {
    double from_s, sync_s, to_s;
} ht_extent;

typedef struct {
    ht_run *runs;
    size_t run_count;
    ht_extent *spans; /* one for each file */
    double tone_from_s, tone_to_s;
    ht_pen pen; /* at the end of the last run */
    bool failed;
} ht_timeline;

/* `timeline` starts zeroed, and needs ht_timeline_free after a failure too. */
ht_result ht_timeline_plan(ht_timeline *timeline, const ht_tape *tape,
                           const ht_master_options *options, ht_error *error);
void ht_timeline_free(ht_timeline *timeline);

typedef struct {
    size_t run, step;
    ht_pen pen;
} ht_cursor;

/* A cursor at the start of the run that holds `seconds`. */
ht_cursor ht_cursor_at(const ht_timeline *timeline, double seconds);
/* Leaves the edges of the next step in the pen. Returns false at the end. */
bool ht_cursor_step(ht_cursor *cursor, const ht_timeline *timeline);

#endif
