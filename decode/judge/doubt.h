/* Turns the chances of error into a file's doubt, its faults and the marks on its bytes. */
#ifndef HTTAPE_DOUBT_H
#define HTTAPE_DOUBT_H

#include "formats/model.h"

#include <math.h>

/* One value for each byte. */
typedef struct {
    float *of_byte; /* the chance that it is wrong */
    float *counted; /* the same, but a block with a checksum has one chance, at its last byte */
} ht_doubts;

/* The file must have been parsed. Returns false when memory runs out. */
bool ht_doubts_apply(const ht_doubts *doubts, ht_file *file);
/* Adds a fault for the bytes that are marked doubtful. Returns false when memory runs out. */
bool ht_doubts_list(ht_file *file);

static inline uint8_t ht_sureness_of(double doubt)
{
    return (uint8_t)fmin(-HT_NAT * log(fmin(doubt, 1) + 1e-30) + 0.5, UINT8_MAX);
}

static inline float ht_doubt_of(const ht_mark *mark)
{
    return expf(-(float)mark->sureness / HT_NAT);
}

#endif
