/* What went wrong with a recording, from what the models fitted to it. */
#ifndef HTTAPE_JUDGE_CAUSE_H
#define HTTAPE_JUDGE_CAUSE_H

#include "decode/cells/copy.h"
#include "decode/signal/survey.h"

#define HT_NOISY_DB 17.5

typedef enum {
    HT_CAUSE_CLIPPED,
    HT_CAUSE_FAINT,
    HT_CAUSE_SUPPRESSION,
    HT_CAUSE_ECHO,
    HT_CAUSE_UNDERNEATH,
    HT_CAUSE_BELT,
    HT_CAUSE_NOISE,
    HT_CAUSE_BUFFERS,
    HT_CAUSE_SPLICE,
    HT_CAUSE_STRETCHED,
    HT_CAUSE_FLAW,
    HT_CAUSE_CLICKS,
    HT_CAUSE_LATE_START,
    HT_CAUSE_LOST_START,
    HT_CAUSE_EARLY_END,
    HT_CAUSE_LOST_END,
    HT_CAUSE_BACKWARDS,
    HT_CAUSE_MALFORMED,
    HT_CAUSE_COUNT,
} ht_cause_kind;

typedef struct {
    bool found;
    size_t count; /* of places, of which the first few are kept; 0 if it is everywhere */
    double seconds[HT_ADVICE_PLACES];
} ht_finding;

typedef struct {
    ht_finding of[HT_CAUSE_COUNT];
    double signal_db;
} ht_diagnosis;

/* `survey` is that of the copy's channel. Of a sound file, it finds only what was wrong with the
 * transfer, which the next tape should be spared. */
ht_diagnosis ht_diagnose(const ht_file *file, const ht_copy *copy, const ht_survey *survey);

#endif
