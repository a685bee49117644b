/* The inside of tapes and files, for the library's own readers and writers. */
#ifndef HTTAPE_MODEL_H
#define HTTAPE_MODEL_H

#include "formats.h"

enum {
    HT_MAX_FILES = 10000,
    HT_ADVICE_PLACES = 16,
    HT_NAT = 4, /* one nat, in the unit in which log-likelihood ratios are stored */
};

/* What the signal said about one byte. */
typedef struct {
    double seconds;          /* of its first bit */
    int16_t bit_delay_us[8]; /* of each bit after `seconds`, in tape order; saturates */
    int8_t llr[8];           /* log(P(1) / P(0)) of each bit, in tape order, before any repair */
    int8_t belief[8];        /* the same by all copies and the structure, without any checksum */
    uint8_t sureness;        /* -log of the chance that the byte is wrong, in the same unit */
    uint8_t state;           /* ht_byte_state */
    uint8_t take, channel;
    bool by_hand;
} ht_mark;

static inline bool ht_mark_is_open(const ht_mark *mark)
{
    return mark->state == HT_BYTE_DOUBTFUL || mark->state == HT_BYTE_MISSING;
}

/* A guess is never certain, and what is listed is never impossible. */
static inline int ht_percent(double chance)
{
    return chance > 0.99 ? 99 : chance < 0.01 ? 1 : (int)(100 * chance + 0.5);
}

/* In the cause of a fault that is no more than the doubt of some bytes. */
#define HT_UNCERTAIN " uncertain ("

/* The number of a part whose head was lost. */
#define HT_NO_NUMBER 0xFFFFFFFFU

/* A block, a line or a PRIMO record, as the parser found it. A Level I record is one block. Damage
 * that hides the borders between parts makes one part of them all. */
typedef struct {
    size_t offset, size;
    unsigned number; /* load address or line number */
    bool sound;      /* none of its bytes is missing, and its checksum or link holds */
} ht_part;

typedef struct {
    size_t offset, size;
    ht_status status; /* the best that a file with this fault can be */
    char cause[160];
} ht_fault_entry;

typedef struct {
    size_t offset;
    int before;
    char reason[72];
} ht_change_entry;

typedef struct {
    char code[24];
    char text[256];
    double seconds[HT_ADVICE_PLACES];
    size_t place_count;
} ht_advice_entry;

struct ht_file {
    /* Set by whoever reads the file. */
    ht_machine machine;
    uint8_t *bytes;
    size_t total;        /* trailing bytes included */
    bool fragment;       /* the header was lost; its bytes stand here, marked missing or made up */
    bool has_fresh_sums; /* made from a source that had none, so they vouch for nothing */

    /* Set by ht_file_parse. */
    ht_kind kind;
    size_t size;
    char name[128];
    size_t name_offset, name_size; /* on tape, padding included; the size is 0 if there is none */
    bool has_checksums;
    bool has_end; /* the record's own structure says that it ends at `size` */
    ht_part *parts;
    size_t part_count;

    /* Added to by the parser and the decoder; the status follows from these. */
    ht_fault_entry *faults;
    size_t fault_count;
    ht_change_entry *changes;
    size_t change_count;
    ht_advice_entry *advice;
    size_t advice_count;

    ht_guess *guesses;
    size_t guess_count;

    /* From audio only. */
    bool unheard;   /* the marks are from a text, and have only their states */
    ht_mark *marks; /* `total` of them, or NULL */
    double from_s, to_s;
    double sample_rate_hz;
    double byte_s; /* how long a byte lasts on this recording, so that pauses can be told */
    double doubt;
};

struct ht_tape {
    ht_file **files;
    size_t count;
};

/* Copies `bytes`. Returns NULL when memory runs out. */
ht_file *ht_file_create(ht_machine machine, ht_bytes bytes);
ht_file *ht_file_copy(const ht_file *file);
void ht_file_destroy(ht_file *file);

/* Finds the kind, name, logical end, parts and structural faults, replacing earlier ones. It reads
 * on past damage, trusts no byte that is marked missing, and changes none. A fragment is parsed as
 * the kind that is already set. An HT file becomes a Model III file if its links say so. */
ht_result ht_file_parse(ht_file *file, ht_error *error);

/* The last part that starts at or before `offset`, or NULL. */
const ht_part *ht_file_part_at(const ht_file *file, size_t offset);

/* Each returns false when memory runs out. Faults are kept in order of offset. */
bool ht_file_add_fault(ht_file *file, ht_status status, size_t offset, size_t size,
                       const char *format, ...) __attribute__((format(printf, 5, 6)));
/* The same, but names the parsed block or line before the cause. */
bool ht_file_add_part_fault(ht_file *file, ht_status status, size_t offset, size_t size,
                            const char *cause);
bool ht_file_add_change(ht_file *file, size_t offset, int before, const char *reason);
void ht_file_drop_change(ht_file *file, size_t offset);
bool ht_file_add_advice(ht_file *file, const ht_advice_entry *advice);

/* Takes over `file`, also on failure. NULL counts as memory having run out. */
ht_result ht_tape_adopt(ht_tape *tape, ht_file *file, ht_error *error);
/* From file `first` on, doubts each short record of no known kind among data records. Returns false
 * when memory runs out. */
bool ht_tape_doubt_strays(ht_tape *tape, size_t first);
void ht_tape_truncate(ht_tape *tape, size_t count); /* destroys the later files */

/* Fills in `error`, if given, and returns `result`. */
ht_result ht_fail(ht_error *error, ht_result result, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
ht_result ht_fail_memory(ht_error *error);

#endif
