/* Flipping a bit moves the sum by a fixed amount, whatever else is flipped. So the weight of all
 * readings with each sum, and the best of them, follow bit by bit over the 256 sums. */
#include "decode/judge/checksum.h"

#include <math.h>
#include <stdlib.h>

enum {
    SUMS = 256,
    MOST_SUSPECTS = 64,
    SUSPECT_BELOW = 14 * HT_NAT
};

typedef struct {
    int bit;
    int llr;
} suspect;

typedef struct {
    suspect at[MOST_SUSPECTS]; /* the weakest first */
    int count;
    double others; /* the expected number of wrong bits among the rest */
} suspects;

static void consider(suspects *s, suspect new)
{
    if (new.llr >= SUSPECT_BELOW ||
        (s->count == MOST_SUSPECTS && new.llr >= s->at[s->count - 1].llr)) {
        s->others += ht_error_chance(new.llr);
        return;
    }
    if (s->count == MOST_SUSPECTS)
        s->others += ht_error_chance(s->at[--s->count].llr);
    int place = s->count++;
    for (; place > 0 && s->at[place - 1].llr > new.llr; place--)
        s->at[place] = s->at[place - 1];
    s->at[place] = new;
}

static uint8_t bit_mask(int bit)
{
    return (uint8_t)(0x80 >> bit % 8);
}

/* How much the miss changes when a bit is flipped. */
static uint8_t flip_effect(const ht_summed *sum, const uint8_t *bytes, int bit)
{
    const int change = bytes[bit / 8] & bit_mask(bit) ? -bit_mask(bit) : bit_mask(bit);
    return (uint8_t)(bit / 8 == sum->count - 1 ? -sum->sign * change : change);
}

static uint8_t miss_of(const ht_summed *sum, const uint8_t *bytes)
{
    int miss = -sum->sign * bytes[sum->count - 1];
    for (int i = 0; i < sum->count - 1; i++)
        miss += bytes[i];
    return (uint8_t)miss;
}

/* For each miss, against the reading as it stands: the weight of all readings and of the best. */
typedef struct {
    double all[SUMS], best[SUMS];
    uint64_t flips[SUMS];
} readings;

static void allow_flip(readings *r, int index, uint8_t effect, double odds)
{
    const readings old = *r;
    for (int miss = 0; miss < SUMS; miss++) {
        const uint8_t from = (uint8_t)(miss - effect);
        r->all[miss] += odds * old.all[from];
        if (odds * old.best[from] > old.best[miss]) {
            r->best[miss] = odds * old.best[from];
            r->flips[miss] = old.flips[from] | (uint64_t)1 << index;
        }
    }
}

/* Where the alignment doubts more bits than a joint can spoil, it doubts their place. They are
 * then wrong together, which is one fault and not many. Returns its chance, or 0. */
static double slip_chance(const ht_summed *sum)
{
    int count = 0;
    double chance = 0;
    for (const ht_placed *bit = sum->bits; bit < sum->bits + 8 * sum->count; bit++) {
        if (!ht_cell_is_lowered(&bit->cell) || abs(bit->cell.llr) >= SUSPECT_BELOW / 2)
            continue;
        count++;
        chance = fmax(chance, 2 * (ht_error_chance(abs(bit->cell.llr)) -
                                   ht_error_chance(abs(bit->cell.own))));
    }
    return count > 2 * MOST_SUSPECTS ? chance : 0;
}

double ht_checksum_repair(const ht_summed *sum)
{
    uint8_t *bytes = sum->bytes;
    suspects s = {0};
    const double slip = slip_chance(sum);
    double fault = sum->unseen + slip;
    for (int bit = 0; bit < 8 * sum->count; bit++) {
        const ht_cell *cell = &sum->bits[bit].cell;
        consider(&s,
                 (suspect){bit, abs(slip > 0 && ht_cell_is_lowered(cell) ? cell->own : cell->llr)});
        fault += sum->bits[bit].miscount;
    }
    readings r = {0};
    const uint8_t miss = miss_of(sum, bytes);
    r.all[miss] = r.best[miss] = 1;
    double total = 1;
    for (int i = 0; i < s.count; i++) {
        const double odds = exp(-(double)s.at[i].llr / HT_NAT);
        allow_flip(&r, i, flip_effect(sum, bytes, s.at[i].bit), odds);
        total *= 1 + odds;
    }
    /* A block that is wrong anyhow passes once in 256 times, and one more wrong bit makes up for
     * one of the others in about one case of 16. */
    const double unseen =
        fault / SUMS * total + expm1(s.others) * (total - r.all[0] + s.others) / 16;
    const double doubt = 1 - r.best[0] / (r.all[0] + unseen);
    for (int i = 0; i < s.count && doubt < 0.5; i++) {
        if (r.flips[0] >> i & 1)
            bytes[s.at[i].bit / 8] ^= bit_mask(s.at[i].bit);
    }
    return doubt;
}
