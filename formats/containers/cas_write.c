/* Writing CAS: each record byte-aligned, behind the leader that its machine's ROM writes. */
#include "formats/containers.h"

/* Each byte follows a start bit of 0. The last byte of the image is filled with zeros. */
static void put_with_start_bits(ht_buffer *output, const uint8_t *bytes, size_t size)
{
    unsigned held = 0, count = 0;
    for (size_t i = 0; i < size; i++) {
        held = held << 9 | bytes[i];
        for (count += 9; count >= 8; count -= 8)
            ht_buffer_byte(output, held >> (count - 8));
    }
    if (count)
        ht_buffer_byte(output, held << (8 - count));
}

ht_result ht_cas_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    for (size_t i = 0; i < tape->count; i++) {
        const ht_file *file = tape->files[i];
        const ht_machine_info *machine = ht_machine_get(file->machine);
        if (machine->records == HT_RECORDS_PRIMO)
            return ht_refuse_kind(tape, i, options->format, error);
        ht_buffer_repeat(output, machine->leader_byte, machine->leader_length);
        ht_buffer_byte(output, machine->sync_byte);
        if (machine->signal == HT_SIGNAL_1500)
            put_with_start_bits(output, file->bytes, file->total);
        else
            ht_buffer_append(output, file->bytes, file->total);
    }
    return HT_OK;
}
