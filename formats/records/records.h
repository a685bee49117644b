/* The layout of records, and what can be told of one without parsing it. */
#ifndef HTTAPE_RECORDS_RECORDS_H
#define HTTAPE_RECORDS_RECORDS_H

#include "formats/records/grammar.h"

enum {
    HT_NAMED_HEADER_SIZE = 1 + HT_NAME_SIZE,
    HT_BLOCK_DATA_MAX = 256,
    HT_STRAY_BYTES = 8, /* may follow any record, as the motor stops */

    HT_SYSTEM_HEADER = 0x55,
    HT_SYSTEM_BLOCK = 0x3C,
    HT_SYSTEM_END = 0x78,
    HT_SYSTEM_BLOCK_HEAD = 4, /* 3C, length, address */

    HT_BASIC_HEADER = 0xD3,
    HT_BASIC_LINE_HEAD = 4, /* link, number */

    HT_EDTASM_HEADER = 0xD3,
    HT_EDTASM_DIGITS = 5,
    HT_EDTASM_END = 0x1A,

    HT_LEVEL1_HEAD = 4,        /* start, end */
    HT_LEVEL1_RETURN = 0x41FE, /* the loader's return address: what is loaded there is run */

    HT_PRIMO_PROGRAM_HEADER = 0x83,
    HT_PRIMO_DATA_HEADER = 0x87,
    HT_PRIMO_BASIC = 0xF1,
    HT_PRIMO_SCREEN = 0xF5,
    HT_PRIMO_DATA = 0xF7,
    HT_PRIMO_CODE = 0xF9,
    HT_PRIMO_PROGRAM_END = 0xB1,
    HT_PRIMO_SCREEN_END = 0xB5,
    HT_PRIMO_DATA_END = 0xB7,
    HT_PRIMO_AUTOSTART_END = 0xB9,
    HT_PRIMO_BLOCK_HEAD = 5, /* type, number, address, length */
};

/* A length byte of 00 stands for 256. */
static inline size_t ht_block_length(uint8_t length)
{
    return length ? length : HT_BLOCK_DATA_MAX;
}

/* Where the first line of a BASIC record lies. The name is the byte before it. */
static inline size_t ht_basic_header_size(const ht_machine_info *machine)
{
    return machine->records == HT_RECORDS_CGENIE ? 1 : 4;
}

/* Whether a parsed file is BASIC whose links start where the Model III's do. */
bool ht_basic_is_model3(const ht_file *file);

/* The size that a Level I record's addresses claim; 0 if they make no sense. */
size_t ht_level1_size(const ht_soft *soft);

static inline bool ht_primo_is_block(uint8_t type)
{
    return type == HT_PRIMO_BASIC || type == HT_PRIMO_SCREEN || type == HT_PRIMO_DATA ||
           type == HT_PRIMO_CODE;
}

ht_kind ht_primo_kind(uint8_t type); /* of a record */
/* The size, from type to sum, that the PRIMO record at the start of `bytes` claims; 0 if none. */
size_t ht_primo_record_size(ht_bytes bytes);
/* Where the record that holds the byte at `offset` ends. Trailing bytes are records too. */
size_t ht_primo_record_end(const ht_file *file, size_t offset);
/* The byte that numbers a file's record `index`, counted from its header. */
uint8_t ht_primo_record_number(size_t index);

/* `bytes` may run on past the record. Not for the PRIMO. */
ht_match ht_record_match(ht_machine machine, ht_bytes bytes, ht_kind *kind);
bool ht_record_opens(ht_machine machine, ht_bytes bytes); /* quickly: is there proof of a kind? */
size_t ht_record_proven(ht_machine machine, ht_bytes bytes);

/* For the parser, and for renaming. Each returns false when memory runs out. */
bool ht_file_set_name(ht_file *file, size_t offset, size_t size);
bool ht_file_note_missing(ht_file *file);

/* Creates a file and parses it, leaving it the machine's. Returns NULL when memory runs out. */
ht_file *ht_record_read(ht_machine machine, ht_bytes bytes);
/* The same from a buffer, which is freed. */
ht_file *ht_record_finish(ht_machine machine, ht_buffer *bytes);

#endif
