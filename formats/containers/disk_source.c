/* EDTASM source as disk systems keep it: a tape's record, with or without its header. */
#include <string.h>

#include "formats/containers.h"
#include "formats/records/records.h"

static bool opens_line(ht_bytes bytes)
{
    for (size_t i = 0; i < HT_EDTASM_DIGITS; i++)
        if (i + 1 >= bytes.size || !ht_is_digit(bytes.data[i] ^ 0x80))
            return false;
    return bytes.data[HT_EDTASM_DIGITS] == ' ' || bytes.data[HT_EDTASM_DIGITS] == '\t';
}

bool ht_is_disk_source(ht_bytes input)
{
    return opens_line(input) || (input.size > 0 && input.data[0] == HT_EDTASM_HEADER &&
                                 opens_line(ht_bytes_from(input, HT_NAMED_HEADER_SIZE)));
}

ht_result ht_disk_source_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                              ht_error *error)
{
    ht_buffer bytes = {0}, name = {0};
    ht_result result = HT_OK;
    if (opens_line(input)) {
        result = ht_choose_name(options, HT_MACHINE_HT, HT_KIND_EDTASM, NULL, &name, error);
        ht_buffer_byte(&bytes, HT_EDTASM_HEADER);
        ht_put_name(&bytes, ht_buffer_bytes(&name), HT_NAME_SIZE);
    }
    ht_buffer_append(&bytes, input.data, input.size);
    ht_file *file = result == HT_OK ? ht_record_finish(HT_MACHINE_HT, &bytes) : NULL;
    if (file && file->has_end) /* the rest of its last sector is left over from other files */
        file->total = file->size;
    ht_buffer_free(&name);
    ht_buffer_free(&bytes);
    return result == HT_OK ? ht_tape_adopt(tape, file, error) : result;
}
