/* Flipping a bit moves the sum by a fixed amount, whatever else is flipped. So the weight of all
 * readings with each sum, and the best of them, follow bit by bit over the 256 sums. */
#include "decode/judge/checksum.h"

#include <math.h>
#include <stdlib.h>

enum {
    SUMS = 256,
    MOST_SUSPECTS = 64,
    SUSPECT_BELOW = 24 * HT_EVIDENCE_NAT
};

/* The chance that a block is wrong in a way that no confidence shows: in general, when the
 * signal broke inside it, and when its length is at odds with the signal. Such a block passes its
 * sum once in 256 times. */
static const double UNSEEN_FAULT = 2e-4;
static const double UNSEEN_FAULT_AT_BREAK = 5e-3;
static const double UNSEEN_FAULT_OUT_OF_STEP = 1;

typedef struct {
    int bit; /* in the file */
    int evidence;
} suspect;

typedef struct {
    suspect at[MOST_SUSPECTS]; /* the weakest first */
    int count;
    double others; /* the expected number of wrong bits among the rest */
    bool broken;
} suspects;

static void consider(suspects *s, suspect new)
{
    if (new.evidence >= SUSPECT_BELOW ||
        (s->count == MOST_SUSPECTS && new.evidence >= s->at[s->count - 1].evidence)) {
        s->others += ht_error_chance(new.evidence);
        return;
    }
    if (s->count == MOST_SUSPECTS)
        s->others += ht_error_chance(s->at[--s->count].evidence);
    int place = s->count++;
    for (; place > 0 && s->at[place - 1].evidence > new.evidence; place--)
        s->at[place] = s->at[place - 1];
    s->at[place] = new;
}

static uint8_t bit_mask(int bit)
{
    return (uint8_t)(0x80 >> bit % 8);
}

/* How much the miss changes when a bit is flipped. */
static uint8_t flip_effect(const ht_checksum *sum, const uint8_t *bytes, int bit)
{
    const int change = bytes[bit / 8] & bit_mask(bit) ? -bit_mask(bit) : bit_mask(bit);
    return (uint8_t)(bit / 8 == sum->check ? -sum->sign * change : change);
}

static uint8_t miss_of(const ht_checksum *sum, const uint8_t *bytes)
{
    int miss = -sum->sign * bytes[sum->check];
    for (int i = sum->from; i < sum->check; i++)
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

double ht_checksum_repair(const ht_checksum *sum, const ht_cell *bits, uint8_t *bytes)
{
    suspects s = {0};
    for (int bit = 8 * sum->from; bit < 8 * (sum->check + 1); bit++) {
        consider(&s, (suspect){bit, abs(bits[bit].evidence)});
        s.broken |= bits[bit].unheard || (bits[bit].broken && bit % 8 != 0);
    }
    readings r = {0};
    const uint8_t miss = miss_of(sum, bytes);
    r.all[miss] = r.best[miss] = 1;
    double total = 1;
    for (int i = 0; i < s.count; i++) {
        const double odds = exp(-(double)s.at[i].evidence / HT_EVIDENCE_NAT);
        allow_flip(&r, i, flip_effect(sum, bytes, s.at[i].bit), odds);
        total *= 1 + odds;
    }
    const double fault = sum->out_of_step ? UNSEEN_FAULT_OUT_OF_STEP
                         : s.broken       ? UNSEEN_FAULT_AT_BREAK
                                          : UNSEEN_FAULT;
    /* One more wrong bit makes up for one of the others in about one case of 16. */
    const double unseen =
        fault / SUMS * total + expm1(s.others) * (total - r.all[0] + s.others) / 16;
    const double doubt = 1 - r.best[0] / (r.all[0] + unseen);
    for (int i = 0; i < s.count && doubt < 0.5; i++) {
        if (r.flips[0] >> i & 1)
            bytes[s.at[i].bit / 8] ^= bit_mask(s.at[i].bit);
    }
    return doubt;
}
