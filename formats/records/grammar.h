/* A record is a run of pieces: a header, blocks or lines, and an end. A grammar says what piece may
 * start at a position, and how well the bytes bear it out. The walk does all else, for images and
 * audio alike: it follows the pieces, and where they break off it finds its footing again.
 *
 * A new kind of record is one file with an ht_grammar, and its name in the list in parse.c. */
#ifndef HTTAPE_FORMATS_RECORDS_GRAMMAR_H
#define HTTAPE_FORMATS_RECORDS_GRAMMAR_H

#include "formats/records/soft.h"

/* How well bytes fit a kind of record. */
typedef enum {
    HT_MATCH_NONE,
    HT_MATCH_TRACES, /* it would have to be damaged */
    HT_MATCH_FORM,   /* it opens as one, or has the form of one */
    HT_MATCH_PROOF,  /* a checksum or link holds as well */
} ht_match;

typedef enum {
    HT_PIECE_NONE, /* no piece starts here */
    HT_PIECE_HEADER,
    HT_PIECE_PART,   /* a block, a line or a PRIMO record */
    HT_PIECE_FILLER, /* what the loader passes over */
    HT_PIECE_LOST,   /* bytes that form no piece */
    HT_PIECE_END,
} ht_role;

/* A byte that the structure dictates. */
typedef struct {
    size_t index;
    uint8_t value;
} ht_rule;

/* The bytes from index `from` up to the piece's last one sum to that one times `sign`. */
typedef struct {
    size_t from;
    int sign; /* 0 if there is no sum */
} ht_sum;

typedef struct {
    ht_role role;
    size_t at, span; /* in positions */
    size_t size;     /* in bytes; where it is not `span`, bytes were lost or gained */
    float nats;      /* that speak for such a piece here, against any bytes */
    bool holds;      /* its marks, and its checksum or link, are right as they stand */
    bool counted;    /* the record's own numbers vouch for its size */
    bool firm;       /* of an end: no damage could have made it */
    bool placed;     /* set by the walk: a byte is known to start at `at` */

    const char *flaw; /* why it does not hold; or if it does, why it is doubtful */
    bool damaging;    /* that flaw is damage even so */
    unsigned number;  /* line number or load address; HT_NO_NUMBER if that is lost */
    ht_kind kind;     /* if it says more of the file's kind than the grammar does */
    size_t name_at, name_size;
    ht_rule rules[4];
    size_t rule_count;
    ht_sum sum;

    /* What a grammar carries from one piece to the next. */
    struct {
        long address, next; /* where it is loaded, and where the next is due; 0 if unknown */
        long low, high;     /* of all that was loaded so far */
        long serial;        /* its line or record number, plus 1 */
        uint8_t type, file_type;
    } state;
} ht_piece;

typedef struct {
    ht_kind kind;
    unsigned machines; /* a bit for each ht_records that has it */
    bool has_checksums;
    const char *lost;     /* the flaw of bytes that form no piece */
    const char *end_mark; /* for messages */

    /* Reads the header at position 0. Returns what that alone shows: never proof. */
    ht_match (*header)(const ht_soft *soft, ht_piece *piece);
    /* Reads the piece at piece->at. `last` lies before it, and adjoins it if `in_step`. */
    void (*piece)(const ht_soft *soft, const ht_piece *last, bool in_step, ht_piece *piece);
    /* The bytes from the start of one piece to that of a later one, by their addresses, given that
     * `heard` seem to lie there. Negative if they do not tell. May be NULL. */
    long (*distance)(const ht_piece *from, const ht_piece *to, long heard);
} ht_grammar;

extern const ht_grammar ht_system_grammar, ht_basic_grammar, ht_edtasm_grammar, ht_data_grammar,
    ht_level1_grammar, ht_primo_grammar;

static inline void ht_piece_rule(ht_piece *piece, size_t index, unsigned value)
{
    piece->rules[piece->rule_count++] = (ht_rule){index, (uint8_t)value};
}

/* The chance of a SYSTEM file's entry address, given its end piece. */
double ht_entry_prior(const ht_piece *end, unsigned address);

/* ---- The walk ---- */

/* Start it zeroed, and free `at`. The pieces adjoin each other. */
typedef struct {
    ht_piece *at;
    size_t count;
    bool stumbled; /* the walk had to find its footing again */
    bool failed;   /* memory ran out */
} ht_pieces;

/* Without `headed` the record is a fragment: the walk starts where it first finds its footing. */
void ht_walk(const ht_grammar *grammar, const ht_soft *soft, bool headed, ht_pieces *pieces);
/* `quick` asks only whether there is proof. */
ht_match ht_grammar_match(const ht_grammar *grammar, const ht_soft *soft, bool quick);
/* How many bytes the parts vouch for that hold from the start on. */
size_t ht_grammar_proven(const ht_grammar *grammar, const ht_soft *soft);

/* The grammars of a machine's records, the likeliest first; NULL past the last one. */
const ht_grammar *ht_grammar_at(const ht_machine_info *machine, size_t index);
/* The one that fits best, or NULL. */
const ht_grammar *ht_recognise(const ht_soft *soft, bool quick, ht_match *match);

#endif
