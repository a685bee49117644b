/* The entry address has no checksum, and it is the first thing to go when a recording is stopped
 * too soon. But a program starts inside itself, which often leaves one reading of a few lost bits.
 */
#include "decode/frame/layout.h"

#include "decode/frame/gaps.h"

#include <math.h>
#include <stdlib.h>

enum {
    BITS = 16,
    MOST_WEAK = 8,
    WEAK_BELOW = 16 * HT_EVIDENCE_NAT,
    PROGRAMS_FROM = 0x4200
};

/* The chance of an entry address: shared among the loaded bytes; for each one in the ROM and its
 * variables, far too much, as a few of those are common; and for each one in empty RAM. */
static const double INSIDE = 0.9;
static const double EACH_IN_SYSTEM = 1e-3;
static const double EACH_IN_EMPTY_RAM = 2e-7;

static int word_at(const ht_layout *l, int offset)
{
    return ht_cells_byte(l->bits.at + 8 * offset) | ht_cells_byte(l->bits.at + 8 * (offset + 1))
                                                        << 8;
}

static double prior_of(const ht_layout *l, int address)
{
    int loaded = 0;
    bool inside = false;
    for (int i = 0; i < l->sum_count; i++) {
        const int length = l->sums[i].check - l->sums[i].from - 2;
        const int distance = address - word_at(l, l->sums[i].from);
        inside |= distance >= 0 && distance < length;
        loaded += length;
    }
    return (inside ? INSIDE / loaded : 0) +
           (address < PROGRAMS_FROM ? EACH_IN_SYSTEM : EACH_IN_EMPTY_RAM);
}

/* An address where nothing was loaded, with ones straight after it, has more likely slipped. */
static bool has_slipped(const ht_layout *l, int offset)
{
    if (prior_of(l, word_at(l, offset)) > EACH_IN_EMPTY_RAM)
        return false;
    const int end =
        ht_island_end(&l->cells, l->at - 1, ht_clamp_int(l->at + BITS, 0, l->cells.count));
    for (int at = l->at; at < end; at++) {
        if (l->cells.at[at].evidence > WEAK_BELOW)
            return true;
    }
    return false;
}

void ht_layout_settle_entry(ht_layout *l, int offset)
{
    if (has_slipped(l, offset)) {
        ht_layout_doubt(l, offset);
        return;
    }
    const ht_cell *cells = l->bits.at + 8 * offset;
    int weak[BITS];
    int count = 0;
    for (int i = 0; i < BITS; i++) {
        if (abs(cells[i].evidence) < WEAK_BELOW)
            weak[count++] = i;
    }
    if (count == 0 || count > MOST_WEAK || l->slips > 0)
        return;
    double total = 0;
    double most = 0;
    int best = 0;
    for (int flips = 0; flips < 1 << count; flips++) {
        int address = word_at(l, offset);
        int against = 0;
        for (int i = 0; i < count; i++) {
            if (flips >> i & 1) {
                address ^= 0x80 >> weak[i] % 8 << (weak[i] & 8);
                against += abs(cells[weak[i]].evidence);
            }
        }
        const double weight = prior_of(l, address) * exp(-(double)against / HT_EVIDENCE_NAT);
        total += weight;
        best = weight > most ? address : best;
        most = fmax(most, weight);
    }
    /* The doubt is shared among the weak bits. */
    const double evidence = fmin(HT_EVIDENCE_NAT * log(count * most / (total - most)), HT_SUREST);
    for (int i = 0; i < 2 && most > 0.99 * total; i++)
        ht_layout_rule(l, offset + i, (uint8_t)(best >> 8 * i), (int)evidence);
}
