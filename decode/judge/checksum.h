/* What an 8-bit sum adds to the signal's evidence. */
#ifndef HTTAPE_CHECKSUM_H
#define HTTAPE_CHECKSUM_H

#include "decode/frame/layout.h"

/* Finds the likeliest reading of a summed stretch that satisfies the sum, and returns the chance
 * that it is wrong. Its flips are made in `bytes` only if it is more likely right than not. `bits`
 * and `bytes` are those of the whole file. */
double ht_checksum_repair(const ht_checksum *sum, const ht_cell *bits, uint8_t *bytes);

#endif
