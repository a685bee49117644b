/* SYSTEM files: 55 and a name; blocks of 3C, length, address, data and sum; 78 and an address. */
#include "decode/frame/layout.h"

#include "decode/frame/gaps.h"
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    END_SIZE = 3,
    BLOCK_EXTRA = HT_SYSTEM_BLOCK_HEAD + 1,
    MOST_LOST_BLOCKS = 8,
};

/* The block before; `length` is 0 if there is none, or its header was lost. */
typedef struct {
    int address, length;
} block;

static int length_at(const ht_layout *l, int at)
{
    return (int)ht_block_length(ht_layout_byte(l, at, 1));
}

static bool has_header(const ht_layout *l, int at)
{
    return ht_layout_has(l, at, 4) && ht_layout_may_be(l, at, 0, HT_SYSTEM_BLOCK) &&
           ht_layout_unheard(l, at, 4) <= 4;
}

static bool mark_follows(const ht_layout *l, int at, int size)
{
    return ht_layout_may_be(l, at, size, HT_SYSTEM_BLOCK) ||
           ht_layout_may_be(l, at, size, HT_SYSTEM_END);
}

static bool sum_holds(const ht_layout *l, int at)
{
    if (!ht_layout_has(l, at, BLOCK_EXTRA) || ht_layout_byte(l, at, 0) != HT_SYSTEM_BLOCK)
        return false;
    const int size = length_at(l, at) + BLOCK_EXTRA;
    return ht_layout_has(l, at, size) &&
           ht_layout_total(l, at, 2, size - 1) == ht_layout_byte(l, at, size - 1) &&
           ht_layout_unheard(l, at, size) == 0;
}

static bool is_sound_block(const ht_layout *l, int at)
{
    return sum_holds(l, at) && mark_follows(l, at, length_at(l, at) + BLOCK_EXTRA);
}

/* How many blocks like `last` fit between it and the one at `at`; negative if they do not. */
static int blocks_between(const ht_layout *l, int at, block last)
{
    if (last.length == 0 || !has_header(l, at))
        return -1;
    const int distance = ht_layout_word(l, at, 2) - last.address;
    const int steps = distance / last.length;
    return distance % last.length == 0 && steps <= MOST_LOST_BLOCKS + 1 ? steps - 1 : -1;
}

/* An end mark after which the signal stops, or goes on with zeros only. */
static bool is_last(const ht_layout *l, int at)
{
    if (!ht_layout_has(l, at, END_SIZE) || ht_layout_byte(l, at, 0) != HT_SYSTEM_END ||
        ht_layout_unheard(l, at, 2) > 0)
        return false;
    const int after = at + END_SIZE * l->stride;
    const int end = ht_island_end(&l->cells, at, ht_clamp_int(after + 64, 0, l->cells.count));
    for (int i = after; i < end - 2; i++) {
        if (l->cells.at[i].evidence > 0)
            return false;
    }
    return end >= after - 1;
}

static bool is_anchor(const ht_layout *l, int at, block last)
{
    if (ht_layout_byte(l, at, 0) != HT_SYSTEM_BLOCK)
        return is_last(l, at);
    return blocks_between(l, at, last) >= 0 || is_sound_block(l, at);
}

/* The next anchor that is not a repeat of `earlier`, or -1. */
static int find_anchor(const ht_layout *l, int from, block last, block earlier)
{
    for (int at = from; ht_layout_has(l, at, END_SIZE); at++) {
        if (is_anchor(l, at, last) &&
            !(earlier.length > 0 && has_header(l, at) &&
              ht_layout_word(l, at, 2) == earlier.address && blocks_between(l, at, last) < 0))
            return at;
    }
    return -1;
}

