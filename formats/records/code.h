/* Bytes with addresses: the common form of machine code, and of all PRIMO files. */
#ifndef HTTAPE_RECORDS_CODE_H
#define HTTAPE_RECORDS_CODE_H

#include "formats/records/records.h"

typedef struct {
    uint8_t type; /* of a PRIMO block; HT_PRIMO_CODE on every other machine */
    unsigned address;
    size_t at, size; /* in ht_code.bytes */
    size_t origin;   /* in the file that it came from, if any */
} ht_segment;

/* Start it zeroed. A failed allocation shows in `bytes`. */
typedef struct {
    ht_buffer bytes;
    ht_segment *segments; /* in the order of loading */
    size_t count;
    bool has_entry;
    uint16_t entry;
    bool cut_short; /* its source broke off, so a file made from it gets no end */
} ht_code;

void ht_code_add(ht_code *code, uint8_t type, unsigned address, ht_bytes bytes);
/* The same, but lengthens the last segment if this one adjoins it. */
void ht_code_join(ht_code *code, uint8_t type, unsigned address, ht_bytes bytes);
ht_bytes ht_code_bytes(const ht_code *code, size_t index);
void ht_code_free(ht_code *code);

/* Takes the blocks of a file that has checksums, damaged ones as far as they go. */
ht_result ht_code_from_file(ht_code *code, const ht_file *file, ht_error *error);

/* Lays out the machine code, later bytes over earlier ones. */
void ht_code_load(const ht_code *code, ht_memory *memory);
/* Appends the machine code from its lowest address to its highest, with zeros in the gaps, and
 * returns that lowest address. */
unsigned ht_code_flatten(const ht_code *code, ht_buffer *output);

/* Makes a file for `machine`. `name` is in the machine's codes, and is cut or padded to fit. */
ht_result ht_code_to_file(const ht_code *code, ht_machine machine, ht_bytes name, ht_file **file,
                          ht_error *error);

/* The parts of records that other writers need too. */
void ht_put_name(ht_buffer *output, ht_bytes name, size_t size);
void ht_put_csave(ht_buffer *output, const ht_machine_info *machine, ht_bytes name,
                  ht_bytes program);
void ht_put_level1(ht_buffer *output, unsigned start, ht_bytes bytes);

#endif
