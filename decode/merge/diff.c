/* As in a diff: words of 32 bits that occur once in `b` vote for an offset, runs of votes become
 * matches, and the heaviest chain of matches wins. */
#include "decode/merge/diff.h"

#include <stdlib.h>

enum {
    WORD = 32,
    MOST_MATCHES = 8192,
    CHAIN_REACH = 256, /* matches looked back over */
    EMPTY = 0,
    AMBIGUOUS = -1,
};

typedef struct {
    uint32_t word;
    int end; /* the cell after it */
} entry;

typedef struct {
    entry *entries;
    unsigned bits;
} table;

/* The last WORD bits of a copy, as it is read cell by cell. */
typedef struct {
    uint32_t word;
    int heard;
} reader;

static bool read_cell(reader *r, const ht_cell *cell)
{
    r->word = r->word << 1 | (cell->llr > 0);
    r->heard = cell->erased ? 0 : r->heard + 1;
    return r->heard >= WORD;
}

static entry *table_slot(const table *t, uint32_t word)
{
    size_t slot = (uint32_t)(word * 2654435761U) >> (32 - t->bits); /* Knuth's multiplier */
    while (t->entries[slot].end != EMPTY && t->entries[slot].word != word)
        slot = (slot + 1) & ((1U << t->bits) - 1);
    return &t->entries[slot];
}

static bool table_fill(table *t, const ht_cells *cells)
{
    t->bits = 4;
    while (1 << t->bits < cells->count + cells->count / 2)
        t->bits++;
    t->entries = calloc((size_t)1 << t->bits, sizeof *t->entries);
    reader r = {0};
    for (int i = 0; t->entries && i < cells->count; i++) {
        if (read_cell(&r, &cells->at[i])) {
            entry *e = table_slot(t, r.word);
            *e = (entry){r.word, e->end == EMPTY ? i + 1 : AMBIGUOUS};
        }
    }
    return t->entries != NULL;
}

static void collect(const table *t, const ht_cells *a, const ht_cells *b, ht_commons *found)
{
    reader r = {0};
    ht_common *last = NULL;
    for (int end = 1; end <= a->count && found->count < MOST_MATCHES; end++) {
        const int other = read_cell(&r, &a->at[end - 1]) ? table_slot(t, r.word)->end : EMPTY;
        if (other <= EMPTY)
            continue;
        const int reached = last ? last->b + last->count : 0;
        if (last && last->a - last->b == end - other && r.heard >= end - last->a &&
            ht_cells_count_erased(b->at + reached, other - reached) == 0) {
            last->count = end - last->a;
        } else {
            last = &found->at[found->count++];
            *last = (ht_common){end - WORD, other - WORD, WORD, false};
        }
    }
}

/* How many cells must go from the start of `next` for it to lie wholly after `last`. */
static int overlap(const ht_common *last, const ht_common *next)
{
    const int in_a = last->a + last->count - next->a;
    const int in_b = last->b + last->count - next->b;
    return ht_clamp_int(in_a > in_b ? in_a : in_b, 0, next->count);
}

/* Keeps the heaviest chain. A change of offset has its price, so chance matches do not get in. */
static void keep_best_chain(ht_commons *matches, int *weight, int *previous)
{
    ht_common *at = matches->at;
    int best = 0;
    for (int i = 0; i < matches->count; i++) {
        weight[i] = at[i].count;
        previous[i] = -1;
        for (int j = i < CHAIN_REACH ? 0 : i - CHAIN_REACH; j < i; j++) {
            const int added = at[i].count - overlap(&at[j], &at[i]);
            const int price = at[i].a - at[i].b == at[j].a - at[j].b ? 0 : WORD - 1;
            if (added > 0 && weight[j] + added - price > weight[i]) {
                weight[i] = weight[j] + added - price;
                previous[i] = j;
            }
        }
        best = weight[i] > weight[best] ? i : best;
    }
    int length = 0;
    for (int i = matches->count > 0 ? best : -1; i >= 0; i = previous[i])
        weight[length++] = i;
    for (int i = 0; i < length; i++) {
        const ht_common m = at[weight[length - 1 - i]];
        const int cut = i > 0 ? overlap(&at[i - 1], &m) : 0;
        at[i] = (ht_common){m.a + cut, m.b + cut, m.count - cut, cut >= WORD};
    }
    matches->count = length;
}

bool ht_diff(const ht_cells *a, const ht_cells *b, ht_commons *matches)
{
    table t;
    const bool indexed = table_fill(&t, b);
    *matches = (ht_commons){.at = malloc(MOST_MATCHES * sizeof *matches->at)};
    int *work = malloc(sizeof *work * 2 * MOST_MATCHES);
    const bool ready = indexed && matches->at && work;
    if (ready) {
        collect(&t, a, b, matches);
        keep_best_chain(matches, work, work + MOST_MATCHES);
    }
    free(t.entries);
    free(work);
    return ready;
}