/* Whether the block at l->at can be taken to have this length. */
static bool fits_length(const ht_layout *l, int length)
{
    const int size = length + BLOCK_EXTRA;
    const int next = l->at + size * l->stride;
    if (!mark_follows(l, l->at, size))
        return false;
    if (length == length_at(l, l->at) && ht_layout_is_unbroken(l, l->at, next))
        return true;
    return is_anchor(l, next, (block){ht_layout_word(l, l->at, 2), length});
}

/* The likeliest length after which the next mark stands, or 0. */
static int find_length(const ht_layout *l)
{
    const int read = length_at(l, l->at);
    if (fits_length(l, read))
        return read;
    for (int length = 1; length <= 256; length++) {
        if (ht_layout_may_be(l, l->at, 1, (uint8_t)length) && fits_length(l, length))
            return length;
    }
    /* Junk or the end of the recording may follow a good block. */
    return sum_holds(l, l->at) &&
                   ht_layout_is_unbroken(l, l->at, l->at + (read + BLOCK_EXTRA) * l->stride)
               ? read
               : 0;
}

static void note_block(ht_layout *l, int offset, int length)
{
    ht_layout_rule(l, offset, HT_SYSTEM_BLOCK, HT_SUREST);
    ht_layout_rule(l, offset + 1, (uint8_t)length, HT_SUREST);
    ht_layout_add_sum(l, (ht_checksum){offset + 2, offset + 4 + length, 1, false});
}

/* The bytes from a block whose end is not in place up to the anchor at `to`. */
static int bytes_to_anchor(const ht_layout *l, int to, block broken)
{
    const int size = broken.length + BLOCK_EXTRA;
    const int between = blocks_between(l, to, broken);
    if (between >= 0)
        return (between + 1) * size;
    if (has_header(l, to) && ht_layout_word(l, to, 2) == broken.address)
        return 0; /* the same block again */
    const int counted = ht_layout_bytes_by_time(l, to);
    return counted < size + BLOCK_EXTRA ||
                   ht_layout_unheard(l, l->at, (to - l->at) / l->stride) == 0
               ? size
               : counted;
}

/* Carries the walk over a block whose end is not in place. Returns false if nothing follows. */
static bool cross_block(ht_layout *l, block *last)
{
    const block broken = {ht_layout_word(l, l->at, 2), length_at(l, l->at)};
    const int offset = ht_layout_size(l);
    const int to = find_anchor(l, l->at + 4 * l->stride, broken, *last);
    if (to < 0)
        return false;
    const int count = bytes_to_anchor(l, to, broken);
    ht_layout_bridge(l, to, count);
    if (count > 0)
        ht_layout_add_sum(l, (ht_checksum){offset + 2, offset + 4 + broken.length, 1, false});
    *last = broken;
    return true;
}

/* The loader skips whole bytes between blocks. Returns the next mark after such junk, or -1. */
static int skip_junk(const ht_layout *l)
{
    for (int at = l->at;
         ht_layout_has(l, at, END_SIZE) && ht_layout_is_unbroken(l, at, at + l->stride);
         at += l->stride) {
        if (ht_layout_byte(l, at, 0) == HT_SYSTEM_BLOCK ||
            ht_layout_byte(l, at, 0) == HT_SYSTEM_END)
            return at;
    }
    return -1;
}

/* Carries the walk over junk, or over a block whose header is lost. */
static bool cross_to_mark(ht_layout *l, block last)
{
    const int after_junk = skip_junk(l);
    const int anchor = find_anchor(l, l->at + 1, last, (block){0});
    const bool is_junk =
        after_junk > l->at && (sum_holds(l, after_junk) || anchor < 0 || anchor == after_junk);
    const int to = is_junk ? after_junk : anchor;
    if (to < 0)
        return false;
    const int between = blocks_between(l, to, last);
    int count = (to - l->at + l->stride / 2) / l->stride;
    if (between > 0 && !(is_junk && count < last.length))
        count = between * (last.length + BLOCK_EXTRA);
    else if (ht_layout_has_repeat(l, to, to - l->at))
        count = 0;
    ht_layout_bridge(l, to, count);
    return true;
}

