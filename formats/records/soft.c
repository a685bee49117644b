#include "formats/records/soft.h"

#include <math.h>

/* The chance that a byte is wrong however sure it seems, in nats. */
static const float WRONG_BYTE = -7;

ht_soft ht_soft_of_bytes(ht_machine machine, ht_bytes bytes)
{
    return (ht_soft){
        .machine = ht_machine_get(machine), .values = bytes.data, .count = bytes.size, .stride = 1};
}

ht_soft ht_soft_of_file(const ht_file *file)
{
    ht_soft soft = ht_soft_of_bytes(file->machine, (ht_bytes){file->bytes, file->total});
    soft.marks = file->marks;
    return soft;
}

bool ht_soft_lacks(const ht_soft *soft, size_t at, size_t from, size_t to)
{
    if (!ht_soft_has(soft, at, to))
        return true;
    for (size_t i = from; i < to && !ht_soft_is_image(soft); i++)
        if (soft->marks ? soft->marks[at + i].state == HT_BYTE_MISSING
                        : soft->flags[at + i * soft->stride] & HT_SOFT_MISSING)
            return true;
    return false;
}

bool ht_soft_is(const ht_soft *soft, size_t at, size_t index, uint8_t value)
{
    return ht_soft_byte(soft, at, index) == value && !ht_soft_lacks(soft, at, index, index + 1);
}

bool ht_soft_printable(const ht_soft *soft, size_t at, size_t from, size_t to)
{
    while (from < to && ht_is_printable(ht_soft_byte(soft, at, from)))
        from++;
    return from >= to;
}

uint8_t ht_soft_sum(const ht_soft *soft, size_t at, size_t from, size_t to)
{
    unsigned sum = 0;
    for (; from < to; from++)
        sum += ht_soft_byte(soft, at, from);
    return (uint8_t)sum;
}

float ht_soft_support(const ht_soft *soft, size_t at, size_t index, uint8_t value)
{
    const float log_2 = HT_BYTE_NATS / 8;
    if (!ht_soft_has(soft, at, index + 1))
        return WRONG_BYTE;
    if (!soft->llrs && ht_soft_lacks(soft, at, index, index + 1))
        return 0;
    if (!soft->llrs)
        return ht_soft_byte(soft, at, index) == value ? HT_BYTE_NATS : WRONG_BYTE;
    const int8_t *llr = soft->llrs + at + index * soft->stride;
    float support = 0;
    for (int i = 0; i < 8; i++) { /* log(2 / (1 + exp(-nats))), in three straight pieces */
        const float nats = (float)(value << i & 0x80 ? llr[i] : -llr[i]) / HT_NAT;
        support += fminf(nats + log_2, fminf(nats / 2, log_2));
    }
    return fmaxf(support, WRONG_BYTE);
}

bool ht_soft_stops(const ht_soft *soft, size_t at)
{
    enum {
        LONGEST_PADDING = 300
    };
    if (soft->flags)
        return at <= soft->count && soft->flags[at] & HT_SOFT_STOP;
    const ht_bytes rest = ht_bytes_from((ht_bytes){soft->values, soft->count}, at);
    const size_t size = ht_min(rest.size, LONGEST_PADDING);
    return at <= soft->count && ht_bytes_run((ht_bytes){rest.data, size}, 0) == size;
}

size_t ht_soft_rest(const ht_soft *soft, size_t at)
{
    size_t end = soft->flags ? at : soft->count;
    while (end < soft->count && !(soft->flags[end] & HT_SOFT_STOP))
        end++;
    size_t size = end > at ? (end - at) / soft->stride : 0;
    while (size > 0 && ht_soft_byte(soft, at, size - 1) == 0)
        size--;
    return size;
}
