/* Lines of bytes: the common form of BASIC programs, data and assembler source on any machine. */
#ifndef HTTAPE_RECORDS_LINES_H
#define HTTAPE_RECORDS_LINES_H

#include "formats/records/code.h"

typedef struct {
    unsigned number; /* or HT_NO_NUMBER */
    size_t at, size; /* of its text in ht_lines.bytes, without what ends it */
    size_t head;     /* how many bytes before `at` hold its link and number */
    bool sound;      /* if not, its zeros stand for missing bytes */
    size_t typed_at; /* which line of a text it came from, if any */
} ht_line;

/* Start it zeroed. A failed allocation shows in `bytes`. */
typedef struct {
    ht_buffer bytes;
    size_t *origins; /* where each byte lies in its file; NULL if at the same offset */
    ht_line *lines;
    size_t count;
} ht_lines;

/* The origin of a byte whose block was lost. */
#define HT_NO_ORIGIN SIZE_MAX

void ht_lines_add(ht_lines *lines, ht_line line);
ht_bytes ht_lines_text(const ht_lines *lines, size_t index);
size_t ht_lines_origin(const ht_lines *lines, size_t at);
void ht_lines_free(ht_lines *lines);

/* For BASIC, data and EDTASM files. */
ht_result ht_lines_from_file(ht_lines *lines, const ht_file *file, ht_error *error);

/* Makes a BASIC file whose first line lies at `start`. `name` is in the machine's codes. */
ht_result ht_lines_to_basic(const ht_lines *lines, ht_machine machine, unsigned start,
                            ht_bytes name, ht_file **file, ht_error *error);

#endif
