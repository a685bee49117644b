/* PRIMO tape images: per file FF and its size, then each record behind a marker and its length. */
#include "formats/containers.h"

enum {
    FILE_MARK = 0xFF,
    RECORD_MARK = 0x55,
    LAST_RECORD_MARK = 0xAA,
    HEAD = 3,
    LONGEST_RECORD = HT_PRIMO_BLOCK_HEAD + HT_BLOCK_DATA_MAX + 1,
};

static bool opens_record(ht_bytes bytes)
{
    return bytes.size > HEAD && (bytes.data[0] == RECORD_MARK || bytes.data[0] == LAST_RECORD_MARK);
}

ht_match ht_ptp_match(ht_bytes input)
{
    ht_bytes first = ht_bytes_from(input, HEAD);
    if (!opens_record(first) || input.data[0] != FILE_MARK)
        return HT_MATCH_NONE;
    size_t size = ht_primo_record_size(ht_bytes_from(first, HEAD));
    return size && size == ht_u16(first.data + 1) ? HT_MATCH_PROOF : HT_MATCH_FORM;
}

/* Joins the records of the file that `rest` opens with, and steps over it. */
static void join_records(ht_bytes *rest, ht_buffer *bytes)
{
    if (opens_record(ht_bytes_from(*rest, HEAD)))
        *rest = ht_bytes_from(*rest, HEAD);
    for (bool is_last = false; rest->size && !is_last && ht_ptp_match(*rest) != HT_MATCH_PROOF;) {
        /* Where the framing is broken, bytes pass one by one for the parser to judge. */
        size_t size = opens_record(*rest) ? ht_u16(rest->data + 1) : 0;
        bool is_framed = size && size <= LONGEST_RECORD;
        is_last = is_framed && rest->data[0] == LAST_RECORD_MARK &&
                  !opens_record(ht_bytes_from(*rest, HEAD + size));
        *rest = ht_bytes_from(*rest, is_framed ? HEAD : 0);
        size = ht_min(is_framed ? size : 1, rest->size);
        ht_buffer_append(bytes, rest->data, size);
        *rest = ht_bytes_from(*rest, size);
    }
}

ht_result ht_ptp_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    (void)options;
    if (!ht_ptp_match(input))
        return ht_fail(error, HT_ERROR_INPUT, "offset 0: a .ptp starts with FF, a size and 55");
    ht_result result = HT_OK;
    for (ht_bytes rest = input; result == HT_OK && !ht_bytes_are_padding(rest);) {
        ht_buffer bytes = {0};
        join_records(&rest, &bytes);
        result = ht_tape_adopt(tape, ht_record_finish(HT_MACHINE_PRIMO, &bytes), error);
    }
    return result;
}

static void put_records(const ht_file *file, ht_buffer *output)
{
    for (size_t at = 0, end; at < file->total; at = end) {
        end = ht_min(ht_primo_record_end(file, at), at + LONGEST_RECORD);
        ht_buffer_byte(output, end == file->total ? LAST_RECORD_MARK : RECORD_MARK);
        ht_buffer_u16(output, (unsigned)(end - at));
        ht_buffer_append(output, file->bytes + at, end - at);
    }
}

ht_result ht_ptp_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    ht_result result = HT_OK;
    for (size_t i = 0; i < tape->count && result == HT_OK; i++) {
        if (tape->files[i]->machine != HT_MACHINE_PRIMO)
            return ht_refuse_kind(tape, i, options->format, error);
        ht_buffer records = {0};
        put_records(tape->files[i], &records);
        if (HEAD + records.size > UINT16_MAX)
            result = ht_fail(error, HT_ERROR_CANNOT_HOLD,
                             "file %zu takes %zu bytes, and a .ptp holds at most 65535 in one",
                             i + 1, HEAD + records.size);
        ht_buffer_byte(output, FILE_MARK);
        ht_buffer_u16(output, (unsigned)(HEAD + records.size));
        ht_buffer_append(output, records.data, records.size);
        output->failed |= records.failed;
        ht_buffer_free(&records);
    }
    return result;
}
