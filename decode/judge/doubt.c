#include "decode/judge/doubt.h"

#include "decode/dsp/vector.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_FAULTS = 12,
    NEAR_BYTES = 4,
    LOADER_FROM_BYTES = 16
};

static const double REAL_DOUBT = 1e-3;

/* A loader may read what follows its own file, so that counts too. */
static size_t judged_size(const ht_file *file)
{
    const bool loader =
        file->kind == HT_KIND_SYSTEM && file->total - file->size >= LOADER_FROM_BYTES;
    return loader ? file->total : file->size;
}

static double total_doubt(const ht_doubts *doubts, size_t size)
{
    double all_right = 1;
    for (size_t i = 0; i < size; i++)
        all_right *= 1 - (double)doubts->counted[i];
    return 1 - all_right;
}

/* Marks the bytes that carry the doubt: the worst always, however thinly it is spread. */
static void mark_bytes(const ht_doubts *doubts, ht_file *file, size_t size)
{
    float worst = 0;
    for (size_t i = 0; i < size; i++)
        worst = ht_maxf(worst, doubts->of_byte[i]);
    const float from = ht_minf((float)REAL_DOUBT / 4, worst / 4);
    for (size_t i = 0; i < size; i++) {
        if (doubts->of_byte[i] >= from && file->marks[i].state != HT_BYTE_MISSING)
            file->marks[i].state = HT_BYTE_DOUBTFUL;
    }
}

static bool add_fault(ht_file *file, size_t from, size_t to)
{
    size_t count = 0;
    float worst = 0;
    for (size_t i = from; i < to; i++) {
        if (file->marks[i].state == HT_BYTE_DOUBTFUL) {
            count++;
            worst = ht_maxf(worst, ht_doubt_of(&file->marks[i]));
        }
    }
    char cause[96];
    snprintf(cause, sizeof cause, "%zu %s" HT_UNCERTAIN "%s1 chance in %.0f of being wrong)", count,
             count == 1 ? "byte is" : "bytes are", count == 1 ? "" : "at worst ",
             fmax(1 / fmax(worst, 1e-9), 2));
    return ht_file_add_part_fault(file, HT_STATUS_DOUBTFUL, from, to - from, cause);
}

/* One fault for each cluster of doubtful bytes; the last takes in all that are left. */
bool ht_doubts_list(ht_file *file)
{
    const size_t size = judged_size(file);
    int faults = 0;
    for (size_t from = 0; from < size; from++) {
        if (file->marks[from].state != HT_BYTE_DOUBTFUL)
            continue;
        const size_t reach = ++faults < MOST_FAULTS ? NEAR_BYTES : size;
        size_t to = from + 1;
        for (size_t i = to; i < size && i < to + reach; i++)
            to = file->marks[i].state == HT_BYTE_DOUBTFUL ? i + 1 : to;
        if (!add_fault(file, from, to))
            return false;
        from = to - 1;
    }
    return true;
}

bool ht_doubts_apply(const ht_doubts *doubts, ht_file *file)
{
    const size_t size = judged_size(file);
    file->doubt = total_doubt(doubts, size);
    if (file->doubt < REAL_DOUBT)
        return true;
    mark_bytes(doubts, file, size);
    if (!ht_doubts_list(file))
        return false;
    return !ht_status_is_sound(ht_file_status(file)) ||
           ht_file_add_fault(file, HT_STATUS_DOUBTFUL, file->size, size - file->size,
                             "some of the trailing bytes are missing");
}
