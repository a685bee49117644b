#include "decode/source/candidates.h"

#include "formats/machine.h"

#include <math.h>
#include <stdlib.h>

enum {
    SURE = 12 * HT_NAT /* no guess goes against a bit like this, or against as much in all */
};

/* That a block's fault lies in none of its weak bytes. Their sum then says nothing. */
static const double ELSEWHERE = 0.01;

float ht_candidates_of(const ht_mark *mark, ht_candidates *candidates)
{
    float entropy = 0;
    for (int bit = 0; bit < 8; bit++) {
        const float wrong = 1 / (1 + expf((float)abs(mark->belief[bit]) / HT_NAT));
        entropy -= wrong * log2f(wrong) + (1 - wrong) * log2f(1 - wrong);
    }
    for (int value = 0; value < HT_VALUES; value++) {
        int against = 0;
        for (int bit = 0; bit < 8; bit++)
            against += (value << bit & 0x80) != (mark->belief[bit] > 0 ? 0x80 : 0)
                           ? abs(mark->belief[bit])
                           : 0;
        candidates->heard[value] = candidates->signal[value] =
            against < SURE ? expf(-(float)against / HT_NAT) : 0;
        candidates->summed[value] = 1;
    }
    return entropy;
}

size_t ht_sum_start(const ht_file *file, int *sign)
{
    const ht_records records = ht_machine_get(file->machine)->records;
    *sign = records == HT_RECORDS_LEVEL1 ? -1 : 1;
    return records == HT_RECORDS_LEVEL1 ? 4 : records == HT_RECORDS_PRIMO ? 1 : 2;
}

/* The chance of each sum so far. */
typedef double sums[HT_VALUES];

static void add_byte(const sums from, const ht_candidates *byte, int factor, sums to)
{
    double total = 1e-300;
    for (int sum = 0; sum < HT_VALUES; sum++)
        to[sum] = 0;
    for (int value = 0; value < HT_VALUES; value++) {
        total += byte->heard[value];
        for (int sum = 0; byte->heard[value] > 0 && sum < HT_VALUES; sum++)
            to[(uint8_t)(sum + factor * value)] += from[sum] * byte->heard[value];
    }
    for (int sum = 0; sum < HT_VALUES; sum++)
        to[sum] /= total;
}

/* Forward over the sum so far, and backward over the sum that is still needed. */
bool ht_weigh_by_sum(const ht_file *file, const ht_part *part, ht_candidates *weak, size_t count)
{
    int sign = 1;
    const size_t from = part->offset + ht_sum_start(file, &sign),
                 last = part->offset + part->size - 1;
    for (; count > 0 && weak->offset < from; count--)
        weak++;
    int miss = 0;
    for (size_t at = from, next = 0; at <= last; at++) {
        const bool is_weak = next < count && weak[next].offset == at;
        if (!is_weak && file->marks[at].state == HT_BYTE_MISSING)
            return true;
        miss += is_weak ? 0 : file->bytes[at] * (at == last ? -sign : 1);
        next += is_weak;
    }
    sums *forward = calloc(count + 3, sizeof *forward), *needed = forward + count + 1;
    if (!forward)
        return false;
    forward[0][(uint8_t)miss] = needed[0][0] = 1;
    for (size_t i = 0; i < count; i++)
        add_byte(forward[i], &weak[i], weak[i].offset == last ? -sign : 1, forward[i + 1]);
    for (size_t i = count, turn = 0; i-- > 0; turn ^= 1) {
        const int factor = weak[i].offset == last ? -sign : 1;
        for (int value = 0; value < HT_VALUES; value++) {
            double holds = ELSEWHERE / HT_VALUES;
            for (int sum = 0; weak[i].signal[value] > 0 && sum < HT_VALUES; sum++)
                holds += forward[i][sum] * needed[turn][(uint8_t)(sum + factor * value)];
            weak[i].summed[value] = (float)holds;
        }
        add_byte(needed[turn], &weak[i], -factor, needed[turn ^ 1]);
    }
    free(forward);
    return true;
}
