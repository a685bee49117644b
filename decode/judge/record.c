#include "decode/judge/record.h"

#include "formats/records/records.h"

#include <math.h>
#include <stdlib.h>

enum {
    VOUCHED = 8 * HT_NAT,
    ENTRY_BITS = 16,
    MOST_WEAK = 8, /* of those, to be weighed together */
};

/* What a mark, length or link counts for. A bit that the signal is surer of stays as it is. */
static const float RULE_NATS = 15;
static const float COINCIDENCE_NATS = 7;

static void add_bytes(ht_record *r, const ht_layout *l, size_t at, size_t count)
{
    const size_t stride = l->soft.stride;
    for (; count > 0 && at + stride <= (size_t)l->bits.count; count--, at += stride) {
        ht_placed *byte = r->bits + 8 * r->size++;
        for (size_t i = 0; i < 8; i++)
            byte[i] = l->bits.at[at + stride - 8 + i];
        byte->miscount += stride > 8 ? l->bits.at[at].miscount : 0;
    }
}

static void rule(ht_placed *byte, unsigned value, float nats)
{
    for (int i = 0; i < 8; i++) {
        ht_cell *cell = &byte[i].cell;
        cell->llr = ht_llr_of((float)cell->llr / HT_NAT + (value << i & 0x80 ? nats : -nats));
        cell->ruled = true;
        cell->erased = false;
    }
}

/* The entry address has no checksum, and it is the first thing to go when a recording is stopped
 * too soon. But a program starts inside itself, which often leaves one reading of a few lost bits.
 */
static void weigh_entry(ht_placed *bits, const ht_piece *end)
{
    int weak[ENTRY_BITS], count = 0;
    unsigned read = 0;
    for (int i = 0; i < ENTRY_BITS; i++) {
        read |= (bits[i].cell.llr > 0 ? 0x80U : 0) >> i % 8 << (i & 8);
        if (abs(bits[i].cell.llr) < VOUCHED + 2 * HT_NAT)
            weak[count++] = i;
    }
    double total = 0, ones[MOST_WEAK] = {0};
    for (int flips = 0; flips < 1 << count && count <= MOST_WEAK; flips++) {
        unsigned address = read;
        int against = 0;
        for (int i = 0; i < count; i++) {
            address ^= flips >> i & 1 ? 0x80U >> weak[i] % 8 << (weak[i] & 8) : 0;
            against += flips >> i & 1 ? abs(bits[weak[i]].cell.llr) : 0;
        }
        const double weight = ht_entry_prior(end, address) * exp(-(double)against / HT_NAT);
        total += weight;
        for (int i = 0; i < count; i++)
            ones[i] += address << weak[i] % 8 >> (weak[i] & 8) & 0x80 ? weight : 0;
    }
    for (int i = 0; i < count && count <= MOST_WEAK; i++) {
        ht_cell *cell = &bits[weak[i]].cell;
        cell->llr = ht_llr_of((float)log((ones[i] + 1e-30) / (total - ones[i] + 1e-30)));
        cell->erased &= abs(cell->llr) < VOUCHED / 2;
        bits[weak[i] & 8].cell.ruled = true;
    }
}

static void add_piece(ht_record *r, const ht_layout *l, const ht_piece *piece)
{
    const int from = r->size;
    const size_t stride = l->soft.stride;
    add_bytes(r, l, piece->at, (piece->span + stride / 2) / stride);
    ht_placed *bits = r->bits + 8 * from;
    if ((size_t)(r->size - from) != piece->size || piece->span != piece->size * stride) {
        if (r->size > 0) /* its cells do not make the bytes that they should */
            r->bits[8 * r->size - 1].miscount = 0.5F;
        return;
    }
    for (size_t i = 0; i < piece->rule_count; i++)
        rule(bits + 8 * piece->rules[i].index, piece->rules[i].value, RULE_NATS);
    if (piece->sum.sign)
        r->sums[r->sum_count++] = (ht_sum_place){
            from + (int)piece->sum.from, (int)(piece->size - piece->sum.from), piece->sum.sign};
    if (piece->role == HT_PIECE_END && l->grammar == &ht_system_grammar)
        weigh_entry(bits + 8, piece);
}

/* A fragment gets a header that is missing, so that its parts lie where the grammar expects them.
 */
static void add_lost_header(ht_record *r, const ht_layout *l)
{
    ht_piece header = {0};
    l->grammar->header(&(ht_soft){l->soft.machine, l->soft.values, .stride = 1}, &header);
    const ht_cell next = l->bits.at[l->pieces.at[0].at].cell;
    for (r->size = 0; (size_t)r->size < header.size; r->size++) {
        for (int i = 0; i < 8; i++)
            r->bits[8 * r->size + i] = (ht_placed){.cell = {.tick = next.tick, .erased = true}};
    }
}

/* Bytes at the very end that the signal does not vouch for are the recorder stopping. */
static void drop_unvouched(ht_record *r, int body, int vouched)
{
    for (int i = 8 * r->size - 1; i >= 8 * body && i >= 8 * r->size - 8; i--) {
        if (abs(r->bits[i].cell.own) < vouched && abs(r->bits[i].cell.llr) < vouched)
            i = 8 * --r->size;
    }
    while (r->sum_count > 0 &&
           r->sums[r->sum_count - 1].from + r->sums[r->sum_count - 1].count > r->size)
        r->sum_count--;
}

bool ht_record_gather(ht_record *record, const ht_layout *layout, bool headed)
{
    ht_record *r = record;
    const ht_layout *l = layout;
    const size_t room = (size_t)l->bits.count + 8 * (l->pieces.count + HT_NAMED_HEADER_SIZE);
    *r = (ht_record){.bits = malloc(room * sizeof *r->bits),
                     .sums = malloc((l->pieces.count + 1) * sizeof *r->sums)};
    if (!r->bits || !r->sums)
        return false;
    if (!headed && l->pieces.count > 0)
        add_lost_header(r, l);
    for (const ht_piece *piece = l->pieces.at; piece < l->pieces.at + l->pieces.count; piece++) {
        if (piece->role != HT_PIECE_FILLER || l->grammar != &ht_primo_grammar)
            add_piece(r, l, piece);
    }
    const int body = l->complete ? r->size : 0;
    /* Faint cells after the last one look like a fade over its slot. That the file ends just there
     * says that they are only its echo. */
    ht_cell *last = body > 0 ? &r->bits[8 * body - 1].cell : NULL;
    if (last && last->blank && last->llr < 0)
        last->llr = ht_llr_of((float)last->llr / HT_NAT - COINCIDENCE_NATS);
    add_bytes(r, l, (size_t)ht_layout_end(l), SIZE_MAX);
    drop_unvouched(r, body, l->complete ? VOUCHED : 1);
    return true;
}
