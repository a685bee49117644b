/* Lays a copy's cells out as bytes, with the help of the file's structure.
 *
 * Each kind of file is walked from block to block or line to line. Where the walk loses its
 * footing, it looks at every later bit position for an anchor: a block whose checksum or address
 * fits, or a line whose link does. The structure then says how many bytes lie between, and the
 * cells that are too many or too few are taken out or put in at the break in the signal. */
#ifndef HTTAPE_LAYOUT_H
#define HTTAPE_LAYOUT_H

#include "decode/frame/copy.h"

enum {
    HT_JOLTED =
        3 * HT_EVIDENCE_NAT, /* the evidence that is left to a bit that may be out of place */
    HT_STRAY_CELLS = 3,      /* so many may be noise at the end of a signal */
};

/* The bytes from `from` up to the one at `check` sum to that one times `sign`. */
typedef struct {
    int from, check;
    int sign;
    bool out_of_step; /* the signal around them does not fit their count */
} ht_checksum;

typedef struct {
    int from, to;
} ht_cell_range;

typedef struct {
    /* The results. */
    ht_machine machine;
    ht_kind kind;
    ht_cells bits; /* eight to a byte */
    ht_checksum *sums;
    int sum_count;
    bool complete;
    int slips;   /* places where cells were taken out or put in */
    int at;      /* the next cell; in the end, the first after the file's body */
    bool failed; /* memory ran out */

    /* For the walks. */
    ht_cells cells; /* borrowed */
    int stride;
    uint8_t *bytes; /* the byte that starts at each cell */
} ht_layout;

/* Lays out the body, not the trailing bytes. */
void ht_layout_run(ht_layout *layout, const ht_copy *copy);
void ht_layout_free(ht_layout *layout);

/* ---- For the walks. A byte is named by the position of its first cell and an index from there. */

/* Whether there are `count` bytes from a position on. */
static inline bool ht_layout_has(const ht_layout *l, int at, int count)
{
    return at + count * l->stride <= l->cells.count;
}

static inline const ht_cell *ht_layout_cells(const ht_layout *l, int at, int index)
{
    return l->cells.at + at + (index + 1) * l->stride - 8;
}

static inline uint8_t ht_layout_byte(const ht_layout *l, int at, int index)
{
    return l->bytes[at + (index + 1) * l->stride - 8];
}

static inline int ht_layout_word(const ht_layout *l, int at, int index)
{
    return ht_layout_byte(l, at, index) | ht_layout_byte(l, at, index + 1) << 8;
}

/* Bytes laid out so far. */
static inline int ht_layout_size(const ht_layout *l)
{
    return l->bits.count / 8;
}

int ht_layout_unheard(const ht_layout *l, int at, int count);
uint8_t ht_layout_total(const ht_layout *l, int at, int from, int to);

/* Whether a byte is there, mostly heard, and may well be `value`. */
bool ht_layout_may_be(const ht_layout *l, int at, int index, uint8_t value);
/* Whether the cells between two positions follow each other, apart from pauses between bytes. */
bool ht_layout_is_unbroken(const ht_layout *l, int from, int to);
/* How many bytes fit between the next cell and a position, by the time between them. */
int ht_layout_bytes_by_time(const ht_layout *l, int to);

void ht_layout_add_byte(ht_layout *l, const ht_cell *cells); /* with its start bit, if any */
void ht_layout_take(ht_layout *l, int count);                /* as far as there are bytes */
void ht_layout_take_rest(ht_layout *l);
void ht_layout_add_missing(ht_layout *l, int count);
/* Finds the one stretch, near the cells from the next up to `to`, that is about `distance` long and
 * comes again at once. */
bool ht_layout_find_repeat(const ht_layout *l, int to, int distance, ht_cell_range *found);
bool ht_layout_has_repeat(const ht_layout *l, int to, int distance);
/* Makes `count` bytes of the cells up to a position. */
void ht_layout_bridge(ht_layout *l, int to, int count);
/* Settles a byte that is already laid out, with this much evidence. */
void ht_layout_rule(ht_layout *l, int offset, uint8_t value, int evidence);
/* Weakens the bits from a byte on, or those of them that follow a jump. A jump may be a splice,
 * which only a sum or a link could rule out. */
void ht_layout_doubt(ht_layout *l, int offset);
void ht_layout_doubt_jumps(ht_layout *l, int offset, bool between_bytes);
void ht_layout_add_sum(ht_layout *l, ht_checksum sum);

/* Weighs the two bytes of a SYSTEM file's entry address against the blocks before them. */
void ht_layout_settle_entry(ht_layout *l, int offset);

/* The walks. Those that return false did not find their kind of file, and laid nothing out. */
void ht_layout_system(ht_layout *l);
bool ht_layout_has_system_block(const ht_layout *l);
bool ht_layout_system_fragment(ht_layout *l);
void ht_layout_basic(ht_layout *l);
bool ht_layout_has_basic_lines(const ht_layout *l, int at);
bool ht_layout_basic_fragment(ht_layout *l);
bool ht_layout_level1(ht_layout *l, bool asked_for);
void ht_layout_primo(ht_layout *l, bool headed);
void ht_layout_plain(ht_layout *l);
bool ht_layout_is_text(const ht_layout *l, int count); /* the first bytes hold no control code */

#endif
