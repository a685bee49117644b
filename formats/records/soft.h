/* Soft bytes: what a grammar reads. In an image a position is a byte, and every byte is certain.
 * From audio a position is a bit, as a byte may start at any, and each bit has its own weight. */
#ifndef HTTAPE_FORMATS_RECORDS_SOFT_H
#define HTTAPE_FORMATS_RECORDS_SOFT_H

#include "formats/buffer.h"
#include "formats/machine.h"
#include "formats/model.h"
#include "formats/names.h"

enum {
    HT_SOFT_MISSING = 1, /* most of the byte that starts here was not heard */
    HT_SOFT_STOP = 2,    /* the signal stops before this position */
};

typedef struct {
    const ht_machine_info *machine;
    const uint8_t *values; /* the likeliest byte at each position */
    size_t count, stride;  /* of positions, and how many make a byte */
    const ht_mark *marks;  /* of a file from audio, or NULL */
    const int8_t *llrs;    /* where positions are bits: eight from each on; else NULL */
    const uint8_t *flags;  /* likewise, and one more than there are positions */
} ht_soft;

/* The nats that a byte gains by being the one expected, against any other. */
#define HT_BYTE_NATS 5.5F

ht_soft ht_soft_of_bytes(ht_machine machine, ht_bytes bytes);
ht_soft ht_soft_of_file(const ht_file *file);

/* A byte is named by a position, and by how many bytes further on it lies. */

static inline bool ht_soft_has(const ht_soft *soft, size_t at, size_t size)
{
    return at + size * soft->stride <= soft->count;
}

/* 0 past the end. */
static inline uint8_t ht_soft_byte(const ht_soft *soft, size_t at, size_t index)
{
    return ht_soft_has(soft, at, index + 1) ? soft->values[at + index * soft->stride] : 0;
}

static inline unsigned ht_soft_word(const ht_soft *soft, size_t at, size_t index)
{
    return ht_soft_byte(soft, at, index) | (unsigned)ht_soft_byte(soft, at, index + 1) << 8;
}

/* An image has only zeros to show for lost bytes. */
static inline bool ht_soft_is_image(const ht_soft *soft)
{
    return !soft->marks && !soft->llrs;
}

/* Whether any of the bytes from index `from` up to `to` is missing, or lies past the end. */
bool ht_soft_lacks(const ht_soft *soft, size_t at, size_t from, size_t to);
bool ht_soft_is(const ht_soft *soft, size_t at, size_t index, uint8_t value);
bool ht_soft_printable(const ht_soft *soft, size_t at, size_t from, size_t to);
uint8_t ht_soft_sum(const ht_soft *soft, size_t at, size_t from, size_t to);

/* The log of how much likelier the signal is if the byte is `value` than if it is any byte. */
float ht_soft_support(const ht_soft *soft, size_t at, size_t index, uint8_t value);

/* Whether nothing but padding follows a position before the signal stops. */
bool ht_soft_stops(const ht_soft *soft, size_t at);
/* The number of bytes from a position to where the signal next stops, less closing zeros. */
size_t ht_soft_rest(const ht_soft *soft, size_t at);

#endif
