/* Where a load should leave each byte of a file. Only the judge of a load sees this; the machine
 * does not. */
#ifndef HTTAPE_EXPECT_H
#define HTTAPE_EXPECT_H

#include "encode/emulator/computer.h"

typedef struct {
    uint32_t address;
    uint32_t offset; /* in the file */
    uint8_t value;
} ht_cell;

typedef struct {
    ht_cell *cells; /* in the order in which they arrive */
    size_t count;
} ht_expectation;

/* `computer` is about to load `file`. If that cannot work whatever the tape is like, `verdict` is
 * given the reason; else it is left alone. The caller frees the cells, also after a failure. */
ht_result ht_expect(ht_expectation *expectation, const ht_file *file, const ht_computer *computer,
                    ht_verdict *verdict, ht_error *error);

void ht_verdict_set(ht_verdict *verdict, ht_load load, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
