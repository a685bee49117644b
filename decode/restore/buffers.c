#include "decode/restore/buffers.h"

#include "decode/dsp/vector.h"

#include <math.h>
#include <string.h>

enum {
    KEY = 4, /* samples */
    POSITION_BITS = 20,
    POSITION_MASK = (1 << POSITION_BITS) - 1,
    FEWEST_CHANGES = 14, /* equal stretches with fewer come by chance in a coarse recording */
};

static const double SHORTEST_S = 0.0006, LONGEST_S = 0.5;
static const double AROUND_S = 0.03;
static const double EXACT_FOR_S = 30;

void ht_buffer_watch_init(ht_buffer_watch *watch, double rate_hz)
{
    watch->rate_hz = rate_hz;
    watch->step = ht_clamp_int((int)sqrt(SHORTEST_S * rate_hz), 3, 12);
    watch->last_exact = INT32_MIN;
}

static inline uint64_t key_at(const float *samples)
{
    uint64_t halves[2];
    memcpy(halves, samples, sizeof halves);
    return ((halves[0] >> 7 ^ halves[0] << 9) + (halves[1] ^ halves[1] >> 37)) *
           0x9E3779B97F4A7C15U;
}

static inline uint32_t *slot_of(ht_buffer_watch *watch, uint64_t key)
{
    return &watch->slots[key >> 51];
}

static inline uint32_t tag_of(uint64_t key)
{
    return (uint32_t)(key >> 19) & ~(uint32_t)POSITION_MASK;
}

typedef struct {
    int runs;  /* of KEY or more */
    int loose; /* in shorter ones, as a coarse recording has many */
} zeros;

static void count_zeros(const float *samples, int count, zeros *found)
{
    for (int t = 0, run = 0; t < count; t++) {
        run = samples[t] == 0 ? run + 1 : 0;
        found->runs += run == KEY;
        found->loose += run > 0 && run < KEY;
    }
}

/* Zeros are put in only where there are hardly any like them around. Moves `*at` past them. */
static ht_surplus silence_at(const ht_buffer_watch *watch, const ht_raw *raw, int *at)
{
    const float *x = raw->samples;
    const int around = (int)(AROUND_S * watch->rate_hz),
              longest = (int)(LONGEST_S * watch->rate_hz);
    int from = *at, to = *at;
    while (from > 0 && x[from - 1] == 0 && *at - from <= watch->step)
        from--;
    while (to < raw->count && x[to] == 0)
        to++;
    *at = to;
    const int count = to - from;
    if (count < SHORTEST_S / 1.5 * watch->rate_hz || count > longest || from < around ||
        to + around > raw->count)
        return (ht_surplus){0};
    zeros others = {0};
    count_zeros(x + from - around, around, &others);
    count_zeros(x + to, around, &others);
    if (others.runs <= 1 && count > 2 * KEY + 200 * others.loose / around)
        return (ht_surplus){from, count, HT_MEND_SILENCE};
    *at = to + around;
    return (ht_surplus){0};
}

/* A signal without noise repeats itself too, but in part, or on and on. Moves `*at` past it. */
static ht_surplus repeat_at(ht_buffer_watch *watch, const ht_raw *raw, int *at, int distance)
{
    const float *x = raw->samples;
    const int longest = (int)(LONGEST_S * watch->rate_hz);
    int from = *at, to = *at, changes = 0;
    for (; from > distance && *at - from < longest && x[from - 1] == x[from - 1 - distance]; from--)
        changes += x[from - 1] != x[from];
    for (; to < raw->count && to - from <= longest && x[to] == x[to - distance]; to++)
        changes += x[to - 1] != x[to];
    *at = to;
    if (changes < FEWEST_CHANGES)
        return (ht_surplus){0};
    const int64_t position = raw->first + from;
    const int count = to - from, over = count % distance;
    const bool lone = position > watch->last_exact + (int64_t)(AROUND_S * watch->rate_hz);
    if (count >= distance && over < KEY && count <= longest && lone && changes > count / 4)
        return (ht_surplus){from, count - over, HT_MEND_REPEAT};
    watch->last_exact = raw->first + to;
    if (!lone || count > longest) { /* it is not searched for a while, and then trusted no sooner */
        watch->exact_until = position + (int64_t)(EXACT_FOR_S * watch->rate_hz);
        watch->last_exact = position + (int64_t)(2 * EXACT_FOR_S * watch->rate_hz);
    }
    return (ht_surplus){0};
}

/* Keys are stored every `step` samples and sought every `step` + 1, so that any stretch of the two
 * multiplied has one that is both. Returns the distance to its like, or 0 for zeros, or -1. */
static int next_hit(ht_buffer_watch *watch, const ht_raw *raw, int *at, int to)
{
    const float *x = raw->samples;
    const int step = watch->step;
    const uint32_t first = (uint32_t)raw->first;
    int stored = (int)(watch->stored - raw->first), sought = *at, distance = -1;
    for (; sought < to && distance < 0; sought += step + 1) {
        for (; stored < sought; stored += step) {
            const uint64_t key = key_at(x + stored);
            *slot_of(watch, key) = tag_of(key) | ((first + (uint32_t)stored) & POSITION_MASK);
        }
        const uint64_t key = key_at(x + sought);
        const uint32_t slot = *slot_of(watch, key);
        if (key != 0 && (slot ^ tag_of(key)) > POSITION_MASK)
            continue;
        const int back = (int)((first + (uint32_t)sought - slot) & POSITION_MASK);
        distance = key == 0                                                        ? 0
                   : back > 0 && back < sought && key_at(x + sought - back) == key ? back
                                                                                   : -1;
        *at = sought;
    }
    *at = distance < 0 ? sought : *at;
    watch->stored = raw->first + stored;
    return distance;
}

ht_surplus ht_find_surplus(ht_buffer_watch *watch, const ht_raw *raw, int to)
{
    ht_surplus found = {0};
    const int end = ht_clamp_int(to, 0, raw->count - KEY);
    while (found.count == 0 && watch->sought < raw->first + end) {
        int at = (int)(watch->sought - raw->first);
        const int distance = next_hit(watch, raw, &at, end), hit = at;
        if (distance >= 0)
            found =
                distance == 0 ? silence_at(watch, raw, &at) : repeat_at(watch, raw, &at, distance);
        watch->sought =
            raw->first + (found.count > 0 ? found.at : at + (distance >= 0 && at == hit));
        watch->sought = watch->sought > watch->exact_until ? watch->sought : watch->exact_until;
        if (at != hit || watch->sought > watch->stored + 2 * watch->step)
            watch->stored = watch->sought;
    }
    return found;
}
