/* Turns the chances of error into a file's doubt, its faults and the marks on its bytes. */
#ifndef HTTAPE_DOUBT_H
#define HTTAPE_DOUBT_H

#include "formats/model.h"

/* One value for each byte. */
typedef struct {
    float *of_byte; /* the chance that it is wrong */
    float *counted; /* the same, but a block with a checksum has one chance, at its last byte */
} ht_doubts;

/* The file must have been parsed. Returns false when memory runs out. */
bool ht_doubts_apply(const ht_doubts *doubts, ht_file *file);

#endif
