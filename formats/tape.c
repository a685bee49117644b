#include <stdlib.h>

#include "formats/buffer.h"
#include "formats/model.h"

ht_tape *ht_tape_create(void)
{
    return calloc(1, sizeof(ht_tape));
}

void ht_tape_destroy(ht_tape *tape)
{
    if (!tape)
        return;
    ht_tape_truncate(tape, 0);
    free((void *)tape->files);
    free(tape);
}

size_t ht_tape_count(const ht_tape *tape)
{
    return tape->count;
}

const ht_file *ht_tape_file(const ht_tape *tape, size_t index)
{
    return index < tape->count ? tape->files[index] : NULL;
}

ht_result ht_tape_adopt(ht_tape *tape, ht_file *file, ht_error *error)
{
    if (!file)
        return ht_fail_memory(error);
    if (tape->count >= HT_MAX_FILES) {
        ht_file_destroy(file);
        return ht_fail(error, HT_ERROR_LIMIT, "a tape may hold at most %d files", HT_MAX_FILES);
    }
    ht_file **files =
        (ht_file **)ht_array_grow((void *)tape->files, tape->count, sizeof(ht_file *));
    if (!files) {
        ht_file_destroy(file);
        return ht_fail_memory(error);
    }
    tape->files = files;
    files[tape->count++] = file;
    return HT_OK;
}

ht_result ht_tape_append(ht_tape *tape, const ht_file *file, ht_error *error)
{
    return ht_tape_adopt(tape, ht_file_copy(file), error);
}

void ht_tape_truncate(ht_tape *tape, size_t count)
{
    while (tape->count > count)
        ht_file_destroy(tape->files[--tape->count]);
}

bool ht_tape_doubt_strays(ht_tape *tape, size_t first)
{
    enum {
        LONGEST_RECORD = 256
    };
    for (size_t i = first + 1; i < tape->count; i++) {
        ht_file *file = tape->files[i];
        const bool is_last = i + 1 == tape->count;
        const bool is_among = tape->files[i - 1]->kind == HT_KIND_DATA &&
                              (is_last ? file->total > 1 && file->bytes[0] == ' '
                                       : tape->files[i + 1]->kind == HT_KIND_DATA);
        if (is_among && file->kind == HT_KIND_UNKNOWN && file->total <= LONGEST_RECORD &&
            file->fault_count == 0 &&
            !ht_file_add_fault(file, HT_STATUS_DOUBTFUL, 0, file->total,
                               "it lies among data records, and may be a garbled one"))
            return false;
    }
    return true;
}
