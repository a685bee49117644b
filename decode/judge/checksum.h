/* What an 8-bit sum adds to what the signal says. */
#ifndef HTTAPE_JUDGE_CHECKSUM_H
#define HTTAPE_JUDGE_CHECKSUM_H

#include "decode/align/align.h"

/* `count` bytes, of which all but the last sum to that one times `sign`. */
typedef struct {
    const ht_placed *bits; /* eight to a byte */
    uint8_t *bytes;
    int count, sign;
    double unseen; /* the chance that they are wrong in a way that no ratio shows */
} ht_summed;

/* Finds the likeliest reading that satisfies the sum, and returns the chance that it is wrong. Its
 * flips are made in the bytes only if it is more likely right than not. */
double ht_checksum_repair(const ht_summed *sum);

#endif
