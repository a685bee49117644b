/* What the public header tells about a file. */
#include <math.h>

#include "formats/buffer.h"
#include "formats/model.h"
#include "formats/names.h"

const char *ht_kind_name(ht_kind kind)
{
    static const char *const NAMES[] = {"unknown", "system", "basic", "data", "edtasm", "screen"};
    return (size_t)kind < HT_COUNT(NAMES) ? NAMES[kind] : NULL;
}

const char *ht_status_name(ht_status status)
{
    static const char *const NAMES[] = {"verified", "clean",   "repaired",
                                        "doubtful", "damaged", "mended"};
    return (size_t)status < HT_COUNT(NAMES) ? NAMES[status] : NULL;
}

bool ht_status_is_sound(ht_status status)
{
    return status <= HT_STATUS_REPAIRED || status == HT_STATUS_MENDED;
}

ht_machine ht_file_machine(const ht_file *file)
{
    return file->machine;
}

ht_kind ht_file_kind(const ht_file *file)
{
    return file->kind;
}

ht_status ht_file_status(const ht_file *file)
{
    if (file->fragment)
        return HT_STATUS_DAMAGED;
    bool is_vouched_for = file->has_checksums && file->part_count && !file->has_fresh_sums;
    ht_status status = is_vouched_for ? HT_STATUS_VERIFIED : HT_STATUS_CLEAN;
    if (file->change_count)
        status = HT_STATUS_REPAIRED;
    for (size_t i = 0; i < file->fault_count; i++)
        if (file->faults[i].status > status)
            status = file->faults[i].status;
    for (size_t i = 0; status == HT_STATUS_REPAIRED && i < file->change_count; i++)
        if (ht_file_is_by_hand(file, file->changes[i].offset))
            status = HT_STATUS_MENDED;
    return status;
}

const char *ht_file_name(const ht_file *file)
{
    return file->name;
}

ht_bytes ht_file_bytes(const ht_file *file)
{
    return (ht_bytes){file->bytes, file->size};
}

ht_bytes ht_file_trailing(const ht_file *file)
{
    return (ht_bytes){file->bytes + file->size, file->total - file->size};
}

uint32_t ht_file_crc32(const ht_file *file)
{
    return ht_bytes_crc32(ht_file_bytes(file));
}

bool ht_file_is_fragment(const ht_file *file)
{
    return file->fragment;
}

bool ht_file_fault(const ht_file *file, size_t index, ht_fault *fault)
{
    if (index >= file->fault_count)
        return false;
    const ht_fault_entry *entry = &file->faults[index];
    *fault =
        (ht_fault){entry->offset, entry->size, entry->cause, ht_file_place(file, entry->offset)};
    return true;
}

bool ht_file_change(const ht_file *file, size_t index, ht_change *change)
{
    if (index >= file->change_count)
        return false;
    const ht_change_entry *entry = &file->changes[index];
    uint8_t after = entry->offset < file->total ? file->bytes[entry->offset] : 0;
    *change = (ht_change){entry->offset, entry->before, after, entry->reason,
                          ht_file_place(file, entry->offset)};
    return true;
}

const char *ht_file_advice(const ht_file *file, size_t index)
{
    return index < file->advice_count ? file->advice[index].text : NULL;
}

bool ht_file_cause(const ht_file *file, size_t index, ht_cause *cause)
{
    if (index >= file->advice_count)
        return false;
    const ht_advice_entry *advice = &file->advice[index];
    *cause = (ht_cause){advice->code, advice->seconds, advice->place_count};
    return true;
}

bool ht_file_guess(const ht_file *file, size_t index, ht_guess *guess)
{
    if (index < file->guess_count)
        *guess = file->guesses[index];
    return index < file->guess_count;
}

bool ht_file_is_by_hand(const ht_file *file, size_t offset)
{
    return file->marks && offset < file->total && file->marks[offset].by_hand;
}

double ht_file_doubt(const ht_file *file)
{
    return ht_file_status(file) == HT_STATUS_DAMAGED ? 1 : file->doubt;
}

ht_byte_state ht_file_byte_state(const ht_file *file, size_t offset)
{
    if (offset >= file->total)
        return HT_BYTE_MISSING;
    return file->marks ? (ht_byte_state)file->marks[offset].state : HT_BYTE_READ;
}

ht_place ht_file_place(const ht_file *file, size_t offset)
{
    if (!file->marks || file->unheard || file->total == 0)
        return (ht_place){.seconds = -1, .sample = -1};
    /* The place of a byte that the tape ends before is where it was due. */
    bool past_end = offset >= file->total;
    const ht_mark *mark = &file->marks[past_end ? file->total - 1 : offset];
    double seconds = mark->seconds + (past_end ? file->byte_s : 0);
    return (ht_place){seconds, llround(seconds * file->sample_rate_hz), mark->take, mark->channel};
}

bool ht_file_span(const ht_file *file, double *from_s, double *to_s)
{
    if (!file->marks || file->unheard)
        return false;
    *from_s = file->from_s;
    *to_s = file->to_s;
    return true;
}

bool ht_file_bits(const ht_file *file, size_t offset, ht_bit bits[8])
{
    if (!file->marks || file->unheard || offset >= file->total)
        return false;
    const ht_mark *mark = &file->marks[offset];
    for (int i = 0; i < 8; i++) {
        double nats = (double)mark->llr[i] / HT_NAT;
        bits[i] = (ht_bit){.seconds = mark->seconds + mark->bit_delay_us[i] * 1e-6,
                           .confidence = 1 / (1 + exp(-fabs(nats))),
                           .value = nats > 0};
    }
    return true;
}
