/* Finding where records start in a CAS image, which is a stream of bits with nothing to mark them.
 */
#ifndef HTTAPE_CONTAINERS_CAS_LEADERS_H
#define HTTAPE_CONTAINERS_CAS_LEADERS_H

#include "formats/records/records.h"

/* Positions count bits from the start of the image. */
typedef struct {
    ht_machine machine; /* stands for its signal: the HT, 1500 baud or the Colour Genie */
    size_t from;        /* where the run of leader bits starts */
    size_t sync, data;  /* equal if there is no sync byte */
    unsigned stride;    /* bits to a byte: 9 with start bits */
    bool is_sure;       /* a record of a known kind follows */
    bool has_bad_sync;
} ht_leader;

/* Set `bytes`, and start the rest zeroed. */
typedef struct {
    ht_bytes bytes;
    ht_buffer views[8 + 9]; /* the image as bytes, from each bit and with each stride */
    bool failed;            /* memory ran out */
} ht_image;

void ht_image_free(ht_image *image);

/* The bytes from a leader's sync byte to the end of the image. Bits past the end are zeros. */
ht_bytes ht_image_record(ht_image *image, const ht_leader *leader);

/* The first record. The start of an image needs less proof than its middle. */
bool ht_first_leader(ht_image *image, ht_leader *leader);
/* The next one whose sync byte starts at `bit` or later. */
bool ht_next_leader(ht_image *image, size_t bit, ht_leader *leader);

/* The size of a Colour Genie emulator's text header; 0 if there is none. */
size_t ht_image_header_size(ht_bytes bytes);

#endif
