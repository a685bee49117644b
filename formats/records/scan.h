/* What the parsers of the different records share. */
#ifndef HTTAPE_RECORDS_SCAN_H
#define HTTAPE_RECORDS_SCAN_H

#include "formats/buffer.h"
#include "formats/machine.h"
#include "formats/model.h"
#include "formats/names.h"

typedef struct {
    const uint8_t *bytes;
    size_t size;
    const ht_mark *marks; /* or NULL */
    const ht_machine_info *machine;
    ht_file *file;   /* takes the findings; NULL while a record is only being recognised */
    bool proof_only; /* recognising need not look for traces */
    bool failed;     /* memory ran out */
} ht_scan;

/* How well bytes fit a kind of record. */
typedef enum {
    HT_MATCH_NONE,
    HT_MATCH_TRACES, /* it would have to be damaged */
    HT_MATCH_FORM,   /* it opens as one, or has the form of one */
    HT_MATCH_PROOF,  /* a checksum or link holds as well */
} ht_match;

/* How far into a record its parts are sought, when its header fits no kind: two blocks or lines. */
enum {
    HT_TRACE_BYTES = 600
};

ht_match ht_system_match(const ht_scan *scan);
ht_match ht_basic_match(const ht_scan *scan);
ht_match ht_edtasm_match(const ht_scan *scan);
ht_match ht_data_match(const ht_scan *scan);
ht_match ht_level1_match(const ht_scan *scan);

void ht_system_parse(ht_scan *scan);
void ht_basic_parse(ht_scan *scan);
void ht_edtasm_parse(ht_scan *scan);
void ht_data_parse(ht_scan *scan);
void ht_level1_parse(ht_scan *scan);
void ht_primo_parse(ht_scan *scan);

/* How many of the first bytes unbroken checksums vouch for. */
size_t ht_system_proven(const ht_scan *scan);
size_t ht_level1_proven(const ht_scan *scan);

/* Whether any of these bytes is marked missing. */
bool ht_scan_missing(const ht_scan *scan, size_t offset, size_t size);
/* Whether the byte is there, and is `byte`. */
bool ht_scan_is(const ht_scan *scan, size_t offset, uint8_t byte);
bool ht_scan_printable(const ht_scan *scan, size_t offset, size_t size);
/* The size without closing zeros, which may be padding or the next leader. */
size_t ht_scan_unpadded(const ht_scan *scan);
/* Where a search for traces ends. A hole at the start does not count. */
size_t ht_scan_trace_limit(const ht_scan *scan);

void ht_scan_name(ht_scan *scan, size_t offset, size_t size);
void ht_scan_part(ht_scan *scan, size_t offset, size_t size, unsigned number, bool sound);
void ht_scan_end(ht_scan *scan, size_t size);

/* Notes a fault, unless missing bytes within it explain it: those are noted for all kinds alike. */
void ht_scan_fault(ht_scan *scan, ht_status status, size_t offset, size_t size, const char *cause);
/* The same for the last part, which is named before the cause. */
void ht_scan_part_fault(ht_scan *scan, ht_status status, const char *cause);
/* Notes that the bytes run out before the record's `end_mark`. */
void ht_scan_cut_short(ht_scan *scan, const char *end_mark);
void ht_scan_note_missing(ht_scan *scan);

#endif
