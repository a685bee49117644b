/* The report: one self-contained HTML page that shows a tape and its recording. */
#ifndef HTTAPE_REPORT_H
#define HTTAPE_REPORT_H

#include "decode/decode.h"

#include <stdio.h>

typedef struct {
    const ht_tape *tape;
    const ht_decoder *decoder; /* finished; NULL if the tape did not come from audio */
    /* One path for each take, in the order heard. They are read again for the waveforms; the page
     * does without those of "-", and of whatever else is no regular file. */
    const char *const *inputs;
    const char *const *replays; /* where their audio is read again, if that is elsewhere; or NULL */
    size_t input_count;
    const char *label; /* what to call the first input, if its path is that of a temporary copy */
    const ht_format_options *format; /* for the listings; may be NULL */
    const char *takes, *clips; /* as an earlier page had them, in place of the recording; or NULL */
} report_subject;

/* What stands before each part of the page's data. */
#define REPORT_TAKES ",\"takes\":["
#define REPORT_FILES "],\n\"files\":"
#define REPORT_CLIPS ",\n\"clips\":"

/* The caller flushes and closes `page`, and learns of a full disk from that. */
ht_result report_write(FILE *page, const report_subject *subject, ht_error *error);

#endif
