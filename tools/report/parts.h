/* The parts of the JSON that the page's script reads. It is private to the page. */
#ifndef HTTAPE_REPORT_PARTS_H
#define HTTAPE_REPORT_PARTS_H

#include "tools/report/report.h"

/* What keeps the page of a 45-minute side under 5 MB. At 1500 baud, the bytes of such a side and
 * their states take another 1.1 MB. */
enum {
    REPORT_TEXT_BUDGET = 900000,        /* bytes of listings that people wrote */
    REPORT_DISASSEMBLY_BUDGET = 700000, /* bytes of disassemblies and dumps */
    REPORT_FINDINGS_BUDGET = 2000,      /* faults, and as many changes */
    REPORT_CLIP_BUDGET = 1400,          /* waveforms, of under 1000 bytes each */
};

/* Each writes one JSON value. */
void report_put_base64(FILE *page, const uint8_t *bytes, size_t size);
void report_put_files(FILE *page, const report_subject *subject);
void report_put_clips(FILE *page, const report_subject *subject);

/* Opens the input of a take again; NULL if it cannot be read a second time. */
ht_audio *report_reopen(const report_subject *subject, size_t take);
/* With the trailing bytes. */
size_t report_total_size(const ht_file *file);
/* The byte that holds the least sure bit; SIZE_MAX if the file did not come from audio. */
size_t report_weakest_byte(const ht_file *file);

#endif