/* A block mark that has slipped by one bit reads as an end mark. Then the blocks go on, each at the
 * time that its address foretells. */
static bool blocks_go_on(const ht_layout *l, block last)
{
    const int size = last.length + BLOCK_EXTRA;
    const int reach = l->at + (MOST_LOST_BLOCKS + 1) * size * l->stride;
    for (int at = l->at + l->stride; at < reach && ht_layout_has(l, at, BLOCK_EXTRA); at++) {
        const int due =
            ht_layout_byte(l, at, 0) == HT_SYSTEM_BLOCK ? blocks_between(l, at, last) * size : 0;
        if (due > 0 && abs(ht_layout_bytes_by_time(l, at) - due) <= 2 + due / 8)
            return true;
    }
    return false;
}

static bool is_end(const ht_layout *l, bool may_be_block, block last)
{
    return ht_layout_has(l, l->at, END_SIZE) && ht_layout_may_be(l, l->at, 0, HT_SYSTEM_END) &&
           (!may_be_block || is_last(l, l->at)) && !blocks_go_on(l, last);
}

static void walk_blocks(ht_layout *l)
{
    block last = {0};
    l->kind = HT_KIND_SYSTEM;
    for (bool going = true; going && !l->bits.failed;) {
        const int offset = ht_layout_size(l);
        const bool headed = has_header(l, l->at);
        const int length = headed ? find_length(l) : 0;
        if (length > 0) {
            last = (block){ht_layout_word(l, l->at, 2), length};
            ht_layout_take(l, length + BLOCK_EXTRA);
            note_block(l, offset, length);
        } else if (is_end(l, headed, last)) {
            ht_layout_take(l, END_SIZE);
            ht_layout_rule(l, offset, HT_SYSTEM_END, HT_SUREST);
            ht_layout_doubt_jumps(l, offset, false);
            if (!l->bits.failed)
                ht_layout_settle_entry(l, offset + 1);
            l->complete = true;
            return;
        } else {
            going = headed ? cross_block(l, &last) : cross_to_mark(l, last);
        }
    }
    ht_layout_take_rest(l);
}

void ht_layout_system(ht_layout *l)
{
    const int first = mark_follows(l, 0, HT_NAMED_HEADER_SIZE) &&
                              ht_layout_is_unbroken(l, 0, HT_NAMED_HEADER_SIZE * l->stride)
                          ? -1
                          : find_anchor(l, l->stride, (block){0}, (block){0});
    if (first >= 0 && first < (HT_NAMED_HEADER_SIZE + 1) * l->stride)
        ht_layout_bridge(l, first, HT_NAMED_HEADER_SIZE);
    else
        ht_layout_take(l, HT_NAMED_HEADER_SIZE);
    ht_layout_doubt_jumps(l, 0, false);
    ht_layout_rule(l, 0, HT_SYSTEM_HEADER, HT_SUREST);
    walk_blocks(l);
}

static int find_sound_block(const ht_layout *l)
{
    for (int at = 0; ht_layout_has(l, at, BLOCK_EXTRA); at++) {
        if (!is_sound_block(l, at))
            continue;
        /* One sum and one mark are met by chance once in 8 million positions: too often. */
        const block found = {ht_layout_word(l, at, 2), length_at(l, at)};
        if (is_anchor(l, at + (found.length + BLOCK_EXTRA) * l->stride, found))
            return at;
    }
    return -1;
}

bool ht_layout_has_system_block(const ht_layout *l)
{
    return find_sound_block(l) >= 0;
}

bool ht_layout_system_fragment(ht_layout *l)
{
    const int first = find_sound_block(l);
    if (first < 0)
        return false;
    l->at = first;
    ht_layout_add_missing(l, HT_NAMED_HEADER_SIZE);
    walk_blocks(l);
    return true;
}
